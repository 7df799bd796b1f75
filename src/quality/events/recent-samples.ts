import { sampleCount, type TimedWaveform } from '../../core/messages';
import { byName } from '../../core/records';
import { channelsAsFloats, toSamples } from '../../core/samples';
import { SampleBuffer } from '../../dsp/tools/sample-buffer';

/** The newest samples of one segment. Positions count its samples. */
export class RecentSamples {
  readonly names: readonly string[];
  readonly buffer: SampleBuffer;
  private readonly head: TimedWaveform;

  /** `block` is the segment's first, and is not yet appended. */
  constructor(block: TimedWaveform) {
    this.names = Object.keys(block.channels);
    this.head = { ...block, channels: {} };
    this.buffer = new SampleBuffer(this.names.length);
  }

  get sampleRate(): number {
    return this.head.sampleRate;
  }

  append(block: TimedWaveform): void {
    this.buffer.append(channelsAsFloats(block.channels, this.names), 0, sampleCount(block));
  }

  /** A waveform that stands alone. `timeMs` is that of the sample `from`. */
  cut(from: number, to: number, timeMs: number): TimedWaveform {
    const { buffer, names } = this;
    const { sampleRate, units, response, labels, installation } = this.head;
    return {
      sampleRate,
      time: timeMs,
      channels: byName(names, (i) => toSamples(buffer.view(i, from, Math.min(to, buffer.end)))),
      ...(units && { units }),
      ...(response && { response }),
      ...(labels && { labels }),
      ...(installation && { installation }),
      gap: true,
      last: true,
    };
  }
}
