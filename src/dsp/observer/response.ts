/** How a tuning answers a step and noise, found by running the bank itself. */
import { magnitude, norm, ONE, polar, subtract, TAU, ZERO } from '../tools/complex';
import { Bank } from './bank';
import { modesOf } from './gains';
import type { Tuning } from './tuning';

const SILENCE = Float64Array.of(0);
const IMPULSE = Float64Array.of(1);

/**
 * The worst harmonic's error after a unit step in `slot`, for the step's worst phase, one value per sample.
 * The error obeys the bank's own equations with no input. A cosine and a sine step span every phase.
 */
export function* stepErrors(tuning: Tuning, stepRad: number, slot: number): Generator<number, never> {
  const bank = new Bank(tuning, 2, stepRad);
  const before = Array.from({ length: slot }, () => ZERO);
  bank.load(0, [...before, ONE]);
  bank.load(1, [...before, { re: 0, im: 1 }]);
  for (;;) {
    bank.run(0, SILENCE, 0, 1);
    bank.run(1, SILENCE, 0, 1);
    yield worstError(bank);
  }
}

function worstError(bank: Bank): number {
  let worst = 0;
  for (let slot = 1; slot <= bank.orderCount; slot++) {
    // As the step's phase turns, the error traces an ellipse. This is its longer half-axis.
    const a = bank.phasor(0, slot);
    const b = bank.phasor(1, slot);
    const forward = magnitude({ re: a.re - b.im, im: a.im + b.re });
    const backward = magnitude({ re: a.re + b.im, im: a.im - b.re });
    worst = Math.max(worst, (forward + backward) / 2);
  }
  return worst;
}

/**
 * For the paper's poles: a factor G such that no step of any order leaves an error above G·exp(−σθk) at sample k.
 * The response is a sum over the poles, whose residues have the size of the gains. Cauchy–Schwarz bounds that sum.
 */
export function errorEnvelope(tuning: Tuning, sigma: number, stepRad: number): number {
  const bank = new Bank(tuning, 0, stepRad);
  const modes = modesOf(tuning.model);
  const radius = Math.exp(-sigma * stepRad);
  const roots = modes.map((mode) => polar(1, mode * stepRad));
  const poles = modes.map((mode) => polar(radius, mode * stepRad));
  const gains = modes.map(
    (mode) => magnitude(bank.gain(tuning.model.orders.indexOf(Math.abs(mode)) + 1)) / (mode ? 2 : 1),
  );
  const reach = roots.map((root) =>
    Math.sqrt(poles.reduce((total, pole, k) => total + gains[k] / norm(subtract(pole, root)), 0)),
  );
  const fromStep = Math.max(...reach);
  const intoHarmonic = Math.max(...reach.map((value, m) => value * gains[m]));
  return 2 * fromStep * intoHarmonic * radius ** (2 - modes.length);
}

/** The power of the bank's error for white noise of power 1. */
export function errorNoiseGain(tuning: Tuning, stepRad: number, samples: number): number {
  const impulse = new Float64Array(Math.ceil(samples)).fill(1, 0, 1);
  return new Bank(tuning, 1, stepRad).run(0, impulse, 0, impulse.length);
}

/** The noisiest order's response to white noise over that of a one-cycle DFT, from `samples` of impulse response. */
export function noiseGain(tuning: Tuning, stepRad: number, samples: number): number {
  const bank = new Bank(tuning, 1, stepRad);
  const energies = new Float64Array(bank.orderCount);
  for (let k = 0; k < samples; k++) {
    bank.run(0, k ? SILENCE : IMPULSE, 0, 1);
    for (let i = 0; i < energies.length; i++) energies[i] += norm(bank.phasor(0, i + 1));
  }
  const dftEnergy = 4 / (TAU / stepRad);
  return Math.sqrt(Math.max(...energies) / dftEnergy);
}
