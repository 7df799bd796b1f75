/**
 * A Fourier transform whose period is no whole number of samples (a non-uniform FFT of type 1). Each sample is spread
 * onto a grid with a power of two of points in the period. One FFT follows, and the spreading is divided out.
 * The error is under a millionth of the largest component, at any frequency and any sample rate.
 */
import FFT from 'fft.js';
import { zeros } from '../tools/lists';
import { Memo } from '../tools/memo';
import { gridOf, spread, WIDTH, windowSpectrum } from './spreading';

/** Grid points per wanted bin, at least. */
const MIN_POINTS_PER_BIN = 3.3;
const MAX_CACHED_PLANS = 8;

function planFor(points: number) {
  const padded = gridOf(points + WIDTH + 1);
  return {
    fft: new FFT(points),
    padded,
    grid: padded.subarray(WIDTH / 2 - 1, WIDTH / 2 - 1 + points),
    spectrum: new Float64Array(2 * points),
    // The sign moves the origin from the grid's start to its middle.
    gains: Float64Array.from({ length: points / 2 }, (_, k) => (k % 2 ? -1 : 1) / windowSpectrum(k / points)),
  };
}

const plans = new Memo<number, ReturnType<typeof planFor>>(MAX_CACHED_PLANS);

/** Σ y·cos and Σ y·sin of 2πkn / period for each bin k, where n counts from the middle of the samples. */
export interface FourierSums {
  readonly cos: number[];
  readonly sin: number[];
}

/** The first `binCount` bins. There may be at most one sample more than `periodSamples`. */
export function nufft(samples: Float64Array, periodSamples: number, binCount: number): FourierSums {
  const points = 2 ** Math.ceil(Math.log2(Math.max(2 * WIDTH, MIN_POINTS_PER_BIN * binCount)));
  const { fft, padded, grid, spectrum, gains } = plans.get(points, () => planFor(points));
  const step = points / periodSamples;
  spread(samples, padded.fill(0), Math.max(0, (points - (samples.length - 1) * step) / 2), step);
  // The grid is a circle, so what fell off one end belongs at the other.
  const lead = WIDTH / 2 - 1;
  for (let i = 0; i < lead; i++) padded[points + i] += padded[i];
  for (let i = lead; i <= WIDTH; i++) padded[i] += padded[points + i];
  fft.realTransform(spectrum, grid);
  const cos = zeros(binCount);
  const sin = zeros(binCount);
  for (let k = 0; k < binCount; k++) {
    cos[k] = gains[k] * spectrum[2 * k];
    sin[k] = -gains[k] * spectrum[2 * k + 1];
  }
  return { cos, sin };
}
