/** Keeps long signals small enough to plot, without losing their peaks. */
import { significant } from '../dsp/tools/numbers';
import type { Line, Point } from './charts';

const MAX_POINTS = 1200;
const MAX_BUCKETS = 600;

/** A waveform as points. Where there are too many samples, each stretch gives its lowest and its highest. */
export function wavePoints(
  samples: readonly number[],
  xOf: (index: number) => number,
  maxPoints = MAX_POINTS,
): Point[] {
  const size = Math.ceil((2 * samples.length) / maxPoints);
  const kept = new Set<number>();
  for (let from = 0; from < samples.length; from += size) {
    let [low, high] = [from, from];
    for (let k = from; k < Math.min(from + size, samples.length); k++) {
      if (samples[k] < samples[low]) low = k;
      if (samples[k] > samples[high]) high = k;
    }
    kept.add(Math.min(low, high)).add(Math.max(low, high));
  }
  return [...kept].map((k) => [significant(xOf(k), 7), significant(samples[k], 5)]);
}

interface Bucket {
  x: number;
  low: number;
  high: number;
  total: number;
  count: number;
  size: number;
}

const merged = (a: Bucket, b: Bucket): Bucket => ({
  x: a.x,
  low: Math.min(a.low, b.low),
  high: Math.max(a.high, b.high),
  total: a.total + b.total,
  count: a.count + b.count,
  size: a.size + b.size,
});

/** One value over time, in bounded memory: whenever its buckets are full, neighbours are joined. */
export class Trend {
  private buckets: Bucket[] = [];
  private bucketSize = 1;

  /** `low` and `high` are the extremes that `value` is the mean of. */
  add(x: number, value: number | null, low = value, high = value): void {
    const added = {
      x,
      low: value === null ? Infinity : (low ?? value),
      high: value === null ? -Infinity : (high ?? value),
      total: value ?? 0,
      count: Number(value !== null),
      size: 1,
    };
    const { buckets } = this;
    const last = buckets.at(-1);
    if (last && last.size < this.bucketSize) buckets[buckets.length - 1] = merged(last, added);
    else if (buckets.length < MAX_BUCKETS) buckets.push(added);
    else {
      this.buckets = [...buckets.flatMap((bucket, i) => (i % 2 ? merged(buckets[i - 1], bucket) : [])), added];
      this.bucketSize *= 2;
    }
  }

  /** Breaks the line where `count` values are missing, if that is enough to see. */
  addHole(x: number, count: number): void {
    if (count >= this.bucketSize) for (let i = 0; i < 2 * this.bucketSize - 1; i++) this.add(x, null);
  }

  /** `scale` divides the values. */
  line(name: string, scale = 1): Line {
    const points = (pick: (bucket: Bucket) => number): Point[] =>
      this.buckets.map((bucket) => [bucket.x, bucket.count ? pick(bucket) / scale : null]);
    const faint = this.buckets.some(({ low, high }) => low < high)
      ? [points(({ low }) => low), points(({ high }) => high)]
      : [];
    return { name, points: points(({ total, count }) => total / count), faint };
  }
}
