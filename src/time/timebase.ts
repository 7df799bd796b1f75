/** Turns rows with timestamps into evenly sampled blocks. Timestamps are rounded or jitter, so it fits a line. */
import type { TimedWaveform } from '../core/messages';
import { byName } from '../core/records';
import { mean, significant, sum } from '../dsp/tools/numbers';

/** The fewest rows from which a rate or a usual step is measured. */
const MIN_ROWS = 16;
/** The quantile of the steps that is taken as the longest normal one. The 2 % above it may be holes. */
const USUAL_STEP_QUANTILE = 0.98;
/** The timestamp resolution beyond which counting samples tells a block's time better than the timestamps do. */
const COARSE_MS = 10;

export interface Line {
  readonly stepMs: number;
  /** The standard error of the step, as a share of it. */
  readonly uncertainty: number;
}

/**
 * Fits a line to timestamps by row number. Where many rows share a timestamp, only the first of each is used.
 * With fewer than two usable rows, the step is NaN.
 */
export function fitLine(timesMs: readonly number[]): Line {
  const changes = [...timesMs.keys()].filter((k) => k > 0 && timesMs[k] !== timesMs[k - 1]);
  const rows = changes.length < timesMs.length / 2 ? changes : [...timesMs.keys()];
  const sinceFirstMs = rows.map((k) => timesMs[k] - timesMs[0]);
  const [middle, meanMs] = [mean(rows), mean(sinceFirstMs)];
  const spread = sum(rows.map((k) => (k - middle) ** 2));
  const stepMs = sum(rows.map((k, i) => (k - middle) * (sinceFirstMs[i] - meanMs))) / spread;
  const squares = sum(rows.map((k, i) => (sinceFirstMs[i] - meanMs - (k - middle) * stepMs) ** 2));
  return { stepMs, uncertainty: Math.sqrt(squares / Math.max(1, rows.length - 2) / spread) / Math.abs(stepMs) };
}

/** The roundest rate that the timestamps allow: 6400, not 6399.9998. Throws unless the step is positive. */
export function rateOf({ stepMs, uncertainty }: Line): number {
  if (!(stepMs > 0))
    throw new Error('The timestamps do not increase, or are too coarse, to give a sample rate. Set sampleRate.');
  const rate = 1000 / stepMs;
  for (let digits = 2; digits < 10; digits++) {
    if (Math.abs(significant(rate, digits) / rate - 1) <= 4 * uncertainty + 1e-9) return significant(rate, digits);
  }
  return significant(rate, 10);
}

/** The longest step between timestamps, forwards or backwards, that is not a gap. */
function stepLimitMs(timesMs: readonly number[]): number {
  const steps = Float64Array.from(timesMs.slice(1), (time, k) => Math.abs(time - timesMs[k]))
    .filter((step) => step > 0)
    .sort();
  const [low, middle, high, usual] = [0.1, 0.5, 0.9, USUAL_STEP_QUANTILE].map(
    (share) => steps[Math.floor(share * (steps.length - 1))] ?? Infinity,
  );
  // Even steps show every hole, unless they are one digit of the timestamps, where a longer one may be rounding.
  const isDigit = Math.abs(Math.log10(middle) - Math.round(Math.log10(middle))) < 0.005;
  return 1.5 * (high < 1.25 * low && !isDigit ? high : usual);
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
  private endMs = NaN;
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

  /** Marks a gap before the next row. */
  markGap(): void {
    this.marks.add(this.rows);
  }

  /**
   * Empties the rows gathered so far into blocks. The first call settles the rate, so give it many rows.
   * Throws if no rate was given and the timestamps are uneven or do not increase.
   */
  drain(): TimedWaveform[] {
    const { timesMs, columns, marks, lastTimeMs } = this;
    if (!timesMs.length) return [];
    [this.timesMs, this.columns, this.marks] = [
      [],
      columns.map(() => []),
      new Set(marks.has(timesMs.length) ? [0] : []),
    ];
    this.lastTimeMs = timesMs[timesMs.length - 1];
    if (timesMs.length >= MIN_ROWS)
      this.limitMs = Math.max(stepLimitMs(timesMs), timesMs.length < 50 * MIN_ROWS ? (this.limitMs ?? 0) : 0);
    const limitMs = this.limitMs ?? Infinity;
    const breaksAt = (k: number): boolean =>
      marks.has(k) || Math.abs(timesMs[k] - (k ? timesMs[k - 1] : (lastTimeMs ?? timesMs[0]))) > limitMs;
    const starts = [...timesMs.keys()].filter((k) => k === 0 || breaksAt(k));
    const runs = starts.flatMap((from, i) => this.straighten(timesMs, from, starts[i + 1] ?? timesMs.length, limitMs));
    const longest = runs.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a));
    this.sampleRate ??= rateOf(fitLine(timesMs.slice(longest.from, longest.to)));
    return runs.map(({ from, to }) => {
      const before = this.sampleRate;
      const { time, sampleRate } = this.place(timesMs.slice(from, to), limitMs, from === 0 && !breaksAt(0));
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
    if (to - from < 4 * MIN_ROWS)
      throw new Error('The timestamps are not evenly spaced. Export the signal at a fixed sample rate.');
    return [
      ...this.straighten(timesMs, from, from + index + 1, limitMs),
      ...this.straighten(timesMs, from + index + 1, to, limitMs),
    ];
  }

  private place(timesMs: readonly number[], limitMs: number, continues: boolean): { time: number; sampleRate: number } {
    let sampleRate = this.sampleRate as number;
    if (!this.rateIsGiven && timesMs.length >= MIN_ROWS) {
      const line = fitLine(timesMs);
      if (Math.abs(line.stepMs - 1000 / sampleRate) * timesMs.length > 2 * limitMs)
        sampleRate = this.sampleRate = rateOf(line);
    }
    const offMs =
      timesMs.reduce((total, time, k) => total + (time - timesMs[0] - (1000 * k) / sampleRate), 0) / timesMs.length;
    const stampedMs = timesMs[0] + Math.round(offMs * 1e6) / 1e6;
    const counts = continues && limitMs > COARSE_MS && Math.abs(stampedMs - this.endMs) <= limitMs;
    const time = counts ? this.endMs : stampedMs;
    this.endMs = time + (1000 * timesMs.length) / sampleRate;
    return { time, sampleRate };
  }
}
