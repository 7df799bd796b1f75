import type { Timing } from '../timing';
import { Ring } from '../tools/ring';

/** The points per cycle that a comparison uses at any sample rate, which bounds its cost. */
const POINTS_PER_CYCLE = 64;
/** Samples that the interpolation reads on either side of a fractional lag. */
export const INTERPOLATION_REACH = 2;
/** The cubic's worst error over the fourth difference: 3/128 for slow signals, twice that near half the sample rate. */
const ERROR_PER_FOURTH_DIFFERENCE = 3 / 64;

/**
 * The last few cycles of one channel, for comparing the signal with itself a period earlier. A moving average takes
 * out noise and what lies too near half the sample rate to interpolate. It leaves a periodic signal periodic.
 */
export class DelayLine {
  /** Samples between two points of a comparison. */
  readonly stride: number;
  readonly smoothingSamples: number;
  private readonly smoothingWeight: number;
  private readonly raw: Ring;
  private readonly smooth: Ring;
  private runningSum = 0;
  /** The newest lag that was asked for, and the cubic Lagrange weights for the four samples around it. */
  private readonly lag = { samples: NaN, whole: 0, w0: NaN, w1: NaN, w2: NaN, w3: NaN };

  constructor(timing: Timing) {
    this.stride = Math.max(1, Math.round(timing.cycleSamples / POINTS_PER_CYCLE));
    this.smoothingSamples = Math.max(2, this.stride);
    this.smoothingWeight = 1 / this.smoothingSamples;
    this.raw = new Ring(this.smoothingSamples);
    this.smooth = new Ring(
      2 * timing.longestPeriodSamples + timing.cycleSamples / 2 + 4 * (this.stride + INTERPOLATION_REACH),
    );
  }

  push(samples: Float64Array, from: number, to: number): void {
    const { raw, smooth, smoothingSamples, smoothingWeight } = this;
    let { runningSum } = this;
    for (let k = from, leaving = from - smoothingSamples; k < to; k++, leaving++) {
      runningSum += samples[k] - (leaving < from ? raw.ago(from - 1 - leaving) : samples[leaving]);
      smooth.push(runningSum * smoothingWeight);
    }
    raw.pushAll(samples, Math.max(from, to - smoothingSamples), to);
    this.runningSum = runningSum;
  }

  /** The square of y(t) − y(t − lag), `ago` samples before the newest. The lag may be fractional. */
  mismatchAt(lagSamples: number, ago: number): number {
    const { smooth, lag } = this;
    if (lagSamples !== lag.samples) this.setLag(lagSamples);
    const at = ago + lag.whole;
    const earlier =
      lag.w0 * smooth.ago(at - 1) + lag.w1 * smooth.ago(at) + lag.w2 * smooth.ago(at + 1) + lag.w3 * smooth.ago(at + 2);
    return (smooth.ago(ago) - earlier) ** 2;
  }

  /** The mean of `mismatchAt` over the newest `windowSamples`. */
  mismatch(lagSamples: number, windowSamples: number): number {
    let total = 0;
    let points = 0;
    for (let ago = 0; ago < windowSamples; ago += this.stride, points++) total += this.mismatchAt(lagSamples, ago);
    return total / points;
  }

  variance(windowSamples: number): number {
    const newest = this.smooth.ago(0);
    let total = 0;
    let squares = 0;
    let points = 0;
    for (let ago = 0; ago < windowSamples; ago += this.stride, points++) {
      const value = this.smooth.ago(ago) - newest;
      total += value;
      squares += value * value;
    }
    return squares / points - (total / points) ** 2;
  }

  /** The most that interpolating can add to a mismatch. It matters only at low sample rates. */
  interpolationError(windowSamples: number): number {
    const { smooth, stride } = this;
    let total = 0;
    let points = 0;
    for (let ago = 0; ago < windowSamples; ago += stride, points++) {
      const outer = smooth.ago(ago) + smooth.ago(ago + 4);
      const inner = smooth.ago(ago + 1) + smooth.ago(ago + 3);
      total += (outer - 4 * inner + 6 * smooth.ago(ago + 2)) ** 2;
    }
    return (ERROR_PER_FOURTH_DIFFERENCE ** 2 * total) / points;
  }

  private setLag(samples: number): void {
    const { lag } = this;
    lag.samples = samples;
    lag.whole = Math.floor(samples) | 0;
    const f = samples - lag.whole;
    lag.w0 = (-1 / 6) * f * (f - 1) * (f - 2);
    lag.w1 = ((f + 1) * (f - 1) * (f - 2)) / 2;
    lag.w2 = (-(f + 1) * f * (f - 2)) / 2;
    lag.w3 = (1 / 6) * (f + 1) * f * (f - 1);
  }
}
