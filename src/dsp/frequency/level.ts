import type { Timing } from '../timing';
import { Ring } from '../tools/ring';

/** Power ratios: a line is dead below 5 % of its remembered amplitude, and alive again above 10 %. */
const DEAD_BELOW = 0.05 ** 2;
const ALIVE_ABOVE = 0.1 ** 2;
/**
 * The time in which the remembered amplitude falls to 1/e. It outlasts a reclose, but lets a lasting small signal lock.
 */
const FADE_SECONDS = 3;
/** The variance, over the mean square, that counts as 0. Rounding leaves this much for a constant signal. */
const ROUNDING = 1e-12;

/** One channel's AC power over the last cycle, compared with its power when it was last in lock. */
export class Level {
  power = 0;
  /** True if the power is too far below the remembered level to follow. */
  dead = false;
  private remembered = 0;
  private lastLocked = 0;
  private ticks = 0;
  private readonly sums: Ring;
  private readonly squareSums: Ring;
  private readonly fadePerTick: number;

  constructor(private readonly timing: Timing) {
    this.sums = new Ring(timing.cycleTicks);
    this.squareSums = new Ring(timing.cycleTicks);
    this.fadePerTick = Math.exp((-2 * timing.tickSeconds) / FADE_SECONDS);
  }

  /** True if the line is dead, or as weak as a dead line against its last locked level, which does not fade. */
  get faint(): boolean {
    return this.dead || this.power < DEAD_BELOW * this.lastLocked;
  }

  tick(sum: number, squareSum: number): void {
    this.sums.push(sum);
    this.squareSums.push(squareSum);
    this.ticks = Math.min(this.ticks + 1, this.timing.cycleTicks);
    const count = this.ticks * this.timing.tickSamples;
    const meanSquare = this.squareSums.sumOfLast(this.ticks) / count;
    const variance = meanSquare - (this.sums.sumOfLast(this.ticks) / count) ** 2;
    this.power = variance > ROUNDING * meanSquare ? variance : 0;
    this.remembered *= this.fadePerTick;
    if (this.ticks < this.timing.cycleTicks / 2) return;
    this.dead = this.power <= (this.dead ? ALIVE_ABOVE : DEAD_BELOW) * this.remembered;
  }

  /** Notes that a healthy line has this power. */
  remember(power: number): void {
    this.remembered = Math.max(this.remembered, power);
    this.lastLocked = this.remembered;
  }
}
