import type { Estimate, Waveform } from '../core/messages';
import { type Options, type Settings, choice, number, text } from '../core/settings';
import { Timing } from '../dsp/timing';
import { BANK_FIELDS } from './bank-settings';

/** The frequency range over the bank's frequency. For 50 Hz it runs from the paper's 39 Hz to above class A's 69 Hz. */
export const DEFAULT_RANGE = { min: 0.78, max: 1.4 };

const HERTZ = { unit: 'Hz', min: 0.5, max: 20_000, expert: true };

export const FLL_FIELDS = {
  law: choice({
    label: 'Law',
    default: 'fast',
    choices: {
      fast: 'Fast lock',
      mfll: 'mFLL (the paper’s)',
      sfll: 'sFLL (for comparison)',
      'sfll-unnormalised': 'sFLL, unnormalised (for comparison)',
    },
    hint: 'Fast lock finds the frequency within two cycles and holds it through faults.',
  }),
  reference: text({
    label: 'Reference',
    empty: 'first voltage, else the cleanest',
    hint: 'The channel that gives the frequency for all. If it dies, another voltage takes over.',
  }),
  minFrequency: number({
    ...HERTZ,
    label: 'Lowest',
    empty: '0.78 of the bank’s',
    hint: 'The lower end of the frequency range.',
  }),
  maxFrequency: number({
    ...HERTZ,
    label: 'Highest',
    empty: '1.4 of the bank’s',
    hint: 'The upper end of the frequency range.',
  }),
  initialFrequency: number({
    ...HERTZ,
    label: 'Start at',
    empty: 'the bank’s',
    hint: 'The frequency before the first sample.',
  }),
  gain: number({
    label: 'Gain Γ',
    unit: '1/s',
    min: 0,
    max: 1e6,
    empty: 'to suit the bank',
    expert: true,
    hint: 'The loop closes a frequency error at this rate. It is 40 for the default bank.',
  }),
  epsilon: number({
    label: 'Epsilon',
    min: 0,
    max: 1e30,
    empty: 'relative to the signal',
    expert: true,
    when: { law: ['mfll', 'sfll'] },
    hint: 'The least squared amplitude to normalise by, as in the paper.',
  }),
  rateLimit: number({
    label: 'Rate limit',
    unit: 'Hz/s',
    min: 1e-3,
    max: 1e12,
    empty: '10000 for the mFLL, else none',
    expert: true,
    hint: 'The fastest that the loop may move the frequency.',
  }),
};

export type FllSettings = Settings<typeof FLL_FIELDS>;
/**
 * Settings of the frequency-locked loop, all optional. Frequencies are in Hz, `gain` in 1/s and `rateLimit` in Hz/s.
 * `reference` names the channel that gives the frequency.
 */
export type FllOptions = Options<typeof FLL_FIELDS>;

/** Throws if both limits are given and the lower one is not below the upper one. */
export function checkFrequencyRange(minHz: number | undefined, maxHz: number | undefined): void {
  if (minHz !== undefined && maxHz !== undefined && minHz >= maxHz) {
    throw new Error(`The setting minFrequency (${minHz} Hz) must be below maxFrequency (${maxHz} Hz).`);
  }
}

/** The frequency of the bank that made an estimate. For a plain waveform it is the installation's, or the default. */
export const nominalHzOf = (block: Waveform): number =>
  (block as Estimate).design?.frequency ?? block.installation?.nominalFrequency ?? BANK_FIELDS.frequency.default;

/** The range in which an estimate's frequency may lie. */
export function frequencyRangeOf(estimate: Estimate): { minHz: number; maxHz: number } {
  const nominalHz = nominalHzOf(estimate);
  const [minHz, maxHz] = estimate.frequencyRange ?? [DEFAULT_RANGE.min * nominalHz, DEFAULT_RANGE.max * nominalHz];
  return { minHz, maxHz };
}

/** The time scales of the default range. Throws if the rate is too low to show a cycle. */
export function timingOf(sampleRate: number, nominalHz: number): Timing {
  if (sampleRate < 3 * nominalHz)
    throw new Error(
      `A voltage of ${nominalHz} Hz needs ${3 * nominalHz} S/s, but the sample rate is ${sampleRate}. RMS readings hold no waveform.`,
    );
  return new Timing(sampleRate, nominalHz, DEFAULT_RANGE.min * nominalHz, DEFAULT_RANGE.max * nominalHz);
}
