/** One phase's filters, and how far they can be trusted. */
import { type Moments, sumOf } from '../../dsp/spectrum/cycle-mean';
import { type Lamp, Sensation } from './sensation';

/** For this long after a start, Pinst is mostly the filters' own transient, and is not counted. */
const BLIND_SECONDS = 5;
/** For this long after a start or an event, it still has a trace of it. */
export const SETTLING_SECONDS = 12;
/** The lag of the recent power. */
const RECENT_SECONDS = 2;
/** Two powers are far apart if they differ by this share, as in a dip or swell. They agree within the other. */
const POWER_SHARE = { far: 0.2, agreeing: 0.03 };

export interface Tuning {
  readonly lamp: Lamp;
  readonly gridHz: 50 | 60;
}

/** Of a portion of whole cycles. */
export function portionMoments(samples: Float64Array): Moments {
  const mean = sumOf(samples, undefined, 0, samples.length) / samples.length;
  return { mean, variance: Math.max(0, sumOf(samples, samples, 0, samples.length) / samples.length - mean * mean) };
}

export const powersAgree = (a: number, b: number): boolean => Math.abs(a - b) < POWER_SHARE.agreeing * b;

export class FlickerPhase {
  readonly sensation: Sensation;
  /** The voltage's mean square over the last few seconds. */
  recentPower: number;
  /** For how long a dip or swell has kept the filters' long-term level away from the voltage. That level scales Pinst. */
  offLevelSeconds = 0;
  private seconds = 0;
  private calmSeconds = Infinity;

  constructor(
    { lamp, gridHz }: Tuning,
    private readonly sampleRate: number,
    { mean, variance }: Moments,
  ) {
    this.sensation = new Sensation(lamp, gridHz, sampleRate, variance, mean);
    this.recentPower = variance;
  }

  get isBlind(): boolean {
    return this.seconds <= BLIND_SECONDS;
  }

  get isSettling(): boolean {
    return this.seconds < SETTLING_SECONDS;
  }

  /** Gives Pinst for a portion of whole cycles, whose mean square is `power`. The result is valid until the next call. */
  push(portion: Float64Array, power: number): Float64Array {
    const seconds = portion.length / this.sampleRate;
    const { meanSquare } = this.sensation;
    this.seconds += seconds;
    this.recentPower += (seconds / RECENT_SECONDS) * (power - this.recentPower);
    this.calmSeconds = Math.abs(power - meanSquare) > POWER_SHARE.far * meanSquare ? 0 : this.calmSeconds + seconds;
    const isBack = this.calmSeconds >= SETTLING_SECONDS && powersAgree(this.recentPower, meanSquare);
    if (isBack) this.offLevelSeconds = 0;
    else if (this.offLevelSeconds || !this.calmSeconds) this.offLevelSeconds += seconds;
    return this.sensation.push(portion);
  }
}
