/** Settling time, and the σ that keeps a promised one. Times are in cycles of the fundamental. */
import { norm, TAU } from '../tools/complex';
import { Bank } from './bank';
import type { Model } from './gains';
import { errorEnvelope, errorNoiseGain, noiseGain, stepErrors } from './response';
import { aliasDistance, Tuning } from './tuning';

/** The error, as a share of the step, within which every harmonic must stay to count as settled. */
const SETTLED_BAND = 0.01;
/** The band that the search for σ aims at. It is narrower, since real steps move several orders at once. */
const DESIGN_BAND = 0.008;
/** The most noise gain allowed, against a DFT. Beyond it, the rounding of 16-bit samples alone fills the band. */
export const MAX_NOISE_GAIN = 1000;

/** The most orders times samples in one simulation, which then takes a few tens of milliseconds. */
const WORK_BUDGET = 3e6;
const ALL_PROBED_UP_TO = 16;
const SIGMA_RATIO = 1.2;
const HALVINGS = 6;

/** The slots whose steps settle last: the lowest orders, the highest, and the one with the closest neighbours. */
function probeSlots(tuning: Tuning, stepRad: number): number[] {
  const { orders } = tuning.model;
  const slots = orders.map((_, i) => i + 1);
  if (slots.length <= ALL_PROBED_UP_TO) return slots;
  const bank = new Bank(tuning, 0, stepRad);
  const crowded = slots.reduce((a, b) => (norm(bank.gain(b)) > norm(bank.gain(a)) ? b : a));
  return [...new Set([1, 2, orders.indexOf(1) + 1, crowded, slots.length])];
}

/** Samples until the error is inside the band for good. It stops early after `calmSamples` far inside the band. */
function samplesToSettle(errors: Iterator<number, never>, band: number, horizon: number, calmSamples: number): number {
  let settled = 0;
  for (let k = 1, calm = 0; k <= horizon && calm < calmSamples; k++) {
    const error = errors.next().value;
    if (!(error <= band)) settled = k + 1;
    calm = error < band / 10 ? calm + 1 : 0;
  }
  return settled;
}

/**
 * The cycles until a step's error stays within `band`, simulated where that is quick.
 * Slow designs get an upper bound, or Infinity if they have no σ.
 */
export function settlingCycles(tuning: Tuning, stepRad: number, band = SETTLED_BAND): number {
  const { sigma, model } = tuning;
  const samplesPerCycle = TAU / stepRad;
  const slots = probeSlots(tuning, stepRad);
  const affordable = WORK_BUDGET / model.orders.length;
  const simulate = (horizon: number, calmSamples: number): number =>
    Math.max(...slots.map((slot) => samplesToSettle(stepErrors(tuning, stepRad, slot), band, horizon, calmSamples)));
  if (sigma === undefined) {
    const samples = simulate(affordable, samplesPerCycle / spacing(model, stepRad));
    return samples > affordable ? Infinity : samples / samplesPerCycle;
  }
  const bound = Math.ceil(Math.log(errorEnvelope(tuning, sigma, stepRad) / band) / (sigma * stepRad));
  return (bound * slots.length <= affordable ? simulate(bound, Infinity) : bound) / samplesPerCycle;
}

const impulseSamples = (tuning: Tuning, stepRad: number, cycles: number): number =>
  Math.min(((cycles + 1) * TAU) / stepRad, WORK_BUDGET / tuning.model.orders.length);

/** The noisiest order's noise over that of a one-cycle DFT. `cycles` is the tuning's settling time. */
export const noiseAgainstDft = (tuning: Tuning, stepRad: number, cycles: number): number =>
  noiseGain(tuning, stepRad, impulseSamples(tuning, stepRad, cycles));

/** The power of the bank's error for white noise of power 1. `cycles` is the tuning's settling time. */
export const noiseInError = (tuning: Tuning, stepRad: number, cycles: number): number =>
  errorNoiseGain(tuning, stepRad, impulseSamples(tuning, stepRad, cycles));

/** The least distance between two modes, at most 1. Telling them apart takes 1 / spacing cycles. */
function spacing({ orders, dc }: Model, stepRad: number): number {
  const gaps = orders.map((order, i) => order - (orders[i - 1] ?? (dc ? 0 : -order)));
  return Math.min(1, ...gaps, aliasDistance(orders[orders.length - 1], stepRad));
}

export type SigmaSearch = { sigma: number } | { shortestCycles: number };

/** The smallest σ that settles within `cycles`, or the shortest time there is. */
export function findSigma(model: Model, stepRad: number, cycles: number): SigmaSearch {
  const cyclesAt = (sigma: number): number => settlingCycles(Tuning.fromSigma(model, sigma), stepRad, DESIGN_BAND);
  // Every search tries the same values of σ, so that a shortest time named in an error is then accepted.
  const rungOf = (sigma: number): number => Math.floor(Math.log(sigma) / Math.log(SIGMA_RATIO));
  const decayAlone = -Math.log(DESIGN_BAND) / (TAU * cycles);
  let shortestCycles = Infinity;
  for (let rung = rungOf(Math.min(decayAlone, spacing(model, stepRad))); rung <= rungOf(100); rung++) {
    const sigma = SIGMA_RATIO ** rung;
    const reached = cyclesAt(sigma);
    if (!(noiseAgainstDft(Tuning.fromSigma(model, sigma), stepRad, reached) <= MAX_NOISE_GAIN)) break;
    if (reached <= cycles) return { sigma: lowestPassing(sigma, (candidate) => cyclesAt(candidate) <= cycles) };
    shortestCycles = Math.min(shortestCycles, reached);
  }
  return { shortestCycles };
}

function lowestPassing(known: number, passes: (sigma: number) => boolean): number {
  let [low, high] = [known / SIGMA_RATIO, known];
  for (let i = 0; i < HALVINGS; i++) {
    const middle = (low + high) / 2;
    if (passes(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** The σ for when no settling time is set. It settles in one beat of the closest modes: one cycle for whole orders. */
export const defaultSigma = (model: Model, stepRad: number): number =>
  (spacing(model, stepRad) * -Math.log(DESIGN_BAND)) / TAU;
