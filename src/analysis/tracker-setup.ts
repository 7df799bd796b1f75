/** Fills in what the settings leave open, and builds the tracker for a stream. */
import type { Waveform } from '../core/messages';
import { FastLaw } from '../dsp/frequency/fast-law';
import { fixedFrequency, type FrequencyLaw, type LawSettings, type Loop } from '../dsp/frequency/law';
import { PaperLaw } from '../dsp/frequency/paper-law';
import type { Candidate } from '../dsp/frequency/reference';
import { PARK_DISTANCE } from '../dsp/observer/bank';
import { aliasDistance } from '../dsp/observer/tuning';
import { Timing } from '../dsp/timing';
import { TAU } from '../dsp/tools/complex';
import { Tracker } from '../dsp/tracker';
import type { BankSettings } from './bank-settings';
import type { Design } from './design';
import { checkFrequencyRange, DEFAULT_RANGE, type FllSettings } from './fll-settings';

/** The largest factor between the FLL's limits and the bank's frequency. Memory grows with the longest period. */
const MAX_RANGE_RATIO = 10;
/** Γ over the bank's frequency, for a bank that settles in one cycle. It leaves the loop well damped. */
const GAIN_PER_HZ = 0.8;
/** The paper's values for the laws it compares with, and its rate limit, at 50 Hz. */
const PAPER = { sfllGainPerHz: 46 / 50, unnormalisedGain: 0.5, rateLimitHzPerSecond: 10_000 };

function defaultGain(law: FllSettings['law'], nominalHz: number, design: Design): number {
  if (law === 'sfll') return PAPER.sfllGainPerHz * nominalHz;
  if (law === 'sfll-unnormalised') return PAPER.unnormalisedGain;
  return (GAIN_PER_HZ * nominalHz) / Math.max(1, design.settlingCycles);
}

function lawSettings(fll: FllSettings, bank: BankSettings, design: Design, sampleRate: number): LawSettings {
  const settings = {
    minHz: fll.minFrequency ?? DEFAULT_RANGE.min * bank.frequency,
    maxHz: fll.maxFrequency ?? DEFAULT_RANGE.max * bank.frequency,
    initialHz: fll.initialFrequency ?? bank.frequency,
    gain: fll.gain ?? defaultGain(fll.law, bank.frequency, design),
    rateLimitHzPerSecond: fll.rateLimit ?? (fll.law === 'mfll' ? PAPER.rateLimitHzPerSecond : Infinity),
    epsilon: fll.epsilon,
  };
  checkFrequencyRange(settings.minHz, settings.maxHz);
  const lowestHz = Math.min(settings.minHz, settings.initialHz);
  const highestHz = Math.max(settings.maxHz, settings.initialHz);
  if (lowestHz * MAX_RANGE_RATIO < bank.frequency || highestHz > MAX_RANGE_RATIO * bank.frequency) {
    throw new Error(
      `The FLL's ${lowestHz} to ${highestHz} Hz are too far from the bank's ${bank.frequency} Hz. Set the bank's frequency.`,
    );
  }
  // The highest order that must fit the sample rate. The bank parks (switches off) any other that does not.
  const essential = bank.poles ? Math.max(...design.tuning.model.orders) : 1;
  if (aliasDistance(essential, (TAU * highestHz) / sampleRate) < PARK_DISTANCE) {
    throw new Error(
      `${sampleRate} S/s is too slow for order ${essential} at ${highestHz} Hz. Lower maxFrequency, or sample faster.`,
    );
  }
  return settings;
}

/** Builds the tracker for a segment. Throws if the FLL's range or reference does not suit the bank or the block. */
export function createTracker(
  block: Waveform,
  bank: BankSettings,
  fll: FllSettings | undefined,
  design: Design,
  candidates: readonly Candidate[],
): Tracker {
  const names = Object.keys(block.channels);
  const law = fll && lawSettings(fll, bank, design, block.sampleRate);
  const createLaw = (loop: Loop): FrequencyLaw => {
    if (!law) return fixedFrequency(bank.frequency);
    return fll.law === 'fast' ? new FastLaw(loop, law) : new PaperLaw(fll.law, loop, law);
  };
  return new Tracker({
    timing: new Timing(block.sampleRate, bank.frequency, law?.minHz, law?.maxHz),
    tuning: design.tuning,
    settlingCycles: design.settlingCycles,
    errorNoiseGain: design.errorNoiseGain,
    channelCount: names.length,
    maxTones: bank.method === 'msogi' && !bank.poles && (fll?.law ?? 'fast') === 'fast' ? bank.tones : 0,
    candidates,
    createLaw,
  });
}
