import type { Estimate } from '../../core/messages';
import { sameOrder } from '../../core/orders';
import { checkEstimate } from '../../core/validate';
import { type ChartPoint, type Sink, nameOf, rounded } from './sink';

/** The time shown before and after a disturbance. The paper's steps are 200 ms apart. */
const BEFORE_MS = 20;
const AFTER_MS = 160;
const KEPT_MS = 2000;
const MAX_TRACES = 6;
const STEP_MS = 1;

interface Trace {
  points: { timeMs: number; rms: number | null }[];
  locked: boolean;
}

/** Shows how one harmonic's estimate settles after a disturbance, for several streams side by side. */
class SettlingView {
  private readonly traces = new Map<string, Trace>();
  private triggerMs?: number;

  /** Takes one stream's estimate. Returns the chart's points once every stream is `AFTER_MS` past a disturbance. */
  push(stream: string, { frames, orders, time }: Estimate, channel: string, order: number): ChartPoint[] | undefined {
    for (const [name, { points }] of this.traces)
      if (Math.abs(time - (points.at(-1)?.timeMs ?? time)) > KEPT_MS) this.traces.delete(name);
    if (!this.traces.has(stream) && this.traces.size >= MAX_TRACES) return undefined;
    const trace = this.traces.get(stream) ?? { points: [], locked: false };
    this.traces.set(stream, trace);
    const index = orders.findIndex((known) => sameOrder(known, order));
    if (Math.abs(time - (this.triggerMs ?? time)) > KEPT_MS) this.triggerMs = undefined;
    for (const { time: timeMs, state, channels } of frames) {
      const amplitude = channels[channel].amplitude[index] ?? null;
      if (trace.locked && state !== 'locked') this.triggerMs ??= timeMs;
      trace.locked = state === 'locked';
      if (Math.abs(timeMs - (trace.points.at(-1)?.timeMs ?? -Infinity)) > 0.9 * STEP_MS)
        trace.points.push({ timeMs, rms: amplitude && amplitude / Math.SQRT2 });
    }
    trace.points = trace.points.slice(-KEPT_MS / STEP_MS);
    return this.picture();
  }

  private picture(): ChartPoint[] | undefined {
    const { triggerMs, traces } = this;
    if (
      triggerMs === undefined ||
      [...traces.values()].some(({ points }) => (points.at(-1)?.timeMs ?? Infinity) < triggerMs + AFTER_MS)
    )
      return undefined;
    this.triggerMs = undefined;
    return [...traces].flatMap(([stream, { points }]) =>
      points.flatMap(({ timeMs, rms }) => {
        const t = Math.round(10 * (timeMs - triggerMs)) / 10;
        return rms !== null && t >= -BEFORE_MS && t <= AFTER_MS ? [{ t, v: rounded(rms), s: nameOf(stream) }] : [];
      }),
    );
  }
}

export const SETTLING: Sink = {
  label: 'Dashboard: settling, side by side',
  settings: ['order', 'channel'],
  openCombined() {
    const view = new SettlingView();
    return ({ stream, payload }, pick, order) => {
      checkEstimate(payload);
      const points = view.push(stream, payload, pick(Object.keys(payload.channels)), order);
      return points ? [{ topic: '', payload: points }] : [];
    };
  },
};
