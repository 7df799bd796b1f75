/** Finds the level at which a dip holds before the supply goes off. A collapse passes through all levels, and holds at none. */

/** A level holds if it moves by less than these points, plus this share of itself, in half a cycle. */
const STILL = { points: 2, share: 0.03 };
/** A fault's level is there within these half cycles of the dip's start. A later one is a motor or a line that rings down. */
const MAX_FALLING_STEPS = 6;
/** The breaker has opened when the highest phase has fallen below this share of what it had during the fault. */
const OPENED_SHARE = 0.8;

export class FaultLevel {
  /** The lowest level that held, in %, and the phases that were in the dip then. */
  percent?: number;
  readonly phases = new Set<number>();

  /** The values of the last half cycle. Each phase adds one. */
  private readonly recent: (readonly number[])[] = [];
  private count = 0;
  private highest = 0;
  private isOver = false;

  constructor(
    private readonly dipPercent: number,
    private readonly offPercent: number,
  ) {}

  push(percents: readonly number[]): void {
    if (this.isOver) return;
    const before = this.recent.push([...percents]) > percents.length ? this.recent.shift() : undefined;
    const judged = percents.filter((percent) => !Number.isNaN(percent));
    const [lowest, highest] = [Math.min(...judged), Math.max(...judged)];
    this.isOver =
      highest < Math.max(this.offPercent, OPENED_SHARE * this.highest) ||
      (this.percent === undefined && ++this.count > MAX_FALLING_STEPS * percents.length);
    const holds = before?.every(
      (percent, phase) => !(Math.abs(percents[phase] - percent) > STILL.points + STILL.share * percent),
    );
    if (this.isOver || !holds || lowest >= this.dipPercent) return;
    // Either end of the half cycle may still have a little of the fault's start, or of the breaker's opening.
    const level = (lowest + (before?.[percents.indexOf(lowest)] || lowest)) / 2;
    this.percent = Math.min(this.percent ?? level, level);
    this.highest ||= highest;
    percents.forEach((percent, phase) => percent < this.dipPercent && this.phases.add(phase));
  }
}
