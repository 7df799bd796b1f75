import type { Timing } from '../timing';
import { angle, type Complex, magnitude, wrapAngle } from '../tools/complex';
import { Ring } from '../tools/ring';

/** The share by which the fundamental may move in a cycle: 0.24 Hz off at 50 Hz, or 1.5 % in its neighbour. */
const STEADY_DRIFT = 0.03;
/** The drift allowed without an FLL. It is smaller, because nothing corrects a frequency error. */
const FIXED_BANK_DRIFT = 0.015;
/** The extra drift allowed for noise, in standard deviations. */
const NOISE_DEVIATIONS = 3;
/**
 * The least share of the power that the fundamental must have. Without it, 400 Hz would lock a 50 Hz bank as order 8.
 */
const MIN_FUNDAMENTAL_SHARE = 0.01;
/** The most error power, over the signal's power, that counts as a fit. For pure noise the share is about 1. */
const MAX_ERROR_SHARE = 0.15;
/** The factor by which the limits widen once in lock, so that the state does not flicker. */
const HYSTERESIS = 2;
/**
 * How long a fit must last to count. After a loss of lock it is much longer, since noise can look steady for a moment.
 */
const PROOF_CYCLES = 0.2;
const PROOF_CYCLES_WHEN_LOST = 3;
/** The cycles without a fit, beyond the bank's settling time, after which the lock counts as lost. */
const PATIENCE_CYCLES = 6;
/** The fundamental's fluctuation is averaged over this many cycles, so that only a lasting one counts. */
const FLUCTUATION_CYCLES = 10;

export interface Observation {
  readonly fundamental: Complex;
  /** The bank's mean squared error, scaled so that white noise gives its own power. */
  readonly errorPower: number;
  readonly signalPower: number;
  readonly periodSamples: number;
  /** The frequency loop is at the end of its range, so the true frequency may lie beyond. */
  readonly atLimit: boolean;
}

/** Judges whether the model fits the reference channel: a fundamental that is there and steady, and a small error. */
export class LockIndicator {
  fits = false;
  /** How far the bank had to turn the fundamental in the last tick, beyond its own frequency. */
  slipRad = 0;
  private totalSlipRad = 0;
  private phaseRad = 0;
  private errorPower = 0;
  private fluctuationPower = 0;
  private goodTicks = 0;
  private unfitTicks = 0;
  private readonly slips: Ring;
  private readonly amplitudes: Ring;
  private readonly patienceTicks: number;

  constructor(
    private readonly timing: Timing,
    settlingCycles: number,
  ) {
    this.slips = new Ring(timing.ticksIn(timing.longestPeriodSamples) + 1);
    this.amplitudes = new Ring(timing.ticksIn(timing.longestPeriodSamples) + 1);
    this.patienceTicks = (settlingCycles + PATIENCE_CYCLES) * timing.cycleTicks;
  }

  get lost(): boolean {
    return this.unfitTicks > this.patienceTicks;
  }

  /** True if the lock is lost and the latest tick did not fit either. */
  get adrift(): boolean {
    return this.lost && this.goodTicks === 0;
  }

  /** How far noise moves the fundamental, as a share of it. */
  get noiseShare(): number {
    return Math.sqrt((4 * this.errorPower) / this.timing.cycleSamples) / this.amplitudes.ago(0);
  }

  /**
   * How far the fundamental's amplitude moves in a cycle, as an RMS share of it. A tone beside the fundamental moves
   * its phase just as far, while a true change of frequency leaves the amplitude alone.
   */
  get fluctuationShare(): number {
    return Math.sqrt(this.fluctuationPower);
  }

  /** Adds the latest tick to `fluctuationShare`. Call it only while the signal is undisturbed. */
  learnFluctuation(): void {
    const { cycleTicks } = this.timing;
    const change = this.fits ? 1 - this.amplitudes.ago(cycleTicks) / this.amplitudes.ago(0) : 0;
    this.fluctuationPower += (change * change - this.fluctuationPower) / (FLUCTUATION_CYCLES * cycleTicks);
  }

  /** Takes one tick's observation. `turnRad` is the bank's own turn in this tick. */
  tick(observation: Observation, turnRad: number): void {
    const { fundamental, errorPower } = observation;
    const phaseRad = angle(fundamental);
    this.slipRad = wrapAngle(phaseRad - this.phaseRad - turnRad);
    this.phaseRad = phaseRad;
    this.totalSlipRad += this.slipRad;
    this.slips.push(this.totalSlipRad);
    this.amplitudes.push(magnitude(fundamental));
    this.errorPower += ((errorPower - this.errorPower) * 2) / this.timing.cycleTicks;

    this.goodTicks = this.looksGood(observation) ? this.goodTicks + 1 : 0;
    const proofTicks = (this.lost ? PROOF_CYCLES_WHEN_LOST : PROOF_CYCLES) * this.timing.cycleTicks;
    this.fits = this.goodTicks > (this.fits ? 0 : proofTicks);
    this.unfitTicks = this.fits ? 0 : this.unfitTicks + 1;
  }

  /** Starts over from a bank that was rebuilt on a period known to repeat, which is proof of steadiness. */
  resume(observation: Observation): void {
    const { fundamental, errorPower } = observation;
    this.phaseRad = angle(fundamental);
    this.slips.fill(this.totalSlipRad);
    this.amplitudes.fill(magnitude(fundamental));
    this.errorPower = errorPower;
    this.fits = !this.lost && this.looksGood(observation);
    this.goodTicks = 0;
  }

  /** Restarts the wait for a fit, so that a new signal gets the full time to settle. */
  restart(): void {
    this.fits = false;
    this.goodTicks = 0;
    this.unfitTicks = 0;
  }

  private looksGood({ signalPower, periodSamples, atLimit }: Observation): boolean {
    if (atLimit) return false;
    const slack = this.fits ? HYSTERESIS : 1;
    const amplitude = this.amplitudes.ago(0);
    if (!(amplitude ** 2 * slack > 2 * MIN_FUNDAMENTAL_SHARE * signalPower)) return false;
    if (!(this.errorPower < slack * MAX_ERROR_SHARE * signalPower)) return false;
    const periodTicks = this.timing.ticksIn(periodSamples);
    const turned = this.totalSlipRad - this.slips.ago(periodTicks);
    const grown = 1 - this.amplitudes.ago(periodTicks) / amplitude;
    const drift = this.timing.isFixed ? FIXED_BANK_DRIFT : STEADY_DRIFT;
    return Math.sqrt(turned * turned + grown * grown) < slack * (drift + NOISE_DEVIATIONS * this.noiseShare);
  }
}
