import { Tuning } from '../observer/tuning';
import { nufft } from '../spectrum/nufft';
import { Timing } from '../timing';
import { tabulate } from '../tools/lists';
import { median } from '../tools/numbers';
import { Ring } from '../tools/ring';

/** Reads from one cycle of the bank's error what the model lacks. White noise, which fills all bins alike, does not count. */

/** A bin stands out from the noise at this many times the median. */
const MIN_PROMINENCE = 5;

/** Amplitudes, in the signal's unit. */
export interface Misfit {
  /** The largest in the fundamental, in any other order of the bank, and in any order above the bank's. */
  readonly fundamental: number;
  readonly harmonic: number;
  readonly above: number;
}

/** `orders` are the bank's. The orders above them are looked at up to `highestOrder`. */
export function misfitOf(errors: Ring, periodSamples: number, orders: readonly number[], highestOrder: number): Misfit {
  const binCount = Math.floor(Math.min(periodSamples / 2, MAX_HIDDEN_ORDER)) + 1;
  const { cos, sin } = nufft(errors.last(Math.round(periodSamples)), periodSamples, binCount);
  const sizes = tabulate(binCount, (k) => ((k ? 2 : 1) * Math.sqrt(cos[k] ** 2 + sin[k] ** 2)) / periodSamples);
  const noise = MIN_PROMINENCE * median(sizes);
  const largest = (bins: readonly number[]): number =>
    bins.reduce((most, size) => (size > noise && size > most ? size : most), 0);
  return {
    fundamental: largest([sizes[1]]),
    harmonic: largest(orders.map((order) => (order > 1 ? sizes[order] : 0))),
    above: largest(sizes.slice(Math.floor(orders[orders.length - 1]) + 1, highestOrder + 1)),
  };
}

/** With DC, the widest bank has 128 slots. */
export const MAX_HIDDEN_ORDER = 127;
/** Above this σ, more orders would make the bank much noisier. The default has 0.77. */
const MAX_WIDENED_SIGMA = 0.9;

/** The order up to which a bank may add hidden ones, or 0. Only an unbroken row of orders keeps its settling time then. */
export function highestHiddenOrder({ model, sigma = Infinity }: Tuning, { cycleSamples }: Timing): number {
  const highest = Math.min(MAX_HIDDEN_ORDER, Math.floor((cycleSamples - 1) / 2));
  const isRow = model.orders.every((order, i) => order === i + 1);
  return isRow && sigma <= MAX_WIDENED_SIGMA && highest > model.orders.length ? highest : 0;
}
