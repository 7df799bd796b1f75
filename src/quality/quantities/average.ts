/** How values join: as their mean, the root of their mean square or cube, or their sum. */
export type Averaging = 'mean' | 'rms' | 'cubic' | 'sum';

export type ValueRange = readonly [minimum: number, mean: number, maximum: number];

/** A weighted average, with the extremes of what went into it. */
export class Average {
  private minimum = Infinity;
  private maximum = -Infinity;
  private total = 0;
  private weight = 0;

  constructor(private readonly averaging: Averaging) {}

  /** NaN until a value has counted. */
  get value(): number {
    const { averaging, total, weight } = this;
    if (averaging === 'sum') return weight ? total : NaN;
    const mean = total / weight;
    return averaging === 'rms' ? Math.sqrt(mean) : averaging === 'cubic' ? Math.cbrt(mean) : mean;
  }

  /** Nothing until a value has counted. */
  get range(): ValueRange | undefined {
    const { value } = this;
    if (!this.weight) return undefined;
    return this.averaging === 'sum' ? [value, value, value] : [this.minimum, value, this.maximum];
  }

  /** A value that is NaN, or has no weight, does not count. */
  add(value: number, weight: number, minimum = value, maximum = value): void {
    if (!(weight > 0) || !Number.isFinite(value)) return;
    const { averaging } = this;
    const term = averaging === 'rms' ? value * value : averaging === 'cubic' ? value ** 3 : value;
    this.total += averaging === 'sum' ? term : weight * term;
    this.weight += weight;
    this.minimum = Math.min(this.minimum, minimum);
    this.maximum = Math.max(this.maximum, maximum);
  }
}
