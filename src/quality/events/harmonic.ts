/** Finds orders that rise above their thresholds, in the bank's frames. */
import type { Frame } from '../../core/messages';
import { orderName } from '../../core/orders';
import type { EventChanges, Moment, VoltageEvent } from '../event';
import { HarmonicLevel } from './harmonic-level';

/** An event ends below this share of its threshold. */
const RELEASE_SHARE = 0.9;
/** A change is dated back to where the bank lost its footing, but by no more than this many cycles. */
const MAX_BACKDATED_CYCLES = 3;

interface Watch {
  readonly order: number;
  readonly index: number;
  readonly threshold: number;
  /** The channels on which it is above its threshold at present. */
  readonly above: Set<string>;
  /** For each channel, the latest frame that could tell. */
  readonly told: Map<string, Moment>;
  open?: { start: Moment; percent: number; channels: Set<string> };
}

export class HarmonicEvents {
  private readonly levels: HarmonicLevel[];
  private readonly watches: Watch[];
  private newest?: Moment;

  /** Throws if the bank lacks an order that has a threshold. */
  constructor(names: readonly string[], thresholds: ReadonlyMap<number, number>, orders: readonly number[]) {
    this.levels = names.map((name) => new HarmonicLevel(name, orders.indexOf(1)));
    this.watches = [...thresholds].map(([order, threshold]) => {
      const index = orders.findIndex((known) => orderName(known) === orderName(order));
      if (index < 0)
        throw new Error(
          `The setting harmonics names order ${orderName(order)}, which the bank does not have. Add it to the bank's orders, or raise the sample rate.`,
        );
      return { order, index, threshold, above: new Set(), told: new Map() };
    });
  }

  get openStarts(): Moment[] {
    return this.watches.flatMap(({ open }) => open?.start ?? []);
  }

  push(frame: Frame, now: Moment, changes: EventChanges): void {
    const spacingMs = now.elapsedMs - (this.newest ?? now).elapsedMs;
    this.newest = now;
    for (const level of this.levels) level.push(frame);
    for (const watch of this.watches) {
      const { order, index, threshold, above, told } = watch;
      let [highest, agoMs] = [0, 0];
      for (const level of this.levels) {
        const { name } = level;
        const reading = level.read(index, order, above.has(name) ? RELEASE_SHARE * threshold : threshold);
        if (!reading) continue;
        if (reading.isAbove !== above.has(name))
          agoMs = Math.max(agoMs, now.elapsedMs - (told.get(name) ?? now).elapsedMs - spacingMs / 2);
        told.set(name, now);
        above[reading.isAbove ? 'add' : 'delete'](name);
        if (reading.isAbove) highest = Math.max(highest, reading.percent);
      }
      agoMs = Math.min(agoMs, (1000 * MAX_BACKDATED_CYCLES) / frame.frequency);
      this.judge(watch, highest, { timeMs: now.timeMs - agoMs, elapsedMs: now.elapsedMs - agoMs }, changes);
    }
  }

  /** Ends the events that are going on, as incomplete. */
  end(changes: EventChanges): void {
    for (const watch of this.watches) if (this.newest) this.close(watch, this.newest, changes, true);
  }

  private judge(watch: Watch, percent: number, at: Moment, changes: EventChanges): void {
    if (!watch.above.size) return this.close(watch, at, changes);
    const starts = !watch.open;
    const open = (watch.open ??= { start: at, percent, channels: new Set() });
    open.percent = Math.max(open.percent, percent);
    for (const name of watch.above) open.channels.add(name);
    if (starts) changes.started.push(this.eventOf(watch.order, open, null));
  }

  private eventOf(
    order: number,
    { start, percent, channels }: NonNullable<Watch['open']>,
    duration: number | null,
  ): VoltageEvent {
    const names = this.levels.map(({ name }) => name).filter((name) => channels.has(name));
    return { type: 'harmonic', time: start.timeMs, duration, percent, order, channels: names };
  }

  private close(watch: Watch, end: Moment, changes: EventChanges, incomplete = false): void {
    const { open, order } = watch;
    if (!open) return;
    watch.open = undefined;
    watch.above.clear();
    const event = this.eventOf(order, open, Math.max(0, end.elapsedMs - open.start.elapsedMs));
    changes.ended.push({ event: incomplete ? { ...event, incomplete } : event, start: open.start, end });
  }
}
