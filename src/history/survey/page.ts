/** A period's report, as one page of HTML. */
import { byName } from '../../core/text';
import type { VoltageEvent } from '../../quality/event';
import { ENERGY_REGISTERS, type Energy } from '../../quality/metrics/energy';
import { type Line, type LinePlot, type Point, lineChart, spectrumChart } from '../../report/charts';
import { Dates } from '../../report/dates';
import { eventTables } from '../../report/event-tables';
import { energyText, fixed, span } from '../../report/format';
import { type Content, figure, htmlTable, markup, page } from '../../report/html';
import { iticChart } from '../../report/itic';
import { Trend } from '../../report/series';
import { FIRST_ORDER } from '../quantities';
import { WEEK_MS } from '../query';
import type { FlickerRow } from '../store/news';
import { VERDICTS, criteriaTables } from './criteria-tables';
import { MIN_COVERAGE, percentile } from './criterion';
import type { Period, PhaseValues } from './period';
import type { Report } from './report';

const MAX_ORDER = 50;
const TREND_HEIGHT = 190;

interface Survey {
  readonly name: string;
  readonly report: Omit<Report, 'html'>;
  readonly period: Period;
  readonly flicker: readonly FlickerRow[];
  readonly events: readonly VoltageEvent[];
  readonly nominal?: number;
  readonly timeZone?: string;
}

function overview({ report, period }: Survey, dates: Dates): Content {
  const { status, criteria, from, to, measured, flagged, notes } = report;
  const count = (wanted: string): number => criteria.filter((own) => own.status === wanted).length;
  const energy = period.energy && (byName(ENERGY_REGISTERS, (i) => period.energy?.[i]) as Energy);
  const rows = [
    [
      'Verdict',
      `${VERDICTS[status]}: of ${criteria.length} criteria, ${count('met')} met, ${count('not-met')} not met and ${count('incomplete')} incomplete`,
    ],
    ['Period', `${dates.minute(from)} to ${dates.minute(to)}, ${span(to - from)}`],
    ['Time zone', dates.zone],
    [
      'Measured',
      `${fixed(Math.floor(10 * measured + 1e-6) / 10, 1, '%')} of the period. ${period.counts.valid} of its ${period.counts.all} 10-minute values are judged.`,
    ],
    [
      'Flagged',
      `${fixed(flagged, 1, '%')}: ${period.counts.disturbed} values with a dip, swell or interruption are left out.`,
    ],
    ...(energy ? [['Energy', energyText(energy)]] : []),
  ];
  const remarks = [
    ...notes,
    ...(to - from < 0.99 * WEEK_MS ? ['The period is shorter than the week that the standard asks for.'] : []),
  ];
  return htmlTable({
    rows,
    remark: remarks.join(' '),
    isBad: ([label]) => label === 'Verdict' && status === 'not-met',
  });
}

function spectrum({ report }: Survey, phases: readonly PhaseValues[], title: string): Content {
  const count = Math.min(MAX_ORDER - 1, ...phases.map(({ harmonics }) => harmonics.at(-1)?.length ?? 0));
  if (!phases.length || !count) return false;
  const orders = Array.from({ length: count }, (_, i) => i + FIRST_ORDER);
  const criterionOf = (name: string, order: number) =>
    report.criteria.find(({ channel, quantity }) => channel === name && quantity === `h${order}`);
  const isCurrent = phases[0].role === 'current';
  const isJudged = typeof criterionOf(phases[0].name, FIRST_ORDER)?.value === 'number';
  const own = ({ harmonics, fundamental }: PhaseValues, order: number): number | null => {
    const levels = harmonics.map((all, k) => all[order - FIRST_ORDER] * (isCurrent ? fundamental[k] / 100 : 1));
    return percentile(new Float64Array(levels.filter(Number.isFinite)).sort(), 95) ?? null;
  };
  const chart = spectrumChart({
    orders,
    bars: phases.map((phase) => ({
      name: phase.name,
      values: orders.map(
        (order) => criterionOf(phase.name, order)?.value ?? (isCurrent && isJudged ? null : own(phase, order)),
      ),
    })),
    limits: isJudged ? orders.map((order) => criterionOf(phases[0].name, order)?.limit ?? null) : undefined,
    yName: isCurrent ? (isJudged ? '% of the demand current' : phases[0].unit) : '% of the fundamental',
  });
  return figure(title, chart, 230);
}

/** Drawing takes most of a report's time, so a line's lowest and highest become one series with half the points. */
function lightened(line: Line): Line {
  const [lows = [], highs = []] = line.faint ?? [];
  const halved = (points: readonly Point[], pick: (...values: number[]) => number): Point[] =>
    points
      .filter((_, i) => i % 2 === 0)
      .map(([x], k) => {
        const pair = points.slice(2 * k, 2 * k + 2).flatMap(([, y]) => y ?? []);
        return [x, pair.length ? pick(...pair) : null];
      });
  return lows.length
    ? { ...line, faint: [[...halved(lows, Math.min), [lows[0][0], null], ...halved(highs, Math.max)]] }
    : line;
}

function trends({ period, flicker, nominal, report }: Survey, dates: Dates): Content {
  const axis = dates.axis(period.fromMs, period.toMs);
  const plot = (title: string, own: Omit<LinePlot, 'xName'>): Content =>
    own.lines.some(({ points }) => points.some(([, y]) => y !== null)) &&
    figure(title, lineChart({ ...own, ...axis, lines: own.lines.map(lightened) }), TREND_HEIGHT);
  const [voltages, currents] = [period.phases('voltage'), period.phases('current')];
  const lines = (phases: readonly PhaseValues[], kind: 'rms' | 'thd') =>
    phases.map(({ name, trends: own }) => own[kind].line(name));
  const limitOf = (quantity: string): number[] =>
    report.criteria
      .filter((own) => own.quantity === quantity)
      .slice(0, 1)
      .map(({ limit }) => limit);
  const meanOnly = (phases: readonly PhaseValues[]) => lines(phases, 'thd').map((line) => ({ ...line, faint: [] }));
  const psts = voltages.map(({ name }) => {
    const trend = new Trend();
    for (const { channel, startMs, flagged, pst } of flicker)
      if (channel === name) trend.add(startMs, flagged ? null : pst);
    return trend.line(name);
  });
  const { frequency, unbalance, active, reactive } = period.trends;
  const band = nominal
    ? limitOf('voltage').flatMap((limit) => [nominal * (1 - limit / 100), nominal * (1 + limit / 100)])
    : [];
  return [
    plot('Voltage', {
      yName: voltages.at(0)?.unit ?? '',
      lines: lines(voltages, 'rms'),
      limits: band,
      leastSpan: 0.05 * (voltages.at(0)?.rms.at(0) ?? 0),
    }),
    plot('Voltage THD', { yName: '%', lines: meanOnly(voltages), fromZero: true, limits: limitOf('thd') }),
    plot('Frequency', { yName: 'Hz', lines: [frequency.line('Frequency')], leastSpan: 0.4 }),
    plot('Flicker Pst', { yName: '', lines: psts, fromZero: true, leastSpan: 1 }),
    plot('Unbalance', {
      yName: '%',
      lines: [{ ...unbalance.line('Unbalance'), faint: [] }],
      fromZero: true,
      leastSpan: 1,
      limits: limitOf('unbalance'),
    }),
    plot('Current', { yName: currents.at(0)?.unit ?? '', lines: lines(currents, 'rms'), fromZero: true }),
    plot('Total power', {
      yName: 'kW, kvar',
      lines: [active.line('Active'), reactive.line('Reactive')],
      fromZero: true,
    }),
  ];
}

const section = (title: string, remark: string, parts: readonly Content[]): Content =>
  parts.flat().some(Boolean) && markup`<h2>${title}</h2><p class="remark lead">${remark}</p>${parts}`;

export function surveyPage(survey: Survey): string {
  const { name, report, period, events } = survey;
  const dates = new Dates(survey.timeZone);
  const [voltages, currents] = [period.phases('voltage'), period.phases('current')];
  const [dips, swells, list] = eventTables(events, dates).map(htmlTable);
  const key = `"Kept" is the share of the values within the limit. "Reached" is the worst phase’s value at the needed share. A criterion is incomplete if under ${100 * MIN_COVERAGE} % of its values could be judged.`;
  return page(`${report.standard} report: ${name || 'unnamed stream'}`, [
    overview(survey, dates),
    criteriaTables(
      report.criteria,
      currents.map((phase) => phase.name),
    ).map(htmlTable),
    markup`<p class="remark">${key}</p>`,
    section('Harmonics', 'The level that 95 % of the 10-minute values of each subgroup kept.', [
      spectrum(survey, voltages, 'Voltage'),
      spectrum(survey, currents, 'Current'),
    ]),
    section(
      'Trends',
      'The lines are means. The faint lines are the lowest and highest values, and the dashed ones limits.',
      [trends(survey, dates)],
    ),
    dips,
    swells,
    section(
      'Events on the ITIC curve',
      'Computers and similar equipment are expected to ride through what lies between the two lines.',
      [events.length > 0 && figure('Dips, swells and interruptions', iticChart(events), 280)],
    ),
    list,
  ]);
}
