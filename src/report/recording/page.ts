/** A recording's report, as one page of HTML. */
import { getOwn } from '../../core/records';
import { withFaults } from '../../quality/event';
import { lineChart, spectrumChart } from '../charts';
import { durationText } from '../format';
import { type Content, figure, htmlTable, type Markup, markup, page } from '../html';
import type { Sheet } from '../sheet';
import { channelGroups, type TitledPlot, WavePlots } from '../wave-plots';
import { type Analysis, MAX_PLOTTED_EVENTS, type Summary } from './analyst';
import { firstPage } from './first-page';
import { eventCells, sectionTables, summaryTables } from './tables';

const MAX_TOLD_EVENTS = 5;

const figures = (plots: readonly TitledPlot[]): Markup[] => plots.map((plot) => figure(plot.title, lineChart(plot)));

/** Each group's harmonics. Where limits apply, the bars are the values that they judge, in their unit. */
function spectra({ channels, circuit, limits }: Summary): Markup[] {
  return channelGroups(Object.keys(channels), circuit, (name) => getOwn(channels, name)?.unit).flatMap((group) => {
    const names = group.names
      .filter((name) => channels[name].thd !== null)
      .filter((name, i) => !i || (name !== circuit.neutralVoltage && name !== circuit.neutralCurrent));
    if (!names.length) return [];
    const checks = limits.checks.filter(({ channel, order }) => channel === names[0] && order);
    const judged = limits.checks.find(({ channel, order, value }) => channel === names[0] && order && value);
    const levelsOf = (name: string): number[] => channels[name].harmonics.map(({ rms, subgroup }) => subgroup ?? rms);
    const all = channels[names[0]].harmonics.map(({ order }) => order);
    const isRelative = !judged || limits.basis === 'fundamental';
    const factorOf = (name: string): number =>
      isRelative
        ? 100 / levelsOf(name)[all.indexOf(1)]
        : (judged.value ?? 0) / levelsOf(names[0])[all.indexOf(judged.order ?? 0)];
    const orders = all.filter((order) => order !== 1);
    const chart = spectrumChart({
      orders,
      bars: names.map((name) => ({
        name,
        values: levelsOf(name).flatMap((level, i) => (all[i] === 1 ? [] : level * factorOf(name))),
      })),
      limits: orders.map((order) => checks.find((check) => check.order === order)?.limit ?? null),
      yName: isRelative ? '% of the fundamental' : limits.basis === 'demand' ? '% of the demand current' : judged.unit,
    });
    return figure(group.title, chart, 240);
  });
}

function events({ summary, eventPlots }: Analysis): Content {
  if (!eventPlots.length) return false;
  const sections = eventPlots.map(({ event, plots }) => {
    const [kind, at, duration, level, channels] = eventCells(event, summary.time);
    return markup`<h3>${kind} at ${at}: ${level} for ${duration}, on ${channels}</h3>${figures(plots)}`;
  });
  return markup`<h2>Each event</h2><p class="remark">The harmonics come from the filter bank, which needs one cycle after a change.
Dots are settled values. Where only a faint line runs, the signal was still changing, and part of the value is that change. Of a long event, the first three seconds are shown.
${summary.eventCount > MAX_PLOTTED_EVENTS && `These are the first ${MAX_PLOTTED_EVENTS} of ${summary.eventCount} events.`}</p>${sections}`;
}

/** A record that changes begins with its course: the whole waveforms, the status channels under them, and the sections. */
function course({ summary, whole }: Analysis): Content {
  const { sections, statusChanges, duration } = summary;
  if (!whole || (sections.length < 2 && !statusChanges.length)) return false;
  const status = statusChanges.length > 0 && whole.statusChart(statusChanges);
  const faults = withFaults(summary.events.slice(0, MAX_TOLD_EVENTS)).map((event) => {
    const [kind, at, lasts, level, channels] = eventCells(event, summary.time);
    return markup`<li>${kind} at ${at}: ${level} for ${lasts}, on ${channels}</li>`;
  });
  return markup`<section class="sheet"><h2>The whole record, ${durationText(duration)}</h2><ul>${faults}</ul>${whole.plots(sections).map((plot) => figure(plot.title, lineChart(plot), 190))}
${status && figure(status.title, status.option, status.height)}${sectionTables(summary).map(htmlTable)}</section>`;
}

export function recordingPage(name: string, analysis: Analysis, credits: Pick<Sheet, 'site' | 'author'> = {}): string {
  const { summary, opening, trends } = analysis;
  const waves = new WavePlots(opening, opening.time, 'ms from the start', summary.circuit).samples();
  const bars = spectra(summary);
  const trendRemark =
    'Each point is a window of 200 ms. In a long file, a line is their mean, with the lowest and highest drawn faintly.';
  return page(summary.installation?.label ?? name, [
    course(analysis),
    firstPage(analysis, credits),
    summaryTables(analysis).slice(1).map(htmlTable),
    markup`<h2>The first cycles</h2>${figures(waves)}`,
    bars.length > 0 && markup`<h2>Harmonic subgroups</h2>${bars}`,
    trends.length > 0 && markup`<h2>Trends</h2><p class="remark">${trendRemark}</p>${figures(trends)}`,
    events(analysis),
  ]);
}
