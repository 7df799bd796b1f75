/** The newest values of a series, addressed by how many pushes ago they came. Unwritten places read 0. */
export class Ring {
  private readonly values: Float64Array;
  private readonly mask: number;
  private newest = 0;

  constructor(minimumLength: number) {
    this.values = new Float64Array(2 ** Math.ceil(Math.log2(minimumLength + 1)));
    this.mask = this.values.length - 1;
  }

  push(value: number): void {
    this.newest = (this.newest + 1) & this.mask;
    this.values[this.newest] = value;
  }

  pushAll(source: Float64Array, from: number, to: number): void {
    const { values, mask } = this;
    let { newest } = this;
    for (let k = from; k < to; k++) values[(newest = (newest + 1) & mask)] = source[k];
    this.newest = newest;
  }

  ago(pushes: number): number {
    return this.values[(this.newest - pushes) & this.mask];
  }

  sumOfLast(count: number): number {
    let total = 0;
    for (let i = 0; i < count; i++) total += this.ago(i);
    return total;
  }

  /** The last `count` values, oldest first. */
  last(count: number): Float64Array {
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++) values[i] = this.ago(count - 1 - i);
    return values;
  }

  fill(value: number): void {
    this.values.fill(value);
  }
}
