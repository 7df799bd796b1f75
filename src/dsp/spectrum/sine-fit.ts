import { TAU } from '../tools/complex';
import { mean, sum } from '../tools/numbers';

const PERIODS_TRIED = 40;
const MAX_POINTS = 160;

/**
 * The share of a signal's AC power that the best sine with a period in the range leaves over. It looks at the first two
 * of the longest cycles. It is 1 for a constant, and for less than one of the shortest.
 */
export function distortionShare(samples: Float64Array, shortestSamples: number, longestSamples: number): number {
  const length = Math.min(samples.length, Math.round(2 * longestSamples));
  if (length < shortestSamples) return 1;
  const stride = Math.ceil(length / MAX_POINTS);
  const centred = (valueAt: (k: number) => number): number[] => {
    const values = Array.from({ length: Math.ceil(length / stride) }, (_, i) => valueAt(i * stride));
    const average = mean(values);
    return values.map((value) => value - average);
  };
  const dot = (a: number[], b: number[]): number => sum(a.map((value, i) => value * b[i]));
  const y = centred((k) => samples[k]);
  let explained = 0;
  for (let i = 0; i <= PERIODS_TRIED; i++) {
    const stepRad = TAU / (shortestSamples + ((longestSamples - shortestSamples) * i) / PERIODS_TRIED);
    const [c, s] = [Math.cos, Math.sin].map((wave) => centred((k) => wave(stepRad * k)));
    const [cc, ss, cs, yc, ys] = [dot(c, c), dot(s, s), dot(c, s), dot(y, c), dot(y, s)];
    explained = Math.max(explained, (yc * yc * ss - 2 * yc * ys * cs + ys * ys * cc) / (cc * ss - cs * cs) || 0);
  }
  return explained > 0 ? Math.max(0, 1 - explained / dot(y, y)) : 1;
}
