import type { Estimate, Frame, FrameChannel } from '../core/messages';
import { orderName, sameOrder } from '../core/orders';
import { getOwn } from '../core/records';
import { significant } from '../dsp/tools/numbers';
import type { AnyChannel, AnyMetrics } from '../quality/metrics/metrics';
import type { Point } from '../report/charts';
import { sameList } from '../time/continuity';

/** The last seconds of one stream's frames and windows. They are large, so they are kept only while a page asks for them. */

export const TRACE_MS = 6000;
const WATCHED_MS = 5000;
const MAX_ORDERS_SHOWN = 6;
const TONES_SHOWN = 2;
const MIN_STEP_CYCLES = 0.75;

export interface TraceLine {
  name: string;
  /** In % of the fundamental, by seconds before the newest frame: from the bank's cycles, and from the windows. */
  cycles: Point[];
  windows: Point[];
}

const percentOf = (value: number | null | undefined, base: number | null | undefined): number | null =>
  typeof value === 'number' && base ? significant((100 * value) / base, 4) : null;

export class Trace {
  private frames: Frame[] = [];
  private windows: AnyMetrics[] = [];
  private orders: readonly number[] = [];
  private askedMs = -Infinity;

  addFrames({ frames, orders, gap }: Estimate, nowMs: number): void {
    if (!this.isWatched(nowMs)) return;
    if (gap && (!sameList(orders, this.orders) || frames[0]?.time < (this.frames.at(-1)?.time ?? 0))) this.frames = [];
    this.orders = orders;
    for (const frame of frames)
      if (Math.abs(frame.time - (this.frames.at(-1)?.time ?? -Infinity)) * frame.frequency > 1000 * MIN_STEP_CYCLES)
        this.frames.push(frame);
    this.frames = this.frames.filter(({ time }) => this.isShown(time));
  }

  addWindow(metrics: AnyMetrics, nowMs: number): void {
    if (this.isWatched(nowMs))
      this.windows = [...this.windows, metrics].filter(({ time, duration }) => this.isShown(time + duration));
  }

  lines(channel: string, orders: readonly number[], nowMs: number): TraceLine[] {
    this.askedMs = nowMs;
    const endMs = this.frames.at(-1)?.time ?? 0;
    const seconds = (timeMs: number): number => Math.round(timeMs - endMs) / 1000;
    const lineOf = (
      name: string,
      inFrame: (values: FrameChannel) => number | null | undefined,
      inWindow: (values: AnyChannel) => number | undefined,
    ): TraceLine => ({
      name,
      cycles: this.frames.map(({ time, state, channels }) => {
        const values = state === 'no-signal' ? undefined : getOwn(channels, channel);
        return [seconds(time), values ? percentOf(inFrame(values), values.amplitude[this.orders.indexOf(1)]) : null];
      }),
      windows: this.windows.flatMap(({ time, duration, channels }) => {
        const values = getOwn(channels, channel);
        const percent = values && values.thd !== null ? percentOf(inWindow(values), values.fundamental) : null;
        return [time, time + duration].map((timeMs): Point => [seconds(timeMs), percent]);
      }),
    });
    const ofOrders = orders.slice(0, MAX_ORDERS_SHOWN).map((order) => {
      const index = this.orders.findIndex((known) => sameOrder(known, order));
      return lineOf(
        `Order ${orderName(order)}`,
        ({ amplitude }) => amplitude[index],
        ({ harmonics }) => harmonics.find((line) => sameOrder(line.order, order))?.rms,
      );
    });
    const newest =
      this.frames.map(({ channels }) => getOwn(channels, channel)?.tones).findLast((tones) => tones?.length) ?? [];
    const ofTones = newest.slice(0, TONES_SHOWN).map(({ frequency }) => {
      const isIt = (other: { frequency: number }): boolean => Math.abs(other.frequency - frequency) < 3;
      return lineOf(
        `Tone at ${frequency.toFixed(0)} Hz`,
        ({ tones }) => tones?.find(isIt)?.amplitude ?? 0,
        ({ tone }) => (tone && isIt(tone) ? tone.rms : undefined),
      );
    });
    return [...ofOrders, ...ofTones];
  }

  private isWatched(nowMs: number): boolean {
    const isWatched = nowMs - this.askedMs < WATCHED_MS;
    if (!isWatched) this.frames.length = this.windows.length = 0;
    return isWatched;
  }

  private isShown(timeMs: number): boolean {
    return Math.abs(timeMs - (this.frames.at(-1)?.time ?? NaN)) <= TRACE_MS;
  }
}
