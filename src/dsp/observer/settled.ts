import type { Timing } from '../timing';

/** A change is an error of this many times the channel's usual power, and of over 1 % of its RMS. */
const JUMP_RATIO = 5;
const MIN_ERROR_SHARE = 0.01 ** 2;
/** The error of a step passes through zero, so it must stay small for this share of a cycle. */
const QUIET_CYCLES = 0.25;
/** The usual error is the third lowest of the last eight cycles' peaks, which a burst does not raise. */
const CYCLES = 8;
const RANK = 2;

/** Sorting eight numbers costs more than counting, for each, those below it. */
function valueAtRank(values: Float64Array, rank: number): number {
  let found = 0;
  for (let i = 0; i < values.length; i++) {
    let below = 0;
    for (let j = 0; j < values.length; j++) below += Number(values[j] < values[i]);
    if (below <= rank) found = Math.max(found, values[i]);
  }
  return found;
}

/** Tells from the bank's error whether a change in one channel is still passing through the bank. */
export class SettlingDetector {
  private readonly peaks = new Float64Array(CYCLES);
  private usualPower = 0;
  private peak = 0;
  private ticks = 0;
  private ticksToSettle: number;

  /** `signalPower` gives the channel's AC power. It is called only when the error is unusual. */
  constructor(
    private readonly timing: Timing,
    private readonly settlingCycles: number,
    private readonly signalPower: () => number,
  ) {
    this.ticksToSettle = settlingCycles * timing.cycleTicks;
  }

  /** `errorEnergy` is the sum of the squared errors since the last tick. */
  isSettled(errorEnergy: number): boolean {
    return this.ticksToSettle <= 0 && !this.isJump(errorEnergy);
  }

  tick(errorEnergy: number, periodSamples: number): void {
    const { cycleTicks, tickSamples } = this.timing;
    const wasSettled = this.ticksToSettle <= 0;
    if (!wasSettled) this.ticksToSettle--;
    if (this.isJump(errorEnergy)) {
      const quietTicks = Math.min(QUIET_CYCLES, this.settlingCycles) * cycleTicks;
      const settlingTicks = wasSettled ? (this.settlingCycles * periodSamples) / tickSamples : this.ticksToSettle;
      this.ticksToSettle = Math.max(settlingTicks, quietTicks);
    }
    this.peak = Math.max(this.peak, errorEnergy / tickSamples);
    if (++this.ticks % cycleTicks) return;
    this.peaks[this.ticks / cycleTicks - 1] = this.peak;
    this.usualPower = valueAtRank(this.peaks, RANK);
    this.peak = 0;
    this.ticks %= CYCLES * cycleTicks;
  }

  private isJump(errorEnergy: number): boolean {
    const excess = errorEnergy / this.timing.tickSamples - JUMP_RATIO * this.usualPower;
    return excess > 0 && excess > MIN_ERROR_SHARE * this.signalPower();
  }
}
