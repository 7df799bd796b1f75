/** Events counted by their depth and duration, as in EN 50160, and listed by date. */
import { plural } from '../core/text';
import { type VoltageEvent, withFaults } from '../quality/event';
import type { Dates } from './dates';
import { eventDuration, eventLevel, eventName } from './format';
import { isOutsideItic, isSupplyEvent, secondsOf } from './itic';
import type { Table } from './table';

const MAX_LISTED = 100;
export const MAX_SHORT_INTERRUPTION_MS = 180_000;
/** Each row's lowest percentage, and each column's longest duration in seconds. */
const DIPS = { rows: [80, 70, 40, 5, 0], columns: [0.2, 0.5, 1, 5, 60, Infinity] };
const SWELLS = { rows: [120, 0], columns: [0.5, 5, 60, Infinity] };

function countTable(
  title: string,
  events: readonly VoltageEvent[],
  { rows, columns }: typeof DIPS,
  labels: readonly string[],
): Table {
  const counts = rows.map(() => columns.map(() => 0));
  for (const event of events) {
    const row = rows.findIndex((lowest) => Math.max(0, event.percent) >= lowest);
    counts[row][columns.findIndex((seconds) => secondsOf(event) <= seconds)]++;
  }
  return {
    title,
    head: [
      'Voltage',
      ...columns.map((seconds, i) => (Number.isFinite(seconds) ? `Up to ${seconds} s` : `Over ${columns[i - 1]} s`)),
    ],
    rows: counts.map((row, i) => [labels[i], ...row.map(String)]),
  };
}

/** The tables of dips and of swells, and the list. */
export function eventTables(recorded: readonly VoltageEvent[], dates: Dates): Table[] {
  const events = withFaults(recorded);
  const ended = events.filter(isSupplyEvent);
  const interruptions = ended.filter(({ type }) => type === 'interruption');
  const long = interruptions.filter(({ duration }) => (duration ?? 0) > MAX_SHORT_INTERRUPTION_MS).length;
  const dips = countTable(
    'Dips and interruptions',
    ended.filter(({ type }) => type !== 'swell'),
    DIPS,
    ['80 to 90 %', '70 to 80 %', '40 to 70 %', '5 to 40 %', 'under 5 %'],
  );
  const severity = (event: VoltageEvent): number =>
    isSupplyEvent(event) ? Math.abs(100 - event.percent) * (event.duration ?? 0) : 0;
  const listed = events
    .toSorted((a, b) => severity(b) - severity(a))
    .slice(0, MAX_LISTED)
    .sort((a, b) => a.time - b.time);
  return [
    {
      ...dips,
      remark: `These include ${plural(interruptions.length - long, 'interruption')} of up to 3 minutes, and ${long} longer. A fault before a trip counts as a dip of its own. Events are counted only while an events node feeds the history.`,
    },
    countTable(
      'Swells',
      ended.filter(({ type }) => type === 'swell'),
      SWELLS,
      ['120 % or more', '110 to 120 %'],
    ),
    {
      title: 'Events',
      head: ['Time', 'Kind', 'Duration', 'Level', 'Channels', 'ITIC'],
      rows: listed.map((event) => [
        dates.second(event.time),
        eventName(event),
        event.duration === null ? 'no end recorded' : eventDuration(event),
        eventLevel(event),
        event.channels.join(', '),
        isSupplyEvent(event) ? (isOutsideItic(event) ? 'outside' : 'inside') : '',
      ]),
      remark:
        events.length > MAX_LISTED
          ? `These are the ${MAX_LISTED} most severe of ${events.length}.`
          : events.length
            ? undefined
            : 'None was recorded.',
    },
  ];
}
