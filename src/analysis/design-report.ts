/** The properties of a bank design, for the dialog's preview and for ports to other platforms. */
import { checker } from '../core/schema';
import { readOptions } from '../core/settings';
import { SAMPLE_RATE } from '../core/validate';
import { placeContinuous, polesAtSigma } from '../dsp/observer/gains';
import { stepErrors } from '../dsp/observer/response';
import { type Complex, TAU } from '../dsp/tools/complex';
import { BANK_LIBRARY_FIELDS, type BankOptions, type BankSettings } from './bank-settings';
import { type Design, designFor, UNIFORM_GAINS } from './design';

const RESPONSE_POINTS = 120;
const MAX_RESPONSE_SAMPLES = 50_000;

/** What `describeBank` returns: the speed, noise and gains of a design. */
export interface BankReport {
  /** The orders that the bank estimates, ascending. */
  orders: number[];
  /** σ of the paper's poles, ω(−σ ± jν). `null` for any other poles. */
  sigma: number | null;
  /** Milliseconds until every harmonic is within 1 % of a step in any one of them. */
  settlingTime: number;
  /** The noisiest order's response to white noise, over that of a one-cycle DFT. */
  noiseGain: number;
  /** A warning if the design amplifies noise badly. */
  warning: string | null;
  /** The paper's continuous gains: d(ŷ + j·q̂)/dt = νω̂ (j(ŷ + j·q̂) + (k + j·g) e). */
  gains: { order: number; k: number; g: number }[];
  /** The gain in d(dc)/dt = ω̂ · dcGain · e. It is 0 if DC is not estimated. */
  dcGain: number;
  /** The worst harmonic's error, in % of a step in the fundamental, against milliseconds. */
  stepResponse: { time: number; error: number }[];
}

function continuousGains({ poles, method, dc }: BankSettings, { tuning: { model, sigma } }: Design): Complex[] {
  if (poles) return placeContinuous(model, poles);
  if (sigma !== undefined) return placeContinuous(model, polesAtSigma(model, sigma));
  const gain = method === 'anf' ? UNIFORM_GAINS.anf : UNIFORM_GAINS.ssogi;
  return [{ re: dc ? gain / 2 : 0, im: 0 }, ...model.orders.map(() => ({ re: gain, im: 0 }))];
}

function stepResponse(
  { tuning, simulatedStepRad, settlingCycles }: Design,
  frequencyHz: number,
): BankReport['stepResponse'] {
  const samples = Math.min(MAX_RESPONSE_SAMPLES, (1.5 * settlingCycles * TAU) / simulatedStepRad);
  const perPoint = Math.ceil(samples / RESPONSE_POINTS);
  const errors = stepErrors(tuning, simulatedStepRad, tuning.model.orders.indexOf(1) + 1);
  return Array.from({ length: Math.ceil(samples / perPoint) }, (_, i) => ({
    time: (1000 * i * perPoint * simulatedStepRad) / (TAU * frequencyHz),
    error: 100 * Math.max(...Array.from({ length: perPoint }, () => errors.next().value)),
  }));
}

const checkSampleRate = checker('sampleRate', SAMPLE_RATE);

/**
 * Describes the bank that the options give, without running it on a signal.
 * @param options The bank's settings, as for `Analyser`.
 * @param sampleRate Samples per second.
 * @returns Its orders, settling time, noise gain, gains and step response.
 * @throws Error if an option or the rate is invalid, or the design cannot be met at this rate.
 */
export function describeBank(options: BankOptions, sampleRate: number): BankReport {
  checkSampleRate(sampleRate);
  const settings = readOptions(BANK_LIBRARY_FIELDS, options);
  const design = designFor(settings, sampleRate);
  const { orders } = design.tuning.model;
  const [dc, ...gains] = continuousGains(settings, design);
  return {
    orders: [...orders],
    sigma: design.tuning.sigma ?? null,
    settlingTime: (1000 * design.settlingCycles) / settings.frequency,
    noiseGain: design.noiseGain,
    warning: design.warning ?? null,
    gains: orders.map((order, i) => ({ order, k: gains[i].re / order, g: gains[i].im / order })),
    dcGain: dc.re,
    stepResponse: stepResponse(design, settings.frequency),
  };
}
