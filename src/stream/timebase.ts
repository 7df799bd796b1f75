/** Turns rows with timestamps into evenly sampled blocks. Timestamps are rounded or jitter, so it fits a line. */
import { significant } from '../dsp/numbers';
import type { TimedWaveform } from './messages';
import { byName } from './text';

/** Fewer rows than this do not show a rate of their own. */
const LEAST_ROWS = 16;
/** The longest 2 % of steps may be holes. The rest show how uneven the timestamps are by nature. */
const USUAL_STEP_QUANTILE = 0.98;

export interface Line {
  readonly startMs: number;
  readonly stepMs: number;
  /** The standard error of the step, as a share of it. */
  readonly uncertainty: number;
}

export function fitLine(timesMs: readonly number[]): Line {
  const n = timesMs.length;
  const middle = (n - 1) / 2;
  const spread = (n * (n * n - 1)) / 12;
  const meanMs = timesMs.reduce((total, time) => total + (time - timesMs[0]), 0) / n;
  const stepMs = timesMs.reduce((total, time, k) => total + (k - middle) * (time - timesMs[0] - meanMs), 0) / spread;
  const squares = timesMs.reduce(
    (total, time, k) => total + (time - timesMs[0] - meanMs - (k - middle) * stepMs) ** 2,
    0,
  );
  return {
    startMs: timesMs[0] + meanMs - middle * stepMs,
    stepMs,
    uncertainty: Math.sqrt(squares / Math.max(1, n - 2) / spread) / Math.abs(stepMs),
  };
}

/** The roundest rate that the timestamps allow: 6400, not 6399.9998. */
export function rateOf({ stepMs, uncertainty }: Line): number {
  if (!(stepMs > 0)) throw new Error('The timestamps do not increase, so they give no sample rate. Set sampleRate.');
  const rate = 1000 / stepMs;
  for (let digits = 2; digits < 10; digits++) {
    if (Math.abs(significant(rate, digits) / rate - 1) <= 4 * uncertainty + 1e-9) return significant(rate, digits);
  }
  return significant(rate, 10);
}

/** A step between timestamps that is longer than this, either way, is a break. */
function stepLimitMs(timesMs: readonly number[]): number {
  const steps = Float64Array.from(timesMs.slice(1), (time, k) => Math.abs(time - timesMs[k]))
    .filter((step) => step > 0)
    .sort();
  const usual = steps[Math.floor(USUAL_STEP_QUANTILE * (steps.length - 1))] ?? Infinity;
  return 1.5 * usual;
}

/** The row that lies furthest from the straight line between the first and the last. */
function kneeOf(timesMs: readonly number[]): { index: number; offMs: number } {
  const stepMs = (timesMs[timesMs.length - 1] - timesMs[0]) / (timesMs.length - 1);
  let knee = { index: 0, offMs: 0 };
  timesMs.forEach((time, index) => {
    const offMs = Math.abs(time - timesMs[0] - index * stepMs);
    if (offMs > knee.offMs) knee = { index, offMs };
  });
  return knee;
}

export class Timebase {
  private timesMs: number[] = [];
  private columns: number[][];
  private marks = new Set<number>();
  private limitMs?: number;
  private lastTimeMs?: number;
  private readonly rateIsGiven: boolean;

  constructor(
    private readonly names: readonly string[],
    private readonly units: Record<string, string> | undefined,
    private sampleRate?: number,
  ) {
    this.columns = names.map(() => []);
    this.rateIsGiven = sampleRate !== undefined;
  }

  get rows(): number {
    return this.timesMs.length;
  }

  push(timeMs: number, values: ArrayLike<number>): void {
    this.timesMs.push(timeMs);
    for (let i = 0; i < this.columns.length; i++) this.columns[i].push(values[i]);
  }

  /** The next row does not continue the last. */
  markGap(): void {
    this.marks.add(this.rows);
  }

  /** Empties the rows gathered so far into blocks. The first call settles the rate, so give it many rows. */
  drain(): TimedWaveform[] {
    const { timesMs, columns, marks, lastTimeMs } = this;
    if (!timesMs.length) return [];
    [this.timesMs, this.columns, this.marks] = [
      [],
      columns.map(() => []),
      new Set(marks.has(timesMs.length) ? [0] : []),
    ];
    this.lastTimeMs = timesMs[timesMs.length - 1];
    if (timesMs.length >= LEAST_ROWS)
      this.limitMs = Math.max(stepLimitMs(timesMs), timesMs.length < 50 * LEAST_ROWS ? (this.limitMs ?? 0) : 0);
    const limitMs = this.limitMs ?? Infinity;
    const breaksAt = (k: number): boolean =>
      marks.has(k) || Math.abs(timesMs[k] - (k ? timesMs[k - 1] : (lastTimeMs ?? timesMs[0]))) > limitMs;
    const starts = [...timesMs.keys()].filter((k) => k === 0 || breaksAt(k));
    const runs = starts.flatMap((from, i) => this.straighten(timesMs, from, starts[i + 1] ?? timesMs.length, limitMs));
    const longest = runs.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a));
    this.sampleRate ??= rateOf(fitLine(timesMs.slice(longest.from, longest.to)));
    return runs.map(({ from, to }) => {
      const before = this.sampleRate;
      const { time, sampleRate } = this.place(timesMs.slice(from, to), limitMs);
      const block = {
        sampleRate,
        time,
        channels: byName(this.names, (i) => columns[i].slice(from, to)),
        ...(this.units && { units: this.units }),
      };
      return from > 0 || breaksAt(0) || sampleRate !== before ? { ...block, gap: true } : block;
    });
  }

  /** Cuts a run where its rate changes. */
  private straighten(
    timesMs: readonly number[],
    from: number,
    to: number,
    limitMs: number,
  ): { from: number; to: number }[] {
    const { index, offMs } = kneeOf(timesMs.slice(from, to));
    if (this.rateIsGiven || offMs <= 2 * limitMs) return [{ from, to }];
    if (to - from < 4 * LEAST_ROWS)
      throw new Error('The timestamps are not evenly spaced. Export the signal at a fixed sample rate.');
    return [
      ...this.straighten(timesMs, from, from + index + 1, limitMs),
      ...this.straighten(timesMs, from + index + 1, to, limitMs),
    ];
  }

  private place(timesMs: readonly number[], limitMs: number): { time: number; sampleRate: number } {
    let sampleRate = this.sampleRate as number;
    if (!this.rateIsGiven && timesMs.length >= LEAST_ROWS) {
      const line = fitLine(timesMs);
      if (Math.abs(line.stepMs - 1000 / sampleRate) * timesMs.length > 2 * limitMs)
        sampleRate = this.sampleRate = rateOf(line);
    }
    const offMs =
      timesMs.reduce((total, time, k) => total + (time - timesMs[0] - (1000 * k) / sampleRate), 0) / timesMs.length;
    return { time: timesMs[0] + Math.round(offMs * 1e6) / 1e6, sampleRate };
  }
}
