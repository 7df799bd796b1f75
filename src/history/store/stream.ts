/** All that the file holds of one stream, and how new records join it. */
import { groupBy } from '../../core/groups';
import { FREQUENCY_MEAN_MS } from '../../quality/limits/supply-checks';
import { SLOT_MS } from '../../time/slot-clock';
import { DAY_MS, MINUTE_MS } from '../../time/timestamps';
import type { HistoryRecord } from '../records';
import type { ShortValue } from '../short-values';
import type { Span } from '../span';
import { joinSpans } from '../span-totals';
import type { Database } from './database';
import { Days } from './days';
import { NewsTables } from './news';
import { STEPS } from './schema';
import { Slots } from './slots';

export type Entry = HistoryRecord | ShortValue;

/** The items by the start of the step that they lie in. */
export const byStep = <Item>(
  items: readonly Item[],
  stepMs: number,
  timeOf: (item: Item) => number,
): Map<number, Item[]> => groupBy(items, (item) => stepMs * Math.floor(timeOf(item) / stepMs));

const middleOf = ({ startMs, untilMs }: Span): number => (startMs + untilMs) / 2;

export class StoredStream {
  readonly slots: Slots;
  readonly minutes: Slots;
  readonly days: Days;
  readonly news: NewsTables;

  private constructor(database: Database, id: number) {
    this.slots = new Slots(database, id, STEPS.slots);
    this.minutes = new Slots(database, id, STEPS.minutes);
    this.days = new Days(database, id);
    this.news = new NewsTables(database, id);
  }

  static names(database: Database): string[] {
    return database.all<{ name: string }>('SELECT name FROM streams ORDER BY name').map(({ name }) => name);
  }

  /** One that the file does not know is empty. */
  static find(database: Database, name: string): StoredStream {
    return new StoredStream(database, database.number('SELECT id FROM streams WHERE name = ?', name) || 0);
  }

  static open(database: Database, name: string): StoredStream {
    database.run('INSERT OR IGNORE INTO streams (name) VALUES (?)', name);
    return StoredStream.find(database, name);
  }

  /** Gives how many windows were ignored, because their time is already recorded. */
  add(entries: readonly Entry[], nowMs: number): number {
    const spans = entries.flatMap((entry) => (entry.kind === 'window' ? entry.span : []));
    const frequencies = byStep(
      entries.filter((entry) => entry.kind === 'frequency'),
      SLOT_MS,
      ({ timeMs }) => timeMs,
    );
    const bySlot = byStep(spans, SLOT_MS, middleOf);
    const kept = [...new Set([...bySlot.keys(), ...frequencies.keys()])].flatMap((startMs) =>
      this.extend(this.slots, startMs, bySlot.get(startMs) ?? [], nowMs, frequencies.get(startMs)),
    );
    const short = kept.filter(({ measuredMs }) => measuredMs <= 1.01 * MINUTE_MS);
    for (const [startMs, own] of byStep(short, MINUTE_MS, middleOf)) this.extend(this.minutes, startMs, own, nowMs);
    for (const [startMs, own] of byStep(
      entries.filter((entry) => entry.kind === 'very-short'),
      DAY_MS,
      ({ timeMs }) => timeMs,
    ))
      this.days.add(startMs, own);
    for (const entry of entries) {
      if (entry.kind === 'event') this.news.addEvent(entry.event);
      else if (entry.kind === 'alarm') this.news.addAlarm(entry.alarm);
      else if (entry.kind === 'flicker') this.news.addFlicker(entry.flicker);
    }
    return spans.length - kept.length;
  }

  /** Gives the windows that were new. What is stored stands, unless it was dated ahead and its time has now come. */
  private extend(
    table: Slots,
    startMs: number,
    spans: readonly Span[],
    nowMs: number,
    tens: readonly { timeMs: number; hertz: number }[] = [],
  ): Span[] {
    const isAhead = (writtenMs: number): boolean => startMs > writtenMs + SLOT_MS;
    const found = [...table.between(startMs, startMs + 1)].at(0);
    const stored =
      found && isAhead(found.writtenMs) && !isAhead(nowMs) && spans.length && middleOf(spans[0]) < found.untilMs
        ? undefined
        : found;
    let untilMs = stored?.untilMs ?? -Infinity;
    const fresh = spans.filter((span) => middleOf(span) >= untilMs && (untilMs = span.untilMs) > -Infinity);
    if (!fresh.length && !(stored && tens.length)) return [];
    const frequencies = tens.length
      ? [...(stored?.frequencies ?? new Array<number>(SLOT_MS / FREQUENCY_MEAN_MS).fill(NaN))]
      : undefined;
    for (const { timeMs, hertz } of tens)
      if (frequencies) frequencies[(timeMs - startMs) / FREQUENCY_MEAN_MS] ||= hertz;
    table.put({
      ...joinSpans(startMs, stored ? [stored, ...fresh] : fresh),
      writtenMs: nowMs,
      frequencies: frequencies ?? stored?.frequencies,
    });
    return fresh;
  }
}
