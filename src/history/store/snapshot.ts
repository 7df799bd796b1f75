/** The history at one moment: the file, with the rows that are not yet written laid over it. */
import type { Alarm } from '../../quality/limits/alarm';
import { endedAmong } from '../../quality/notices';
import type { Database } from './database';
import type { Day } from './days';
import type { FlickerRow, StoredEvent } from './occasional';
import type { Slot, Wanted } from './slots';
import { StoredStream } from './stream';

/** The first row for each key, oldest first. */
function union<Row>(rows: readonly Row[], timeOf: (row: Row) => number, keyOf: (row: Row) => string): Row[] {
  const byKey = new Map<string, Row>();
  for (const row of rows) {
    const key = `${timeOf(row)} ${keyOf(row)}`;
    if (!byKey.has(key)) byKey.set(key, row);
  }
  return [...byKey.values()].sort((a, b) => timeOf(a) - timeOf(b));
}

/** Both come oldest first. The stored ones may be a year's, so they are never in memory together. */
function* overlaid(stored: Iterable<Slot>, unsaved: Slot[]): Generator<Slot> {
  let next = 0;
  for (const slot of stored) {
    while (unsaved[next]?.startMs <= slot.startMs) yield unsaved[next++];
    if (unsaved[next - 1]?.startMs !== slot.startMs) yield slot;
  }
  yield* unsaved.slice(next);
}

/** Each method gives what starts from `fromMs` up to but not including `toMs`, oldest first. */
export class StreamSnapshot {
  constructor(
    private readonly stored: StoredStream,
    private readonly unsaved: StoredStream,
  ) {}

  /** The starts of the oldest and the newest slot. Nothing if there is none. */
  get extent(): { firstMs: number; lastMs: number } | undefined {
    const starts = [this.stored, this.unsaved]
      .flatMap(({ slots }) => [slots.firstMs, slots.lastMs])
      .filter(Number.isFinite);
    return starts.length ? { firstMs: Math.min(...starts), lastMs: Math.max(...starts) } : undefined;
  }

  slots(fromMs: number, toMs: number, wanted: Wanted, table: 'slots' | 'minutes' = 'slots'): Generator<Slot> {
    const [stored, unsaved] = [this.stored, this.unsaved].map((part) => part[table].between(fromMs, toMs, wanted));
    return overlaid(stored, [...unsaved]);
  }

  days(fromMs: number, toMs: number): Day[] {
    const rows = [this.unsaved, this.stored].flatMap(({ days }) => days.between(fromMs, toMs));
    return union(
      rows,
      ({ startMs }) => startMs,
      ({ channel }) => channel,
    );
  }

  flicker(fromMs: number, toMs: number): FlickerRow[] {
    const rows = [this.stored, this.unsaved].flatMap(({ occasional }) => occasional.flicker(fromMs, toMs));
    return union(
      rows,
      ({ startMs }) => startMs,
      ({ channel }) => channel,
    );
  }

  /** The newest `limit`. */
  alarms(fromMs: number, toMs: number, limit: number): Alarm[] {
    const rows = [this.stored, this.unsaved].flatMap(({ occasional }) => occasional.alarms(fromMs, toMs, limit));
    return union(rows, ({ time }) => time, JSON.stringify).slice(-limit);
  }

  /** The newest `limit`. The newest of those get their waveforms, up to `maxSamples` in all. */
  events(fromMs: number, toMs: number, limit: number, maxSamples: number): StoredEvent[] {
    const unsaved = this.unsaved.occasional.events(fromMs, toMs, limit);
    // An unsaved event can take the place of two stored notices.
    const stored = this.stored.occasional.events(fromMs, toMs, limit + unsaved.length);
    const all = [...stored, ...unsaved];
    const hasEnded = endedAmong(all.map(({ event }) => event));
    const rows = union(
      all.filter(({ event }) => !hasEnded(event)),
      ({ event }) => event.time,
      ({ event }) => `${event.type} ${event.order}`,
    );
    const events: StoredEvent[] = [];
    let samplesLeft = maxSamples;
    for (const { event, sampleCount, readWaveform } of rows.slice(-limit).reverse()) {
      samplesLeft -= sampleCount;
      const waveform = samplesLeft > 0 ? readWaveform?.() : undefined;
      events.push({ ...event, hasWaveform: readWaveform !== undefined, ...(waveform && { waveform }) });
    }
    return events.reverse();
  }
}

export class Snapshot {
  constructor(
    private readonly file: Database,
    private readonly unsaved: Database,
  ) {}

  get names(): string[] {
    return [...new Set([this.file, this.unsaved].flatMap((database) => StoredStream.names(database)))].sort();
  }

  stream(name: string): StreamSnapshot {
    return new StreamSnapshot(StoredStream.find(this.file, name), StoredStream.find(this.unsaved, name));
  }
}
