/** The median of the last few values. */
export class RunningMedian {
  /** Nothing before the first value. */
  value?: number;
  private readonly arrived: number[] = [];
  private readonly sorted: number[] = [];

  constructor(private readonly length: number) {}

  /** Takes a value, and gives the new median. */
  push(value: number): number {
    const { arrived, sorted } = this;
    let at = arrived.push(value) > this.length ? sorted.indexOf(arrived.shift() as number) : sorted.length;
    for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
    for (; at + 1 < sorted.length && sorted[at + 1] < value; at++) sorted[at] = sorted[at + 1];
    sorted[at] = value;
    return (this.value = sorted[sorted.length >> 1]);
  }
}
