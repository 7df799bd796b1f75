/** The rows on either side of a new sample that it is interpolated from. Order 13 at 2400 S/s stays within 2 %. */
const REACH = 4;
/** The most by which interpolation may magnify the rows. Beyond it, as at an edge between long steps, fewer rows are used. */
const MAX_GAIN = 7;
/** A slope that would cross the rows' range this many times within one step belongs to a switching edge. */
const EDGE_CROSSINGS = 2;

/** Lagrange's weights of the points `from` up to but not including `to`. */
function weightsAt(timesMs: readonly number[], from: number, to: number, atMs: number): number[] {
  const weights = [];
  for (let i = from; i < to; i++) {
    let weight = 1;
    for (let j = from; j < to; j++) if (j !== i) weight *= (atMs - timesMs[j]) / (timesMs[i] - timesMs[j]);
    weights.push(weight);
  }
  return weights;
}

/** Moves rows that come at uneven times onto an even grid, by Lagrange interpolation. Beside an edge it is linear. */
export class Resampler {
  private readonly timesMs: number[] = [];
  private readonly rows: (readonly number[])[] = [];
  private startMs?: number;
  private emitted = 0;
  /** How far the open sample's mean has been summed, and its sums. */
  private summed?: { untilMs: number; totals: number[] };

  /** With `averages`, a sample is the mean over its period, so that rows which lie closer than the grid do not alias. */
  constructor(
    readonly sampleRate: number,
    private readonly emit: (timeMs: number, values: number[]) => void,
    readonly averages = false,
  ) {}

  /** Takes one row. Times must not decrease. */
  push(timeMs: number, values: readonly number[]): void {
    this.startMs ??= timeMs;
    this.timesMs.push(timeMs);
    this.rows.push(values);
    if (this.rows.length < 2 * REACH) return;
    this.emitUntil(REACH);
    this.timesMs.shift();
    this.rows.shift();
  }

  /** Emits the remaining samples, and starts over. */
  flush(): void {
    if (this.rows.length) this.emitUntil(this.rows.length - 1);
    this.timesMs.length = this.rows.length = this.emitted = 0;
    this.startMs = this.summed = undefined;
  }

  private gridMs(position: number): number {
    return (this.startMs ?? 0) + (1000 * position) / this.sampleRate;
  }

  private emitUntil(row: number): void {
    if (this.averages) return this.timesMs.slice(1, row + 1).forEach((timeMs) => this.sumUntil(timeMs));
    for (let timeMs; (timeMs = this.gridMs(this.emitted)) <= this.timesMs[row] + 1e-9; this.emitted++)
      this.emit(timeMs, this.addValuesAt(timeMs, 1, this.zeros()));
  }

  private sumUntil(endMs: number): void {
    const summed = (this.summed ??= { untilMs: this.gridMs(0), totals: this.zeros() });
    while (summed.untilMs < endMs) {
      const [fromMs, edgeMs] = [summed.untilMs, this.gridMs(this.emitted + 1)];
      summed.untilMs = Math.min(endMs, edgeMs);
      const share = (summed.untilMs - fromMs) / (edgeMs - this.gridMs(this.emitted));
      this.addValuesAt((fromMs + summed.untilMs) / 2, share, summed.totals);
      if (summed.untilMs < edgeMs) return;
      this.emit(this.gridMs(this.emitted++ + 0.5), summed.totals);
      summed.totals = this.zeros();
    }
  }

  private zeros(): number[] {
    return this.rows[0].map(() => 0);
  }

  private addValuesAt(atMs: number, share: number, totals: number[]): number[] {
    const { timesMs, rows } = this;
    const next = timesMs.findIndex((timeMs) => timeMs >= atMs);
    const after = next < 0 ? rows.length - 1 : next;
    let [from, weights] = [after, [1]];
    for (let count = Math.min(2 * REACH, rows.length); count > 1; count >>= 1) {
      const first = Math.max(0, Math.min(after - (count >> 1), rows.length - count));
      const tried = weightsAt(timesMs, first, first + count, atMs);
      if (!(tried.reduce((gain, weight) => gain + Math.abs(weight), 0) <= MAX_GAIN)) continue;
      [from, weights] = [first, tried];
      break;
    }
    const before = Math.max(0, after - 1);
    const stepMs = timesMs[after] - timesMs[before];
    for (let channel = 0; channel < totals.length; channel++) {
      if (stepMs > 0 && this.hasEdge(channel, stepMs)) {
        const [start, end] = [rows[before][channel], rows[after][channel]];
        totals[channel] += share * (start + ((end - start) * (atMs - timesMs[before])) / stepMs);
      } else for (let i = 0; i < weights.length; i++) totals[channel] += share * weights[i] * rows[from + i][channel];
    }
    return totals;
  }

  /** Whether a polynomial through the rows would ring within a step of this length. */
  private hasEdge(channel: number, stepMs: number): boolean {
    const { timesMs, rows } = this;
    let [low, high, steepest] = [rows[0][channel], rows[0][channel], 0];
    for (let i = 1; i < rows.length; i++) {
      const value = rows[i][channel];
      const slope = Math.abs(value - rows[i - 1][channel]) / (timesMs[i] - timesMs[i - 1]);
      if (slope > steepest) steepest = slope;
      if (value < low) low = value;
      if (value > high) high = value;
    }
    return steepest * stepMs > EDGE_CROSSINGS * (high - low);
  }
}

/** The value at `timesMs[2]` that the two points on each side of it predict. */
export function predictMiddle(timesMs: readonly number[], values: readonly number[]): number {
  const weights = weightsAt(timesMs.toSpliced(2, 1), 0, 4, timesMs[2]);
  return values.toSpliced(2, 1).reduce((total, value, i) => total + weights[i] * value, 0);
}
