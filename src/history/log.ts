import { groupBy } from '../core/groups';
import type { VoltageEvent } from '../quality/event';
import type { Alarm } from '../quality/limits/alarm';
import { distinctEvents } from '../quality/notices';
import { MINUTE_MS } from '../time/timestamps';

/** The events and alarms of all streams, as one list. */

/** Two meters' clocks may differ by this much, and still have seen the same dip. */
const CLOCK_SLACK_MS = 100;

/** What has no end yet has lasted this long. Its end may never come, so it must not take in all that follows. */
const MIN_OPEN_MS = 1000;

/** A dip lasts up to a minute. A feeder that is off for the night must not take in the other meters' dips. */
const MAX_JOINING_MS = MINUTE_MS;

export type EventEntry = VoltageEvent & { stream: string; hasWaveform?: boolean };
/** An alarm in its newest state. */
export type AlarmEntry = Alarm & { stream: string };
export type LogEntry = EventEntry | AlarmEntry;

export interface LogRow {
  time: number;
  /** `null` if an entry has not ended. */
  duration: number | null;
  type: VoltageEvent['type'] | 'alarm';
  entries: LogEntry[];
}

export interface Tally {
  stream: string;
  /** Of its events and alarms. A capture is neither. */
  count: number;
  last: LogEntry;
}

export const isAlarm = (entry: LogEntry): entry is AlarmEntry => 'exceeded' in entry;
const isEvent = (entry: LogEntry): entry is EventEntry => !isAlarm(entry);

/** An interruption counts with the dip around it. */
export const startOf = (entry: LogEntry): number => (isAlarm(entry) ? entry.since : (entry.dip?.time ?? entry.time));

function durationOf(entry: LogEntry): number | null {
  if (isAlarm(entry)) return entry.state === 'cleared' ? entry.time - entry.since : null;
  return entry.dip?.duration ?? entry.duration;
}

const typeOf = (entry: LogEntry): LogRow['type'] => (isAlarm(entry) ? 'alarm' : entry.type);
const familyOf = (entry: LogEntry): string => typeOf(entry).replace('interruption', 'dip');

/** Each event and alarm once, oldest first. What has ended takes the place of the notice of its start. */
function distinct(entries: readonly LogEntry[]): LogEntry[] {
  const events = groupBy(entries.filter(isEvent), ({ stream }) => stream);
  const alarms = groupBy(entries.filter(isAlarm), ({ stream, since }) => `${Math.round(since)} ${stream}`);
  return [
    ...[...events.values()].flatMap(distinctEvents),
    ...Array.from(alarms.values(), (states) => states.find(({ state }) => state === 'cleared') ?? states[0]),
  ].sort((a, b) => startOf(a) - startOf(b));
}

/** Oldest first. Dips that overlap are one row, and so are swells. */
export function logOf(entries: readonly LogEntry[]): LogRow[] {
  const rows: { entries: LogEntry[]; endMs: number }[] = [];
  const newest = new Map<string, (typeof rows)[number]>();
  for (const entry of distinct(entries)) {
    const [family, startMs] = [familyOf(entry), startOf(entry)];
    let row = family === 'dip' || family === 'swell' ? newest.get(family) : undefined;
    const slackMs = row?.entries.some(({ stream }) => stream === entry.stream) ? 0 : CLOCK_SLACK_MS;
    if (!row || startMs > Math.min(row.endMs + slackMs, startOf(row.entries[0]) + MAX_JOINING_MS))
      rows.push((row = { entries: [], endMs: startMs }));
    row.entries.push(entry);
    row.endMs = Math.max(row.endMs, startMs + (durationOf(entry) ?? MIN_OPEN_MS));
    newest.set(family, row);
  }
  return rows.map(({ entries: members, endMs }) => ({
    time: startOf(members[0]),
    duration: members.some((entry) => durationOf(entry) === null) ? null : endMs - startOf(members[0]),
    type: members.map(typeOf).find((type) => type === 'interruption') ?? typeOf(members[0]),
    entries: members,
  }));
}

/** For each stream that has any. */
export function talliesOf(entries: readonly LogEntry[]): Tally[] {
  const counted = distinct(entries).filter((entry) => typeOf(entry) !== 'capture');
  return Array.from(
    groupBy(counted, ({ stream }) => stream),
    ([stream, all]) => ({ stream, count: all.length, last: all[all.length - 1] }),
  );
}
