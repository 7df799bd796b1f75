import { Bank } from '../observer/bank';
import { Tuning } from '../observer/tuning';
import { nufft } from '../spectrum/nufft';
import { Timing } from '../timing';
import { TAU } from '../tools/complex';
import { tabulate } from '../tools/lists';
import { median } from '../tools/numbers';
import { Ring } from '../tools/ring';

/** Judges from the bank's error whether the model fits one channel. White noise, which fills all bins alike, does not count. */

/** The model does not fit while the error has this share of the signal's peak in DC or the fundamental, or in another order. */
const MAX_MISFIT = { fundamental: 0.015, harmonic: 0.01 };
/** The least share of the peak, in an order above the highest, that is worth more resonators. */
const MIN_HIDDEN_SHARE = 0.0005;
/** A bin stands out from the noise at this many times the median. */
const MIN_PROMINENCE = 5;
/** A step leaves an error in this many cycles. Other detectors tell of that, and sooner. */
const STEP_CYCLES = 2;
/** An error whose power falls by this factor in a cycle is the tail of a large step. */
const FADING_POWER_RATIO = 100;
/** A beat passes through zero, so a large error must look like noise for this many cycles. It is then looked at less often. */
const PROOF_CYCLES = 4;
/** With DC, the widest bank has 128 slots. */
const MAX_HIDDEN_ORDER = 127;
/** Above this σ, more orders would make the bank much noisier. The default has 0.77. */
const MAX_WIDENED_SIGMA = 0.9;

/** The order up to which a bank may add hidden ones, or 0. Only an unbroken row of orders keeps its settling time then. */
export function highestHiddenOrder({ model, sigma = Infinity }: Tuning, { cycleSamples }: Timing): number {
  const highest = Math.min(MAX_HIDDEN_ORDER, Math.floor((cycleSamples - 1) / 2));
  const isRow = model.orders.every((order, i) => order === i + 1);
  return isRow && sigma <= MAX_WIDENED_SIGMA && highest > model.orders.length ? highest : 0;
}

export class Fit {
  fits = true;
  /** The error has shown orders above the highest. */
  needsHiddenOrders = false;
  /** For how many cycles the error has been large enough to hold a misfit, and for how many of them it has held none. */
  largeCycles = 0;
  private goodCycles = 0;
  private lastErrorPower = 0;

  /** `highestOrder` is the highest that the bank may add, or 0. */
  constructor(
    private readonly bank: Bank,
    private readonly highestOrder: number,
  ) {}

  isLarge(errorPower: number, signalPeak: number): boolean {
    return 2 * errorPower > (0.7 * MAX_MISFIT.harmonic * Math.min(1, this.bank.errorGain) * signalPeak) ** 2;
  }

  endCycle(errors: Ring | undefined, errorPower: number, signalPeak: number): void {
    const isFading = FADING_POWER_RATIO * errorPower < this.lastErrorPower;
    this.lastErrorPower = errorPower;
    if (!this.isLarge(errorPower, signalPeak)) {
      this.largeCycles = this.goodCycles = 0;
      this.fits = true;
    } else if (++this.largeCycles > STEP_CYCLES && errors && !isFading) {
      const isDue = this.goodCycles < PROOF_CYCLES || this.goodCycles % PROOF_CYCLES === 0;
      this.goodCycles = !isDue || this.look(errors, signalPeak) ? this.goodCycles + 1 : 0;
      this.fits = this.goodCycles >= (this.fits ? 1 : PROOF_CYCLES);
    }
  }

  /** Looks at the newest cycle of errors. True if it shows no misfit. */
  look(errors: Ring, signalPeak: number): boolean {
    const { stepRad, errorGain, tuning } = this.bank;
    const { orders, dc } = tuning.model;
    const periodSamples = TAU / stepRad;
    const binCount = Math.floor(Math.min(periodSamples / 2, MAX_HIDDEN_ORDER)) + 1;
    const { cos, sin } = nufft(errors.last(Math.round(periodSamples)), periodSamples, binCount);
    const shares = tabulate(binCount, (k) => (2 * Math.sqrt(cos[k] ** 2 + sin[k] ** 2)) / (periodSamples * signalPeak));
    const noise = MIN_PROMINENCE * median(shares);
    const largest = (bins: readonly number[], floor = noise): number =>
      bins.reduce((most, share) => (share > floor && share > most ? share : most), 0);

    // Above the orders the error has more noise. Every second bin there may hold an order, so a low rank stands for it.
    const higher = shares.slice(Math.floor(orders[orders.length - 1]) + 1, this.highestOrder + 1).sort((a, b) => a - b);
    const above = largest(higher, Math.max(noise, 2 * MIN_PROMINENCE * higher[higher.length >> 2]));
    this.needsHiddenOrders ||= above > MIN_HIDDEN_SHARE;
    return (
      above <= MAX_MISFIT.harmonic &&
      largest([dc ? shares[0] / 2 : 0, shares[1]]) <= MAX_MISFIT.fundamental * errorGain &&
      largest(orders.map((order) => (order > 1 ? shares[order] : 0))) <= MAX_MISFIT.harmonic * errorGain
    );
  }
}
