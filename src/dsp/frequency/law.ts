import type { Bank } from '../observer/bank';
import type { Timing } from '../timing';
import type { LockIndicator } from './lock';
import type { Reference } from './reference';

/** What a frequency law may look at. */
export interface Loop {
  readonly timing: Timing;
  readonly bank: Bank;
  readonly reference: Reference;
  readonly lock: LockIndicator;
  readonly fundamentalSlot: number;
}

export interface LawSettings {
  readonly initialHz: number;
  readonly minHz: number;
  readonly maxHz: number;
  /** Γ in 1/s: on average, dω̂/dt = Γ(ω − ω̂). */
  readonly gain: number;
  readonly rateLimitHzPerSecond: number;
  /** The least |x₁|² to normalise by, in the signal's unit squared. Left out, it follows the signal. */
  readonly epsilon?: number;
}

export interface FrequencyLaw {
  /** The frequency for the bank to run at. */
  readonly loopHz: number;
  /** The best estimate of the signal's frequency. */
  readonly frequencyHz: number;
  /** The rate of change of frequency in Hz/s, positive when it rises. */
  readonly rocof: number;
  /** True while the frequency is held at an earlier value and is not being measured. */
  readonly holding: boolean;
  /** Present if the law moves the frequency at every sample. */
  afterSample?(): void;
  /** Returns true if the bank's state must be rebuilt from the last period, at `loopHz`. */
  afterTick(): boolean;
}

/**
 * One step of the frequency, with the rate limit and sign-correct anti-windup: a step towards the range is always
 * allowed, also from outside it, and a step away from it ends at the limit.
 */
export function limitedStep(frequencyHz: number, stepHz: number, seconds: number, settings: LawSettings): number {
  const maxStepHz = settings.rateLimitHzPerSecond * seconds;
  if (stepHz > 0) return Math.min(frequencyHz + Math.min(stepHz, maxStepHz), Math.max(frequencyHz, settings.maxHz));
  if (stepHz < 0) return Math.max(frequencyHz + Math.max(stepHz, -maxStepHz), Math.min(frequencyHz, settings.minHz));
  return frequencyHz;
}

/** No loop: the bank stays at one frequency. */
export const fixedFrequency = (frequencyHz: number): FrequencyLaw => ({
  loopHz: frequencyHz,
  frequencyHz,
  rocof: 0,
  holding: false,
  afterTick: () => false,
});
