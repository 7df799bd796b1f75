/** The frequency of a signal's fundamental, from the samples of one window. */
import { type Complex, TAU, add, magnitude, scale } from '../tools/complex';
import { goertzelFive } from './goertzel';
import { nufft } from './nufft';

/** With fewer cycles, DC and order 2 reach into the bins that place the fundamental. */
export const MIN_CYCLES = 3;
/** The strongest frequency is looked for in this many bins at most. */
const MAX_SEARCHED_BINS = 2400;

export interface Peak {
  /** How far the peak lies above the bin that was asked for, in bins. */
  readonly offset: number;
  /** 0 for a steady sine. It grows when amplitude or phase change inside the window. */
  readonly spread: number;
}

const underHann = (bins: readonly Complex[], i: number): number =>
  magnitude(add(bins[i], scale(add(bins[i - 1], bins[i + 1]), 0.5)));

/** Places the peak near bin `cycles` from three bins under a Hann window. The formula is exact for a steady sine. */
export function interpolatePeak(samples: Float64Array, cycleSamples: number, cycles: number): Peak {
  const binRad = TAU / (cycles * cycleSamples);
  const bins = goertzelFive(samples, (cycles - 2) * binRad, binRad);
  const below = underHann(bins, 1);
  const at = underHann(bins, 2);
  const above = underHann(bins, 3);
  return { offset: (2 * (above - below)) / (below + 2 * at + above), spread: Math.abs((below + above) / at - 1) };
}

/** The strongest bin between two frequencies in cycles per sample, and its neighbourhood's share of the AC power. */
export function strongestBin(samples: Float64Array, from: number, to: number): { frequency: number; share: number } {
  const { length } = samples;
  const binCount = Math.min(Math.ceil(to * length) + 2, Math.ceil(length / 2), MAX_SEARCHED_BINS);
  const sums = nufft(samples, length, binCount);
  const squareAt = (k: number): number => (k > 0 && k < binCount ? sums.cos[k] ** 2 + sums.sin[k] ** 2 : 0);
  let best = Math.max(1, Math.round(from * length));
  for (let k = best; k <= Math.round(to * length) && k < binCount; k++) if (squareAt(k) > squareAt(best)) best = k;
  const energy = samples.reduce((total, sample) => total + (sample - sums.cos[0] / length) ** 2, 0);
  const near = squareAt(best - 1) + squareAt(best) + squareAt(best + 1);
  return { frequency: (best + offsetBetweenBins(squareAt, best)) / length, share: (2 * near) / (length * energy) };
}

/** How far a tone lies from its strongest bin under a rectangular window, from −0.5 to 0.5. */
export function offsetBetweenBins(squareAt: (bin: number) => number, bin: number): number {
  const side = squareAt(bin + 1) > squareAt(bin - 1) ? 1 : -1;
  const neighbour = Math.sqrt(squareAt(bin + side));
  return side * Math.min(0.5, neighbour / (Math.sqrt(squareAt(bin)) + neighbour) || 0);
}
