import { clamp, median } from '../dsp/tools/numbers';
import { MIN_CLOCK_STEP_MS } from './clock';

const MAX_STEPS = 15;
const MIN_STEPS = 5;
/** The number of far-off steps in a row that shows a wrong rate, and not ordinary loss. */
const FAR_OFF_STEPS = 8;
/** The error of a step, in block lengths, beyond which it counts as loss and says nothing of the rate. */
const LOSS_BLOCKS = 0.6;
/** The jitter that is assumed until the timestamps have shown their own. */
const ASSUMED_JITTER_MS = 10;
/** The factor from the shortfall that one step in eight reaches to a jitter that covers nearly every step. */
const JITTER_MARGIN = 3;
/** The largest relative error of the rate that is accepted: 0.25 Hz in 50 Hz. A crystal is within 0.01 %. */
const MAX_RATE_ERROR = 0.005;
/** The time constant with which the sums fade, so that the advice ends soon after a meter is corrected. */
const MEMORY_MS = 60_000;
/** A wrong rate shows in every step. What this many odd stamps or clock steps could explain is no proof of one. */
const ODD_STEPS = 3;

/** Compares a meter's timestamps with its sample count: how much they jitter, and whether the two agree. */
export class RateCheck {
  /** How much longer each step between timestamps was than the block before it. */
  private readonly excessesMs: number[] = [];
  private wholeSeconds = true;
  private previous?: { timeMs: number; durationMs: number };
  private stampedMs = 0;
  private countedMs = 0;
  /** The newest excess in those sums, and the largest change from one to the next. */
  private summed?: { excessMs: number; changeMs: number };

  /** How far a timestamp may be from where the sample count puts it. */
  get toleranceMs(): number {
    const assumedMs = this.excessesMs.length < MIN_STEPS ? ASSUMED_JITTER_MS : 1;
    return Math.max(LOSS_BLOCKS * this.durationMs, assumedMs, this.jitterMs);
  }

  /** The time that passes per unit of signal, if that is clearly not 1. */
  get timeRatio(): number | undefined {
    const { stampedMs, countedMs, durationMs, toleranceMs } = this;
    const recent = this.excessesMs.slice(-FAR_OFF_STEPS);
    const farOff =
      recent.length === FAR_OFF_STEPS && recent.every((excess) => excess > toleranceMs || excess === -durationMs);
    if (farOff && !this.isCoarse) return 1 + median(recent) / durationMs;
    const oddMs = ODD_STEPS * (this.summed?.changeMs ?? Infinity);
    const slackMs = MAX_RATE_ERROR * countedMs + Math.max(2 * ASSUMED_JITTER_MS, 2 * this.jitterMs, oddMs);
    return this.excessesMs.length > 1 && Math.abs(stampedMs - countedMs) > slackMs ? stampedMs / countedMs : undefined;
  }

  /** Takes the blocks in order. `messages` is how far the sequence moved on, or 1 if there is none. */
  add(timeMs: number, durationMs: number, messages: number): void {
    const { previous, excessesMs } = this;
    this.previous = { timeMs, durationMs };
    this.wholeSeconds &&= timeMs % 1000 === 0;
    if (!previous || messages < 1) return;
    const countedMs = messages * previous.durationMs;
    const excessMs = timeMs - previous.timeMs - countedMs;
    if (excessesMs.push(excessMs) > MAX_STEPS) excessesMs.shift();
    if (Math.abs(excessMs) > this.toleranceMs) return;
    const fade = Math.exp(-countedMs / Math.max(MEMORY_MS, 20 * countedMs));
    this.stampedMs = fade * this.stampedMs + countedMs + excessMs;
    this.countedMs = fade * this.countedMs + countedMs;
    const { summed = { excessMs, changeMs: 0 } } = this;
    this.summed = { excessMs, changeMs: Math.max(fade * summed.changeMs, Math.abs(excessMs - summed.excessMs)) };
  }

  private get durationMs(): number {
    return this.previous?.durationMs ?? 0;
  }

  private get isCoarse(): boolean {
    return this.wholeSeconds && this.durationMs % 1000 !== 0;
  }

  /** The timestamps' jitter. It is taken from the short steps, because loss only ever lengthens a step. */
  private get jitterMs(): number {
    const mostMs = MIN_CLOCK_STEP_MS + this.durationMs / 2;
    if (this.isCoarse) return mostMs;
    const sorted = this.excessesMs.toSorted((a, b) => a - b);
    const [shortMs = 0, middleMs = 0] = [sorted[sorted.length >> 3], sorted[sorted.length >> 1]];
    return clamp(JITTER_MARGIN * (Math.min(middleMs, 0) - shortMs), 0, mostMs);
  }
}
