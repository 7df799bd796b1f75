import { SAMPLE_TYPES, readChannel } from '../core/sample-types';
import { mean } from '../dsp/tools/numbers';

/** With no earlier block to compare with, this many whole messages in a row show that only one was damaged. */
const MAX_DOUBTED_MESSAGES = 10;
const MAX_COMPARED_FRAMES = 512;

/**
 * Keeps channels from changing places when raw messages turn out to be chunks of a byte stream. After a message that
 * ends inside a sample, the next may begin inside one, or the meter may just have sent one damaged message.
 */
export class AlignmentGuard {
  /** How far into a frame the next message begins, if the messages are a stream. */
  private offset = 0;
  private doubted = 0;
  private lastGood?: Uint8Array;
  private readonly frameBytes: number;

  constructor(
    private readonly format: keyof typeof SAMPLE_TYPES,
    private readonly channelCount: number,
  ) {
    this.frameBytes = SAMPLE_TYPES[format].bytes * channelCount;
  }

  /** Throws if `bytes` are whole frames by their length, but probably begin inside one. */
  check(bytes: Uint8Array): void {
    const { frameBytes, offset, lastGood } = this;
    this.offset = (offset + bytes.length) % frameBytes;
    if (bytes.length % frameBytes) return void (this.doubted = 0);
    const isShifted = (): boolean =>
      lastGood
        ? !(this.distance(bytes, lastGood) < this.distance(bytes.subarray(frameBytes - offset), lastGood))
        : ++this.doubted <= MAX_DOUBTED_MESSAGES;
    if (offset && isShifted())
      throw new Error(
        'An earlier message ended inside a sample, so this one seems to begin inside one. If the bytes come from TCP, a serial port or a pipe, turn on byteStream.',
      );
    this.offset = 0;
    this.lastGood = bytes;
  }

  /** How unlike two blocks are in their channels' means and spreads. */
  private distance(a: Uint8Array, b: Uint8Array): number {
    const statistics = (bytes: Uint8Array, channel: number): [number, number] => {
      const samples = readChannel(
        bytes.subarray(0, MAX_COMPARED_FRAMES * this.frameBytes),
        SAMPLE_TYPES[this.format],
        channel,
        this.channelCount,
      );
      const average = mean(samples);
      return [average, Math.sqrt(mean(samples.map((sample) => (sample - average) ** 2)))];
    };
    let total = 0;
    for (let channel = 0; channel < this.channelCount; channel++) {
      const [[meanA, spreadA], [meanB, spreadB]] = [statistics(a, channel), statistics(b, channel)];
      total += (Math.abs(meanA - meanB) + Math.abs(spreadA - spreadB)) / (spreadA + spreadB + Number.MIN_VALUE);
    }
    return Number.isNaN(total) ? Infinity : total;
  }
}
