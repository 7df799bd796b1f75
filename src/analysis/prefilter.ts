import { type FilterResponse, type TimedWaveform, type Waveform, sampleCount } from '../core/messages';
import { byName } from '../core/records';
import { type Options, type Settings, number, readOptions } from '../core/settings';
import type { Stage } from '../core/stage';
import { checkWaveform } from '../core/validate';
import { DECIMATION_PASSBAND, OnePole, decimationTaps } from '../dsp/tools/filters';
import { Ring } from '../dsp/tools/ring';
import { Continuity } from '../time/continuity';

export const PREFILTER_FIELDS = {
  lowPass: number({
    label: 'Low-pass',
    unit: 'Hz',
    min: 0,
    max: 1e9,
    empty: 'off',
    hint: 'Cutoff of a first-order low-pass. The paper uses 796 Hz.',
  }),
  highPass: number({
    label: 'DC block',
    unit: 'Hz',
    min: 0,
    max: 1e3,
    empty: 'off',
    hint: 'Cutoff of a first-order high-pass. It removes DC for good.',
  }),
  decimate: number({
    label: 'Decimate by',
    default: 1,
    min: 1,
    max: 1000,
    whole: true,
    hint: 'Divides the sample rate, after an anti-alias filter.',
  }),
};

/**
 * Settings of a `Prefilter`. `lowPass` and `highPass` are cutoffs in Hz, and are off if 0 or left out.
 * `decimate` divides the sample rate by a whole number from 1 to 1000.
 */
export type PrefilterOptions = Options<typeof PREFILTER_FIELDS>;

/** The filters of one stream, from one gap to the next. */
class PrefilterSegment {
  readonly names: string[];
  /** Input samples until the next output. The first one waits for the anti-alias filter to fill. */
  wait: number;
  emitted = false;
  private readonly lowPass?: OnePole;
  private readonly highPass?: OnePole;
  private readonly states: { low?: number; slow: number; recent: Ring }[];

  constructor(
    { sampleRate, channels }: Waveform,
    private readonly settings: Settings<typeof PREFILTER_FIELDS>,
    private readonly taps: Float64Array,
  ) {
    for (const name of ['lowPass', 'highPass'] as const) {
      const cutoffHz = settings[name];
      if (!cutoffHz) continue;
      if (cutoffHz >= sampleRate / 2) {
        throw new Error(
          `The setting ${name} is ${cutoffHz} Hz, but must be below half the sample rate of ${sampleRate} S/s.`,
        );
      }
      this[name] = new OnePole(cutoffHz, sampleRate);
    }
    this.names = Object.keys(channels);
    this.wait = taps.length - 1;
    this.states = this.names.map(() => ({ slow: 0, recent: new Ring(taps.length) }));
  }

  filter(channel: number, samples: readonly number[]): number[] {
    const { lowPass, highPass, taps } = this;
    const state = this.states[channel];
    const output: number[] = [];
    for (let k = 0, next = this.wait; k < samples.length; k++) {
      let value = samples[k];
      if (lowPass) value = state.low = lowPass.next(state.low ?? value, value);
      if (highPass) value -= state.slow = highPass.next(state.slow, value);
      state.recent.push(value);
      if (k < next) continue;
      next += this.settings.decimate;
      let total = 0;
      for (let i = 0; i < taps.length; i++) total += taps[i] * state.recent.ago(i);
      output.push(total);
    }
    return output;
  }
}

/**
 * Low-pass, DC block and decimation for one stream. Each block carries the filters' response, which the bank undoes.
 */
export class Prefilter implements Stage<Waveform, TimedWaveform | undefined, void> {
  private readonly settings: Settings<typeof PREFILTER_FIELDS>;
  private readonly taps: Float64Array;
  private readonly continuity = new Continuity();
  private segment?: PrefilterSegment;
  private gapPending = false;

  /**
   * @param options The cutoffs and the decimation factor. With none, the samples pass unchanged.
   * @throws Error if an option is unknown or invalid.
   */
  constructor(options: PrefilterOptions = {}) {
    this.settings = readOptions(PREFILTER_FIELDS, options);
    this.taps = this.settings.decimate > 1 ? decimationTaps(this.settings.decimate) : Float64Array.of(1);
  }

  /**
   * Filters the next block.
   * @param waveform The block. After a gap the filters start afresh.
   * @returns The filtered block, or `undefined` if decimation has no sample to give yet.
   * @throws Error if the block is invalid or too large, a cutoff is not below half its sample rate, or the signal ends
   *   before the anti-alias filter has filled. The prefilter is then unchanged.
   */
  push(waveform: Waveform): TimedWaveform | undefined {
    checkWaveform(waveform);
    const placed = this.continuity.place(waveform);
    const segment = placed.gap || !this.segment ? new PrefilterSegment(placed, this.settings, this.taps) : this.segment;
    if (placed.last && !segment.emitted && segment.wait > 0 && sampleCount(placed) <= segment.wait) {
      throw new Error(
        `The signal ends before the anti-alias filter's ${this.taps.length} samples are in. Lower the setting decimate.`,
      );
    }
    this.segment = segment;
    this.gapPending ||= this.continuity.isGap(placed, waveform);
    this.continuity.advance(placed);

    const { decimate } = this.settings;
    const delaySamples = (this.taps.length - 1) / 2;
    const block: TimedWaveform = {
      ...placed,
      sampleRate: placed.sampleRate / decimate,
      time: placed.time + (1000 * (segment.wait - delaySamples)) / placed.sampleRate,
      channels: byName(segment.names, (i) => segment.filter(i, placed.channels[segment.names[i]])),
      response: [...(placed.response ?? []), this.responseAt(placed.sampleRate)],
    };
    segment.wait += decimate * sampleCount(block) - sampleCount(placed);
    if (!sampleCount(block) && !block.last) return undefined;
    if (this.gapPending) block.gap = true;
    else delete block.gap;
    this.gapPending = false;
    segment.emitted = true;
    return block;
  }

  /** Ends the segment, so that the next block starts afresh. Samples inside the anti-alias filter are dropped. */
  flush(): void {
    this.continuity.end();
  }

  private responseAt(sampleRate: number): FilterResponse {
    const { lowPass, highPass, decimate } = this.settings;
    return {
      sampleRate,
      ...(lowPass ? { lowPass } : {}),
      ...(highPass ? { highPass } : {}),
      ...(decimate > 1 ? { bandwidth: (DECIMATION_PASSBAND * sampleRate) / decimate } : {}),
    };
  }
}
