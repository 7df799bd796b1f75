/** A recording's results as tables, the same for the terminal and the page. */
import { CALIBRATION_FIELDS, type CalibrationSettings } from '../../circuit/calibration-settings';
import { placeOf } from '../../circuit/conductors';
import { roleOf } from '../../circuit/roles';
import { orderName } from '../../core/orders';
import { getOwn } from '../../core/records';
import { capitalised, plural } from '../../core/text';
import { significant } from '../../dsp/tools/numbers';
import { type VoltageEvent, withFaults } from '../../quality/event';
import type { ChannelMetrics, Power } from '../../quality/metrics/metrics';
import { POWER_QUANTITIES } from '../../quality/quantities/table';
import { criterionName, quantityName } from '../../quality/standards/names';
import { SLOT_MS } from '../../time/slot-clock';
import {
  durationText,
  energyText,
  eventDuration,
  eventLevel,
  eventName,
  explainedValues,
  FIRST_DATE_MS,
  fixed,
  installationRows,
  measured,
  quantityText,
  shareText,
} from '../format';
import { sectionTablesOf } from '../sections';
import type { Table } from '../table';
import type { Analysis, Summary } from './analyst';
import type { Verdict } from './verdicts';

const SHOWN_HARMONICS = 3;
const USUAL_THD_ORDER = 40;
const SHOWN_CHECKS = { exceeded: 12, within: 3 };
const MAX_EVENT_ROWS = 200;
const MAX_STATUS_ROWS = 40;
/** The smallest harmonic that is listed. A smaller one would read as 0.00 %. */
const MIN_SHOWN_PERCENT = 0.005;

/** The settings that are not at their defaults. Every value in the report depends on them. */
const calibrationRows = (calibration: CalibrationSettings): string[][] =>
  Object.entries(CALIBRATION_FIELDS).flatMap(([name, field]) => {
    const given = getOwn(calibration, name);
    return given === undefined || given === field.default
      ? []
      : [[`${field.label} given`, `${given} ${field.unit ?? ''}`.trim()]];
  });

export function overview({ summary, calibration, shownSection }: Analysis): Table {
  const { time, duration, sampleRate, frequency, flagged, flags, windows, channels } = summary;
  const highest = Math.max(1, ...Object.values(channels)[0].harmonics.map(({ order }) => order));
  const reasons = windows.flagged ? `, ${windows.flagged} flagged (${windows.reasons.join(', ')})` : ', none flagged';
  return {
    rows: [
      ...(time >= FIRST_DATE_MS
        ? [['Start', `${new Date(time).toISOString().replace('T', ' ').slice(0, -1)} UTC`]]
        : []),
      ['Length', `${durationText(duration)} at ${significant(sampleRate, 6)} S/s`],
      ...installationRows(summary.installation),
      ...calibrationRows(calibration),
      ...(highest < USUAL_THD_ORDER ? [['Orders', `THD and limits cover no order above ${orderName(highest)}`]] : []),
      ['Windows', `${windows.count} of up to 200 ms${reasons}`],
      [
        'Frequency',
        flagged && !shownSection && flags.includes('unsynchronised')
          ? `not certain, perhaps ${fixed(frequency, 1, 'Hz')}`
          : fixed(frequency, 3, 'Hz'),
      ],
    ],
    remark: shownSection
      ? `Every window is flagged, so the channels and the power are those of section ${shownSection}, and nothing is judged.`
      : flagged
        ? 'Every window is flagged, so the values below include the disturbance and are not judged.'
        : windows.flagged
          ? 'The values below leave out the flagged windows.'
          : undefined,
  };
}

function roleText(name: string, unit: string | undefined, { circuit }: Summary): string {
  const { role, conductor } = placeOf(name, circuit);
  if (role) return conductor === name ? role : `${role} ${conductor}`;
  if (circuit.earthVoltages?.includes(name)) return `voltage L${circuit.earthVoltages.indexOf(name) + 1} to earth`;
  if (conductor) return `neutral ${name === circuit.neutralVoltage ? 'voltage' : 'current'}`;
  const { quantity } = roleOf(name, unit);
  return quantity ? `other ${quantity}` : 'unknown';
}

const largestHarmonics = ({ harmonics }: ChannelMetrics): string =>
  harmonics
    .filter(({ order, percent }) => order !== 1 && (percent ?? 0) >= MIN_SHOWN_PERCENT)
    .sort((a, b) => b.rms - a.rms)
    .slice(0, SHOWN_HARMONICS)
    .map(({ order, percent }) => `${orderName(order)}: ${fixed(percent, 2, '%')}`)
    .join(', ');

const channelTable = (summary: Summary): Table => ({
  title: 'Channels',
  head: ['Name', 'Taken for', 'RMS', 'THD', 'Largest harmonics, by order'],
  rows: Object.entries(summary.channels).map(([name, channel]) => [
    name,
    roleText(name, channel.unit, summary),
    measured(channel.rms, channel.unit),
    fixed(channel.thd, 2, '%'),
    largestHarmonics(channel),
  ]),
  remark: explainedValues(summary)
    .map(({ text }) => text)
    .join(' '),
});

function powerTable(
  { phases, total }: NonNullable<Summary['power']>,
  energy: Summary['energy'],
  isLineToLine = false,
): Table {
  const row = (name: string, power: Power): string[] => [
    name,
    ...POWER_QUANTITIES.map((quantity) => quantityText(quantity, quantity.read(power), power.apparent)),
  ];
  return {
    title: 'Power',
    remark: energy && `Energy over the whole file: ${energyText(energy)}.`,
    head: ['Phase', ...POWER_QUANTITIES.map(({ label }) => capitalised(label.replace(/ power$/, '')))],
    rows: [
      ...phases.map((phase) => row(isLineToLine ? phase.current : `${phase.voltage} × ${phase.current}`, phase)),
      ...(phases.length > 1 ? [row('Total', total)] : []),
    ],
  };
}

export const VERDICTS = {
  within: 'within',
  exceeded: 'EXCEEDED',
  incomplete: 'not all measured',
  flagged: 'not judged',
};

function limitTable({ table, status, covers, checks, note }: Summary['limits'], isLong: boolean): Table {
  const load = ({ value, limit }: Verdict): number => (value ?? 0) / limit;
  const having = (wanted: Verdict['status']): Verdict[] =>
    checks.filter((check) => check.status === wanted).sort((a, b) => load(b) - load(a));
  const [exceeded, within, unmeasured] = [having('exceeded'), having('within'), having('not-measured')];
  const missing = [...new Set(unmeasured.map(({ quantity }) => quantityName(quantity)))];
  const sentences = [
    `Of ${plural(checks.length, 'limit')}, ${exceeded.length} exceeded, ${within.length} within and ${unmeasured.length} not measured.`,
    covers.length ? `The verdict covers ${covers.map(quantityName).join(', ')}.` : '',
    missing.length && covers.length
      ? `Not measured: ${missing.slice(0, 4).join(', ')}${missing.length > 4 ? ' …' : '.'}`
      : '',
    isLong ? 'The verdicts rest on the 10-minute values, as in a week’s report.' : '',
    note ?? '',
  ];
  return {
    title: `Limits of ${table}: ${VERDICTS[status]}`,
    head: [
      'Most critical',
      'Channel',
      'Value',
      'Worst 200 ms',
      'Limit',
      ...(isLong ? ['Values within'] : []),
      'Verdict',
    ],
    rows: [...exceeded.slice(0, SHOWN_CHECKS.exceeded), ...within.slice(0, SHOWN_CHECKS.within)].map((check) => [
      criterionName(check.quantity) + (check.nominal ? `, off ${significant(check.nominal, 5)}` : ''),
      check.channel ?? 'all',
      ...[check.value, check.worst, check.limit].map((value) => fixed(value, 2, check.unit)),
      ...(isLong ? [shareText(check.share)] : []),
      check.status,
    ]),
    remark: status === 'flagged' ? undefined : sentences.filter(Boolean).join(' '),
    isBad: (row) => row.at(-1) === 'exceeded',
  };
}

export const eventCells = (event: VoltageEvent, startMs: number): string[] => [
  eventName(event),
  fixed((event.time - startMs) / 1000, 3, 's'),
  eventDuration(event),
  eventLevel(event),
  event.channels.join(', '),
];

/** Each phase's worst interval, among the unflagged ones if there are any. */
function flickerTable({ flicker }: Summary): Table {
  const whole = flicker.filter(({ flagged, incomplete }) => !flagged && !incomplete);
  const used = whole.length ? whole : flicker;
  const highest = (name: string, key: 'pst' | 'plt' | 'pinstMax'): string => {
    const values = used.flatMap(({ channels }) => getOwn(channels, name)?.[key] ?? []);
    return fixed(values.length ? Math.max(...values) : null, 2);
  };
  const reasons = [...new Set(used.flatMap(({ flags }) => flags))].filter((flag) => flag !== 'start');
  const caveat = `The file has no undisturbed ten minutes, so these values are only a guide.${reasons.length ? ` They include: ${reasons.join(', ')}.` : ''}`;
  return {
    title: `Flicker of a ${used[0].lamp} V lamp`,
    head: ['Channel', 'Highest Pst', 'Highest Plt', 'Highest Pinst'],
    rows: Object.keys(used[0].channels).map((name) => [
      name,
      highest(name, 'pst'),
      highest(name, 'plt'),
      highest(name, 'pinstMax'),
    ]),
    remark: whole.length ? undefined : caveat,
  };
}

function eventTable({ summary: { events, eventCount, time }, unwatched }: Analysis): Table {
  const none = unwatched ? `Not looked for: ${unwatched}` : 'None was found.';
  return {
    title: 'Events',
    head: ['Kind', 'At', 'Duration', 'Level', 'Channels'],
    rows: withFaults(events.slice(0, MAX_EVENT_ROWS)).map((event) => eventCells(event, time)),
    remark: eventCount > MAX_EVENT_ROWS ? `These are the first of ${eventCount}.` : eventCount ? undefined : none,
  };
}

const statusTable = ({ statusChanges, time }: Summary): Table => ({
  title: 'Status changes',
  head: ['At', 'Channel', 'To'],
  rows: statusChanges
    .slice(0, MAX_STATUS_ROWS)
    .map((change) => [fixed((change.time - time) / 1000, 4, 's'), change.name, String(change.value)]),
  remark: statusChanges.length > MAX_STATUS_ROWS ? `These are the first ${MAX_STATUS_ROWS}.` : undefined,
});

/** None for a record that does not change. */
export const sectionTables = ({ sections, circuit, time, sectionCount }: Summary): Table[] =>
  sections.length > 1 ? sectionTablesOf(sections, circuit, time, sectionCount) : [];

export function summaryTables(analysis: Analysis): Table[] {
  const { summary } = analysis;
  const { power, limits, notes, error } = summary;
  const stop = error ? [`${error} The results cover only what came before.`] : [];
  return [
    overview(analysis),
    ...(stop.length || notes.length
      ? [
          {
            title: 'Notes',
            rows: [...stop, ...notes].map((note) => [note]),
            isBad: ([text]: readonly string[]) => text === stop[0],
          },
        ]
      : []),
    channelTable(summary),
    ...(power ? [powerTable(power, summary.energy, summary.circuit.lineToLine)] : []),
    limitTable(limits, summary.duration > SLOT_MS),
    ...(summary.flicker.length ? [flickerTable(summary)] : []),
    eventTable(analysis),
    ...(summary.statusChanges.length ? [statusTable(summary)] : []),
  ];
}
