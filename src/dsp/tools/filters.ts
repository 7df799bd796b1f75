import { type Complex, ONE, TAU, divide, polar, scale, subtract } from './complex';
import { sum } from './numbers';

/** A first-order low-pass with its pole at exp(−2π·cutoff / rate). Stable for any positive cutoff. */
export class OnePole {
  private readonly keep: number;

  constructor(
    cutoffHz: number,
    private readonly sampleRate: number,
  ) {
    this.keep = Math.exp((-TAU * cutoffHz) / sampleRate);
  }

  /** The output after `sample`, given the output before it. */
  next(output: number, sample: number): number {
    return sample + this.keep * (output - sample);
  }

  responseAt(frequencyHz: number): Complex {
    return scale(divide(ONE, subtract(ONE, polar(this.keep, (-TAU * frequencyHz) / this.sampleRate))), 1 - this.keep);
  }
}

/** The passband, as a share of the new rate. It is flat to 0.01 %, and what would alias into it is down by 80 dB. */
export const DECIMATION_PASSBAND = 0.45;
/** Kaiser's formulas for 82 dB over a transition from 0.45 to 0.55 of the new rate. */
const KAISER_BETA = 8.1;
const HALF_LENGTH_OUTPUTS = 26;

export function besselI0(x: number): number {
  let total = 1;
  for (let k = 1, term = 1; term > 1e-17 * total; k++) total += term *= (x / (2 * k)) ** 2;
  return total;
}

/** A symmetric windowed sinc with unit gain at DC. It delays by half its length and changes no phase otherwise. */
export function decimationTaps(factor: number): Float64Array {
  const half = HALF_LENGTH_OUTPUTS * factor;
  const taps = Array.from({ length: 2 * half + 1 }, (_, i) => {
    const x = (Math.PI * (i - half)) / factor;
    return (x ? Math.sin(x) / x : 1) * besselI0(KAISER_BETA * Math.sqrt(1 - ((i - half) / half) ** 2));
  });
  const total = sum(taps);
  return Float64Array.from(taps, (tap) => tap / total);
}
