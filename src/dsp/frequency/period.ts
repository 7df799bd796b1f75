/** Finds the period at which a signal's newest samples match its earlier ones. */
import { type DelayLine, INTERPOLATION_REACH } from './delay-line';

export interface PeriodMatch {
  readonly periodSamples: number;
  /** The mean squared difference that is left at that period. */
  readonly mismatch: number;
}

export interface PeriodSearch {
  /** How much of the newest signal is compared. */
  readonly windowSamples: number;
  /** How far back the search may read. It must stop at a disturbance, or a phase jump could pass for a period. */
  readonly usableSamples: number;
  readonly shortestSamples: number;
  readonly longestSamples: number;
}

/** Each refinement fits a parabola on a grid this many times finer than the last. */
const REFINEMENT = 4;
const REFINEMENTS = 4;
/** The least variance of a window, over the signal's. A flatter window matches anywhere. A sine's crest has more. */
const MIN_VARIANCE_SHARE = 0.008;

/** The longest lag whose comparison stays inside the usable samples. */
export const longestLag = (delayLine: DelayLine, { usableSamples, windowSamples }: PeriodSearch): number =>
  usableSamples - windowSamples - delayLine.smoothingSamples - INTERPOLATION_REACH + delayLine.stride;

/** The best period in the range. `undefined` if the mismatch has no true minimum there, or the window is too flat. */
export function findPeriod(delayLine: DelayLine, search: PeriodSearch): PeriodMatch | undefined {
  const { windowSamples, shortestSamples, longestSamples } = search;
  const mismatchAt = (lag: number): number => delayLine.mismatch(lag, windowSamples);
  const gridStep = delayLine.stride / 2;
  // The grid overshoots the range, so that a period at its very end is still a minimum between two neighbours.
  const lastLag = Math.min(longestSamples + 2 * gridStep, longestLag(delayLine, search));
  let best = { lag: NaN, mismatch: Infinity };
  for (let lag = shortestSamples - gridStep; lag <= lastLag; lag += gridStep) {
    const mismatch = mismatchAt(lag);
    if (mismatch < best.mismatch) best = { lag, mismatch };
  }
  if (Number.isNaN(best.lag)) return undefined;

  const periodSamples = refine(mismatchAt, best.lag, gridStep);
  if (!(periodSamples >= shortestSamples && periodSamples <= Math.min(longestSamples, lastLag))) return undefined;
  if (!(delayLine.variance(windowSamples) > MIN_VARIANCE_SHARE * delayLine.variance(periodSamples))) return undefined;
  return { periodSamples, mismatch: mismatchAt(periodSamples) };
}

/** Refines `lag` to the nearest minimum of the mismatch. NaN if there is none near it. */
function refine(mismatchAt: (lag: number) => number, lag: number, step: number): number {
  for (let i = 0; i < REFINEMENTS; i++, step /= REFINEMENT) {
    const [before, here, after] = [mismatchAt(lag - step), mismatchAt(lag), mismatchAt(lag + step)];
    const move = (step * (before - after)) / (2 * (before - 2 * here + after));
    if (!(before + after > 2 * here && Math.abs(move) <= REFINEMENT * step)) return NaN;
    lag += move;
  }
  return lag;
}
