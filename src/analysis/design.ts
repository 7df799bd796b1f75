/** Turns the bank's settings and a sample rate into a tuning, once for all streams that share them. */
import { orderName } from '../core/orders';
import { PARK_DISTANCE } from '../dsp/observer/bank';
import { type Model, modesOf } from '../dsp/observer/gains';
import {
  defaultSigma,
  findSigma,
  MAX_NOISE_GAIN,
  noiseAgainstDft,
  noiseInError,
  settlingCycles,
} from '../dsp/observer/settling';
import { aliasDistance, Tuning } from '../dsp/observer/tuning';
import { type Complex, conjugate, magnitude, subtract, TAU } from '../dsp/tools/complex';
import { Memo } from '../dsp/tools/memo';
import { significant } from '../dsp/tools/numbers';
import { type BankSettings, parseBankOrders } from './bank-settings';

const AUTO_ORDERS = 50;
/** The least distance, in orders, between an "auto" order and its alias: one order, less a rounding margin. */
const AUTO_ALIAS_DISTANCE = 0.999;
/** The gain l that the paper uses for the sSOGI and ANF banks. */
export const UNIFORM_GAINS = { ssogi: Math.SQRT2, anf: 1 };
/** The noise gain above which a design gets a warning. The paper's own tuning has 5.5 and is still usable. */
const NOISY_GAIN = 10;
const MAX_CACHED_DESIGNS = 64;

export interface Design {
  readonly tuning: Tuning;
  readonly settlingCycles: number;
  /** The noisiest order's response to white noise, over that of a one-cycle DFT. */
  readonly noiseGain: number;
  readonly errorNoiseGain: number;
  /** The turn per sample at which settling and noise were simulated. */
  readonly simulatedStepRad: number;
  readonly warning?: string;
}

function modelFor({ orders: setting, dc, frequency }: BankSettings, sampleRate: number): Model {
  const stepRad = (TAU * frequency) / sampleRate;
  const fitting = Math.floor((aliasDistance(0, stepRad) - AUTO_ALIAS_DISTANCE) / 2);
  const orders =
    parseBankOrders(setting) ?? Array.from({ length: Math.max(1, Math.min(AUTO_ORDERS, fitting)) }, (_, i) => i + 1);
  const highest = orders[orders.length - 1];
  if (aliasDistance(highest, stepRad) < PARK_DISTANCE + 0.2) {
    const advice =
      fitting >= 1
        ? `Use orders up to ${fitting}, or "auto".`
        : 'Check the sample rate: RMS readings give no harmonics.';
    throw new Error(
      `Order ${orderName(highest)} at ${frequency} Hz needs ${Math.ceil((2 * highest + 1) * frequency)} S/s, but the sample rate is ${sampleRate}. ${advice}`,
    );
  }
  return { orders, dc };
}

function checkPoles(model: Model, poles: readonly Complex[]): void {
  const needed = modesOf(model).length;
  if (poles.length !== needed)
    throw new Error(`The bank needs ${needed} poles, two per order and one for DC, but has ${poles.length}.`);
  const count = (at: Complex): number => poles.filter((pole) => magnitude(subtract(pole, at)) < 1e-9).length;
  for (const pole of poles) {
    const name = `The pole ${pole.re} ${pole.im < 0 ? '−' : '+'} ${Math.abs(pole.im)}j`;
    if (!(pole.re < 0)) throw new Error(`${name} is not stable. Its real part must be negative.`);
    if (count(pole) !== count(conjugate(pole))) throw new Error(`${name} lacks its conjugate.`);
  }
}

function tuningFor(
  { poles, method, sigma, settlingTime, frequency }: BankSettings,
  model: Model,
  stepRad: number,
): Tuning | Error {
  if (poles) {
    checkPoles(model, poles);
    return Tuning.fromPoles(model, poles);
  }
  if (method !== 'msogi') return Tuning.fromUniformGain(model, UNIFORM_GAINS[method]);
  if (sigma !== undefined) return Tuning.fromSigma(model, sigma);
  if (settlingTime === undefined) return Tuning.fromSigma(model, defaultSigma(model, stepRad));
  const found = findSigma(model, stepRad, (settlingTime * frequency) / 1000);
  if ('sigma' in found) return Tuning.fromSigma(model, found.sigma);
  const shortestMs = Math.ceil((10_000 * found.shortestCycles) / frequency + 1e-6) / 10;
  return new Error(
    `These orders cannot settle in ${settlingTime} ms. The shortest settlingTime is ${shortestMs} ms. Fewer orders can be faster.`,
  );
}

function compute(settings: BankSettings, model: Model, cycleSamples: number): Design | Error {
  // Well above the highest order the rate no longer matters, and a lower one is quicker to simulate.
  const simulatedStepRad = TAU / Math.min(cycleSamples, Math.max(400, 8 * model.orders[model.orders.length - 1]));
  const tuning = tuningFor(settings, model, simulatedStepRad);
  if (tuning instanceof Error) return tuning;
  const cycles = settlingCycles(tuning, simulatedStepRad);
  const noiseGain = noiseAgainstDft(tuning, simulatedStepRad, cycles);
  const noise = `This design amplifies noise ${Number.isFinite(noiseGain) ? significant(noiseGain, 2) : 'countless'} times as much as a one-cycle DFT`;
  const advice = 'Choose a longer settlingTime, a smaller sigma or orders further apart.';
  if (!(noiseGain <= MAX_NOISE_GAIN)) return new Error(`${noise}, which leaves nothing of the signal. ${advice}`);
  if (!Number.isFinite(cycles))
    return new Error('This design takes too long to settle. Use the mSOGI method, or orders further apart.');
  return {
    tuning,
    settlingCycles: cycles,
    noiseGain,
    errorNoiseGain: noiseInError(tuning, TAU / cycleSamples, cycles),
    simulatedStepRad,
    warning: noiseGain > NOISY_GAIN ? `${noise}. ${advice}` : undefined,
  };
}

const designs = new Memo<string, Design | Error>(MAX_CACHED_DESIGNS);

/**
 * The design for these settings at this rate. Throws if it cannot be met.
 * Designs and failures are cached by samples per cycle to three digits, since measured rates never repeat exactly.
 */
export function designFor(settings: BankSettings, sampleRate: number): Design {
  const model = modelFor(settings, sampleRate);
  const cycleSamples = significant(sampleRate / settings.frequency, 3);
  const { method, sigma, settlingTime, frequency, poles } = settings;
  const key = JSON.stringify([model, cycleSamples, method, sigma, settlingTime, frequency, poles]);
  const design = designs.get(key, () => compute(settings, model, cycleSamples));
  if (design instanceof Error) throw design;
  return design;
}
