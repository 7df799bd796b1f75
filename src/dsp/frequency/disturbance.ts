import type { Timing } from '../timing';
import { Ring } from '../tools/ring';

/** The mismatch power, over the floor, that counts as a disturbance. Steady noise stays below it. */
const JUMP_RATIO = 5;
/**
 * The least mismatch that counts, over the signal's power. A phase jump of 0.4 % moves the frequency by under 0.1 Hz.
 */
const MIN_JUMP = 0.004 ** 2;
/** The short-term power is averaged over this share of a cycle, and over two points at least. */
const SHORT_TERM_CYCLES = 1 / 16;
/** The floor is the peak of this many half cycles, so that a spike which comes every few cycles belongs to it. */
const FLOOR_HALF_CYCLES = 10;
/**
 * The periods for which the detector pauses after a change: one for the comparison, and more for its average to fall.
 */
const ECHO_PERIODS = 1.75;

/**
 * Notices when a signal stops repeating. It takes the squared difference between the signal and itself one period
 * earlier, and trips when that jumps above its own recent peaks. So it needs no units and learns any noise level.
 */
export class DisturbanceDetector {
  /** The mismatch power that is normal for this signal. */
  floor = 0;
  private shortTerm = 0;
  private readonly peaks = new Ring(FLOOR_HALF_CYCLES + 1);
  private runningPeak = 0;
  private pointsInHalfCycle = 0;
  private blankingPoints = 0;
  private readonly weight: number;
  private readonly halfCyclePoints: number;

  constructor(
    timing: Timing,
    private readonly strideSamples: number,
  ) {
    const cyclePoints = timing.cycleSamples / strideSamples;
    this.weight = Math.min(0.5, 1 / (SHORT_TERM_CYCLES * cyclePoints));
    this.halfCyclePoints = Math.round(cyclePoints / 2);
  }

  /** Takes one point's mismatch. True if a disturbance begins here. */
  push(mismatch: number, signalPower: number, periodSamples: number): boolean {
    this.shortTerm += this.weight * (mismatch - this.shortTerm);
    if (this.blankingPoints > 0) {
      if (this.blankingPoints < this.halfCyclePoints / 2) this.runningPeak = Math.max(this.runningPeak, this.shortTerm);
      if (--this.blankingPoints === 0) this.rearm(this.runningPeak);
      return false;
    }
    if (this.shortTerm > JUMP_RATIO * this.floor + MIN_JUMP * signalPower) {
      this.pause(periodSamples);
      return true;
    }
    this.learn();
    return false;
  }

  /** Ignores the signal while the comparison reaches back across a known change. */
  pause(periodSamples: number): void {
    this.runningPeak = 0;
    this.blankingPoints = Math.ceil((ECHO_PERIODS * periodSamples) / this.strideSamples);
  }

  /** Ends the pause, and takes `mismatch` as normal from now on. */
  private rearm(mismatch: number): void {
    this.blankingPoints = 0;
    this.shortTerm = 0;
    this.runningPeak = 0;
    this.floor = Math.max(this.floor, mismatch);
    this.peaks.push(mismatch);
  }

  /** Ends the pause, and replaces the floor with `mismatch`. */
  restart(mismatch: number): void {
    this.peaks.fill(0);
    this.floor = 0;
    this.rearm(mismatch);
  }

  private learn(): void {
    this.runningPeak = Math.max(this.runningPeak, this.shortTerm);
    if (++this.pointsInHalfCycle < this.halfCyclePoints) return;
    this.peaks.push(this.runningPeak);
    this.runningPeak = 0;
    this.pointsInHalfCycle = 0;
    // The newest half cycle is left out, or a change that grows over some milliseconds would raise its own floor.
    let floor = 0;
    for (let ago = 1; ago <= FLOOR_HALF_CYCLES; ago++) floor = Math.max(floor, this.peaks.ago(ago));
    this.floor = floor;
  }
}
