import { median, significant } from '../dsp/numbers';

const STEPS_KEPT = 15;
const LEAST_STEPS = 5;
/** Until the timestamps have shown how much they jitter, this much is assumed. */
const ASSUMED_JITTER_MS = 10;
/** A crystal is within 0.01 %. At 0.5 % the frequency is a quarter of a hertz off. */
const MOST_RATE_ERROR = 0.005;
/** The sums fade over this long, so that a meter which is put right is soon believed. */
const MEMORY_MS = 60_000;

/** Holds a meter's timestamps against its sample count: how much they jitter, and whether the two agree. */
export class RateCheck {
  /** How much longer each step between timestamps was than the block before it. */
  private readonly excessesMs: number[] = [];
  private wholeSeconds = true;
  private previous?: { timeMs: number; durationMs: number };
  private stampedMs = 0;
  private countedMs = 0;

  /** How far a timestamp may be from where the sample count puts it. */
  get toleranceMs(): number {
    const { excessesMs, previous } = this;
    const durationMs = previous?.durationMs ?? 0;
    if (this.wholeSeconds && durationMs % 1000 !== 0) return 1000 + durationMs / 2;
    if (excessesMs.length < LEAST_STEPS) return Math.max(0.6 * durationMs, ASSUMED_JITTER_MS);
    const usualMs = median(excessesMs);
    return Math.max(0.6 * durationMs, 1, 5 * median(excessesMs.map((excess) => Math.abs(excess - usualMs))));
  }

  /** The time that passes per unit of signal, if that is clearly not 1. */
  get stretch(): number | undefined {
    const { stampedMs, countedMs } = this;
    const clear =
      this.excessesMs.length >= LEAST_STEPS &&
      Math.abs(stampedMs - countedMs) > MOST_RATE_ERROR * countedMs + 2 * this.toleranceMs;
    return clear ? stampedMs / countedMs : undefined;
  }

  /** Takes the blocks in order. `messages` is how far the sequence moved on, or 1 if there is none. */
  add(timeMs: number, durationMs: number, messages: number): void {
    const { previous, excessesMs } = this;
    this.previous = { timeMs, durationMs };
    this.wholeSeconds &&= timeMs % 1000 === 0;
    if (!previous || messages < 1) return;
    const countedMs = messages * previous.durationMs;
    const excessMs = timeMs - previous.timeMs - countedMs;
    if (excessesMs.push(excessMs) > STEPS_KEPT) excessesMs.shift();
    // A lost block or a clock that was set is no evidence about the rate.
    if (excessesMs.length < LEAST_STEPS || Math.abs(excessMs - median(excessesMs)) > this.toleranceMs) return;
    const fade = Math.exp(-countedMs / Math.max(MEMORY_MS, 20 * countedMs));
    this.stampedMs = fade * this.stampedMs + countedMs + excessMs;
    this.countedMs = fade * this.countedMs + countedMs;
  }
}

/** What is wrong with a stream as a whole: a few words for the status, and the sentence for the log. */
export interface Advice {
  readonly brief: string;
  readonly text: string;
}

const SHARED_SUBSCRIPTION =
  'A round-robin shared subscription ($share) does this: it cuts streams apart. Give each process its own topics instead.';

export const CUT_APART: Advice = {
  brief: 'stream is cut apart',
  text: `Messages are missing between all that arrive. ${SHARED_SUBSCRIPTION}`,
};

export function stretchAdvice(stretch: number, sampleRate: number): Advice {
  if (stretch > 1.9) {
    const text = `The messages cover only 1 part in ${significant(stretch, 2)} of the time. If the meter sends short captures, turn on snapshots. ${SHARED_SUBSCRIPTION}`;
    return { brief: 'snapshots, or cut apart?', text };
  }
  if (stretch <= 0.1) {
    return {
      brief: 'timestamps stand still',
      text: 'The timestamps hardly move on while the samples do, so results are flagged. Check the meter’s clock and the unit of its time.',
    };
  }
  const rate = significant(sampleRate / stretch, 4);
  const text = `The timestamps disagree with the sample rate: they suggest ${rate} S/s, not ${sampleRate}. Results are flagged. Set sampleRate to the true rate and turn on overrideRate.`;
  return { brief: 'rate and times disagree', text };
}
