/** A period's report, as one page of HTML. */
import { type ChannelKind, scaleOf } from '../../circuit/units';
import { capitalised } from '../../core/text';
import { median } from '../../dsp/tools/numbers';
import type { VoltageEvent } from '../../quality/event';
import { shownScaleOf } from '../../quality/quantities/aggregate';
import { MIN_COVERAGE } from '../../quality/standards/judge';
import type { Survey } from '../../quality/standards/survey';
import { type Line, type LinePlot, type Point, lineChart, spectrumChart } from '../../report/charts';
import { Dates } from '../../report/dates';
import { eventTables } from '../../report/event-tables';
import { durationText, energyText, installationRows, shareText } from '../../report/format';
import { type Content, figure, htmlTable, markup, page } from '../../report/html';
import { iticChart } from '../../report/itic';
import { namesOf, sheet } from '../../report/sheet';
import type { Table } from '../../report/table';
import { SLOT_MS } from '../../time/slot-clock';
import type { Query } from '../query';
import { VERDICTS, barsOf, criteriaTables, toneOf } from './criteria-tables';
import { EXPLAINED, ORDERS, type Overview } from './overview';
import type { Report } from './verdict';

const TREND_HEIGHT = 190;

interface Contents {
  readonly name: string;
  readonly report: Omit<Report, 'html'>;
  readonly overview: Overview;
  /** Of the newest week. */
  readonly survey: Survey;
  readonly events: readonly VoltageEvent[];
  readonly query: Query;
}

function firstPage(
  { report, overview: { counts, energy, phases, installation, readings, counted }, query }: Contents,
  dates: Dates,
): Content {
  const { status, reason, criteria, from, to, measured } = report;
  const facts = [
    ...installationRows(installation),
    ['Period', `${dates.minute(from)} to ${dates.minute(to)} (${dates.zone}), ${durationText(to - from)}`],
    [
      'Measured',
      `${shareText(measured)} of the period. Of ${(to - from) / SLOT_MS} 10-minute values, ${counts.judged} are judged, and ${counts.disturbed} with a dip, swell or interruption are left out.`,
    ],
    ...(readings.length
      ? [['Source', `The meter’s readings, ${median(readings)} in each 10-minute value as a rule`]]
      : []),
    ...(counted.size
      ? [['Counters', Array.from(counted, ([{ label }, count]) => `${capitalised(label)}: ${count}.`).join(' ')]]
      : []),
    ...(energy ? [['Energy', energyText(energy)]] : []),
  ];
  return sheet({
    verdict: capitalised(VERDICTS[status]),
    tone: toneOf(status),
    reason,
    site: query.site,
    author: query.author,
    facts,
    bars: barsOf(criteria, phases),
  });
}

const weekTable = ({ weeks }: Contents['report'], dates: Dates): Table => ({
  title: 'Each week',
  head: ['From', 'To', 'Measured', 'Not met', 'Verdict'],
  rows: weeks.map(({ from, to, measured, notMet, status }) => [
    dates.minute(from),
    dates.minute(to),
    shareText(measured),
    namesOf(notMet),
    VERDICTS[status],
  ]),
  remark: 'Each week is judged by itself. The other tables show each criterion in its worst week.',
  isBad: (row) => row.at(-1) === VERDICTS['not-met'],
});

function spectrum({ overview, survey }: Contents, role: ChannelKind): Content {
  const phases = overview.phasesOf(role);
  const levelsOf = (name: string): number[] => overview.spectra.get(name) ?? [];
  const orders = ORDERS.slice(
    0,
    1 + Math.max(-1, ...phases.map(({ name }) => levelsOf(name).findLastIndex(Number.isFinite))),
  );
  const table = survey.tables[role];
  const bars = phases.map(({ name, conductor }) => ({
    name: conductor,
    values: orders.map((_, i) => (Number.isFinite(levelsOf(name)[i]) ? levelsOf(name)[i] : null)),
  }));
  const limits = orders.map((order) => table?.limits.get(`h${order}`) ?? null);
  const yName = role === 'voltage' ? '% of the fundamental' : table ? '% of the demand current' : 'A';
  return orders.length > 0 && figure(capitalised(role), spectrumChart({ orders, bars, limits, yName }), 230);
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

/** In V. Empty if the voltage is not judged. */
function voltageBand({ tables, nominalVolts }: Survey): number[] {
  const limit = tables.voltage?.limits.get('voltage');
  return nominalVolts && limit ? [-1, 1].map((side) => nominalVolts * (1 + (side * limit) / 100)) : [];
}

function trends({ overview, survey, report }: Contents, dates: Dates): Content {
  const axis = dates.axis(report.from, report.to);
  const plot = (title: string, chart: Omit<LinePlot, 'xName'>): Content =>
    chart.lines.some(({ points }) => points.some(([, y]) => y !== null)) &&
    figure(title, lineChart({ ...chart, ...axis, lines: chart.lines.map(lightened) }), TREND_HEIGHT);
  const unitOf = (role: ChannelKind): string => overview.phasesOf(role).at(0)?.unit ?? '';
  const lines = (role: ChannelKind, quantity: string): Line[] =>
    overview
      .phasesOf(role)
      .map(({ name, conductor }) =>
        overview.trend(quantity, name).line(conductor, shownScaleOf(quantity, unitOf(role))),
      );
  const limitOf = (quantity: string): number[] => [survey.tables.voltage?.limits.get(quantity) ?? []].flat();
  const meanOnly = (line: Line): Line => ({ ...line, faint: [] });
  const voltages = lines('voltage', 'rms');
  const band = voltageBand(survey).map((volts) => volts / scaleOf(unitOf('voltage')));
  return [
    plot('Voltage', {
      yName: unitOf('voltage'),
      lines: voltages,
      limits: band,
      leastSpan: 0.05 * (voltages.at(0)?.points.find(([, y]) => y)?.[1] ?? 0),
    }),
    plot('Voltage THD', {
      yName: '%',
      lines: lines('voltage', 'thd').map(meanOnly),
      fromZero: true,
      limits: limitOf('thd'),
    }),
    plot('Frequency', { yName: 'Hz', lines: [overview.trend('frequency').line('Frequency')], leastSpan: 0.4 }),
    plot('Flicker Pst', { yName: '', lines: lines('voltage', 'pst'), fromZero: true, leastSpan: 1 }),
    EXPLAINED.map(({ name, label, unit = '', meaning }) =>
      plot(`${capitalised(label)}: ${meaning}`, {
        yName: unit,
        lines: [meanOnly(overview.trend(name).line(capitalised(label)))],
        fromZero: true,
        leastSpan: 1,
        limits: limitOf(name),
      }),
    ),
    plot('Current', { yName: unitOf('current'), lines: lines('current', 'rms'), fromZero: true }),
    plot('Total power', {
      yName: 'kW, kvar',
      lines: ['active', 'reactive'].map((name) => overview.trend(name).line(capitalised(name), 1000)),
      fromZero: true,
    }),
  ];
}

const section = (title: string, remark: string, parts: readonly Content[]): Content =>
  parts.flat().some(Boolean) && markup`<h2>${title}</h2><p class="remark lead">${remark}</p>${parts}`;

export function surveyPage(contents: Contents): string {
  const { name, report, overview, survey, events, query } = contents;
  const dates = new Dates(query.timeZone);
  const isReadings = overview.readings.length > 0;
  const [dips, swells, list] = isReadings && !events.length ? [] : eventTables(events, dates).map(htmlTable);
  const band = voltageBand(survey);
  const channels = [...overview.phases.values()].map(
    (phase) => `${phase.name} is the ${phase.role} of ${phase.conductor}`,
  );
  const notes = [...report.notes, ...(channels.length ? [`Channels: ${channels.join(', ')}.`] : [])];
  const key = `"Within" is the share of the values inside the limit. "Percentile" is the worst phase’s value at the required share. A criterion is incomplete if under ${100 * MIN_COVERAGE} % of its values could be judged.`;
  return page(`${report.standard} report: ${overview.installation?.label ?? (name || 'unnamed stream')}`, [
    firstPage(contents, dates),
    htmlTable({ title: 'Notes', rows: notes.map((note) => [note]) }),
    report.weeks.length > 1 && htmlTable(weekTable(report, dates)),
    criteriaTables(
      report.criteria.filter(({ value }) => value !== null || !isReadings),
      overview.phases,
    ).map(htmlTable),
    markup`<p class="remark">${key}</p>`,
    section('Harmonics', 'The 95th percentile of each subgroup’s 10-minute values.', [
      spectrum(contents, 'voltage'),
      spectrum(contents, 'current'),
    ]),
    section(
      'Trends',
      'The lines are means. The faint lines are the lowest and highest values, and the dashed ones limits.',
      [trends(contents, dates)],
    ),
    section(
      'Voltage and power',
      'Each dot is a 10-minute value of one phase. If the dots rise towards the left, the site’s own export raises the voltage.',
      [overview.evidence.plot(band)],
    ),
    band.length > 0 && htmlTable(overview.evidence.table(dates)),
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
