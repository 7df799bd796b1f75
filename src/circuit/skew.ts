import { type TimedWaveform, sampleCount } from '../core/messages';
import { byName } from '../core/records';
import { asFloats } from '../core/samples';
import { SINC_REACH, interpolate, sincWeights } from '../dsp/tools/interpolate';
import { zeros } from '../dsp/tools/lists';
import { SampleBuffer } from '../dsp/tools/sample-buffer';

/** Moves each channel of one segment onto the same instants. Its output trails its input by a few samples. */
export class SkewCorrector {
  private readonly names: string[];
  private readonly buffer: SampleBuffer;
  private readonly delays: { whole: number; fraction: number; weights: Float64Array }[];
  private readonly reach: number;
  private done = 0;
  private newest: TimedWaveform;
  private gap: boolean;

  /** `skewsUs` are the microseconds by which each channel was sampled late. */
  constructor(first: TimedWaveform, skewsUs: readonly number[]) {
    this.names = Object.keys(first.channels);
    this.buffer = new SampleBuffer(this.names.length);
    this.delays = skewsUs.map((skewUs) => {
      const shift = (-skewUs * first.sampleRate) / 1e6;
      const fraction = shift - Math.floor(shift);
      return { whole: Math.floor(shift), fraction, weights: sincWeights(fraction) };
    });
    this.reach = SINC_REACH + 1 + Math.max(...this.delays.map(({ whole }) => Math.abs(whole)));
    this.newest = first;
    this.gap = first.gap === true;
  }

  push(block: TimedWaveform): TimedWaveform[] {
    this.buffer.keepLast(2 * this.reach);
    this.buffer.append(
      this.names.map((name, slot) => asFloats(block.channels[name], slot)),
      0,
      sampleCount(block),
    );
    this.newest = block;
    return this.emit(this.buffer.end - (block.last ? 0 : this.reach));
  }

  /** Gives the samples that were waiting for those after them. */
  flush(): TimedWaveform[] {
    return this.emit(this.buffer.end);
  }

  private emit(end: number): TimedWaveform[] {
    const { buffer, done } = this;
    const { gap: _gap, ...block } = this.newest;
    if (end <= done) return [];
    const channels = byName(this.names, (i) => {
      const { whole, fraction, weights } = this.delays[i];
      const [source, samples, first] = [buffer.view(i), zeros(end - done), done - buffer.start];
      const moves = whole !== 0 || fraction !== 0;
      for (let k = 0; k < samples.length; k++)
        samples[k] = moves ? interpolate(source, first + k + whole + fraction, weights) : source[first + k];
      return samples;
    });
    const time = block.time + (1000 * (done - (buffer.end - sampleCount(block)))) / block.sampleRate;
    const output = { ...block, time, channels, ...(this.gap && { gap: true }) };
    [this.done, this.gap] = [end, false];
    return [output];
  }
}
