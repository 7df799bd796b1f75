/** The instantaneous flicker sensation Pinst of one voltage, after IEC 61000-4-15. */
import { Biquad } from '../../dsp/tools/biquad';
import { TAU } from '../../dsp/tools/complex';

/** The lamp-and-eye filters. Frequencies are in Hz, and `referencePercent` is the ΔU/U at 8.8 Hz that gives Pinst 1. */
const LAMPS = {
  '230': { k: 1.74802, damping: 4.05981, corners: [9.15494, 2.27979, 1.22535, 21.9], referencePercent: 0.25 },
  '120': { k: 1.6357, damping: 4.167375, corners: [9.077169, 2.939902, 1.394468, 17.31512], referencePercent: 0.321 },
};
export type Lamp = keyof typeof LAMPS;

const REFERENCE_HZ = 8.8;
const HIGH_PASS_HZ = 0.05;
const LOW_PASS_HZ = { 50: 35, 60: 42 };
/** The middle of the band, where the lamp's digital filter is made exact. */
const LAMP_EXACT_HZ = 20;
const LAG_SECONDS = { level: 27.3, memory: 0.3, offset: 2 };
/** The squares are averaged down to no less than this rate. The filters then cost little, and change by under 1 %. */
const MIN_FILTER_RATE = 1600;

function weightingFilters(lamp: Lamp, gridHz: 50 | 60, rate: number): Biquad[] {
  const { k, damping, corners } = LAMPS[lamp];
  const [w1, w2, w3, w4] = corners.map((hz) => TAU * hz);
  const cutoff = TAU * LOW_PASS_HZ[gridHz];
  const butterworth = [1, 3, 5].map(
    (n) =>
      new Biquad(
        [cutoff ** 2, 0, 0],
        [cutoff ** 2, 2 * cutoff * Math.sin((n * Math.PI) / 12), 1],
        rate,
        LOW_PASS_HZ[gridHz],
      ),
  );
  return [
    new Biquad([0, 1, 0], [TAU * HIGH_PASS_HZ, 1, 0], rate, HIGH_PASS_HZ),
    ...butterworth,
    new Biquad([0, k * w1, 0], [w1 ** 2, 2 * TAU * damping, 1], rate, LAMP_EXACT_HZ),
    new Biquad([1, 1 / w2, 0], [1, 1 / w3 + 1 / w4, 1 / (w3 * w4)], rate, LAMP_EXACT_HZ),
  ];
}

/** The share of the way that a lag goes in one step. */
const lagShare = (seconds: number, rate: number): number => -Math.expm1(-1 / (seconds * rate));

export class Sensation {
  /** The values of Pinst per second. */
  readonly rate: number;
  /** The newest Pinst. */
  value = 0;
  private readonly factor: number;
  private readonly filters: Biquad[];
  private readonly scale: number;
  private readonly open = { count: 0, total: 0, squares: 0 };
  private output = new Float64Array(0);

  /** It starts from the voltage's `meanSquare` and a converter's `offset`, and then follows both. */
  constructor(
    lamp: Lamp,
    gridHz: 50 | 60,
    sampleRate: number,
    public meanSquare: number,
    private offset: number,
  ) {
    this.factor = Math.max(1, Math.floor(sampleRate / MIN_FILTER_RATE));
    this.rate = sampleRate / this.factor;
    this.filters = weightingFilters(lamp, gridHz, this.rate);
    const gain = this.filters.reduce((total, filter) => total * filter.powerGainAt(REFERENCE_HZ), 1);
    const ripple = 1 / Math.hypot(1, TAU * 2 * REFERENCE_HZ * LAG_SECONDS.memory);
    this.scale = 2 / ((LAMPS[lamp].referencePercent / 100) ** 2 * gain * (1 + ripple));
  }

  /** Gives Pinst for these samples. The result is valid until the next call. */
  push(samples: Float64Array): Float64Array {
    const count = this.demodulate(samples);
    const { output, scale } = this;
    for (const filter of this.filters) filter.filter(output, count);
    const share = lagShare(LAG_SECONDS.memory, this.rate);
    let { value } = this;
    for (let k = 0; k < count; k++) output[k] = value += share * (scale * output[k] * output[k] - value);
    this.value = value;
    return output.subarray(0, count);
  }

  /** Puts u² over its long-term mean, less 1, into `output`. Gives how many values that makes. */
  private demodulate(samples: Float64Array): number {
    const { factor, rate, open } = this;
    if (this.output.length <= samples.length / factor)
      this.output = new Float64Array(Math.ceil(samples.length / factor) + 1);
    const { output } = this;
    const [levelShare, offsetShare] = [lagShare(LAG_SECONDS.level, rate), lagShare(LAG_SECONDS.offset, rate)];
    let { count, total, squares } = open;
    let { meanSquare, offset } = this;
    let written = 0;
    for (let k = 0; k < samples.length; k++) {
      const voltage = samples[k] - offset;
      total += voltage;
      squares += voltage * voltage;
      if (++count < factor) continue;
      const square = squares / factor;
      meanSquare += levelShare * (square - meanSquare);
      offset += (offsetShare * total) / factor;
      output[written++] = meanSquare > 0 ? square / meanSquare - 1 : 0;
      count = total = squares = 0;
    }
    Object.assign(open, { count, total, squares });
    [this.meanSquare, this.offset] = [meanSquare, offset];
    return written;
  }
}
