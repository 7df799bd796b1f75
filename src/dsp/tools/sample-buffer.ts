/** Room to spare when the buffer grows, so that it seldom has to move its samples. */
const HEADROOM = 1.25;

/** The newest samples of several channels. Positions count from the first sample that was ever appended. */
export class SampleBuffer {
  /** The position of the oldest sample that is kept, and the position after the newest. */
  start = 0;
  end = 0;
  /** The position of each array's first element. */
  origin = 0;
  readonly channels: Float64Array[];

  constructor(channelCount: number) {
    this.channels = Array.from({ length: channelCount }, () => new Float64Array(0));
  }

  /** Appends samples `from` up to but not including `to` of every channel. */
  append(source: readonly Float64Array[], from: number, to: number): void {
    if (this.end + to - from - this.origin > this.channels[0].length) this.makeRoom(to - from);
    for (let i = 0; i < source.length; i++) this.channels[i].set(source[i].subarray(from, to), this.end - this.origin);
    this.end += to - from;
  }

  keepLast(count: number): void {
    this.start = Math.max(this.start, this.end - Math.ceil(count));
  }

  /** A view of one channel, which holds until the next `append`. */
  view(channel: number, from = this.start, to = this.end): Float64Array {
    return this.channels[channel].subarray(from - this.origin, to - this.origin);
  }

  private makeRoom(count: number): void {
    const needed = this.end - this.start + count;
    const capacity = this.channels[0].length;
    const fits = 1.1 * needed <= capacity && capacity <= 16 * needed + 4096;
    for (let i = 0; i < this.channels.length; i++) {
      const kept = this.view(i);
      if (!fits) this.channels[i] = new Float64Array(Math.ceil(HEADROOM * needed));
      this.channels[i].set(kept);
    }
    this.origin = this.start;
  }
}
