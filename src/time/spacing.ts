/** Tells a file's true but uneven times from those that are only rounded or jitter, and plans an even grid for them. */
import { mean, significant } from '../dsp/tools/numbers';
import { predictMiddle } from '../dsp/tools/resampler';

/** Neighbouring steps that differ by less than this share are even. */
const MIN_UNEVEN_SHARE = 0.02;
/** A step this many times its neighbours is a hole, and says nothing about the others. */
const HOLE_RATIO = 4.5;
const MAX_TRIALS = 1000;
const MAX_TRIED_CHANNELS = 8;
/** A vote counts if it lies this many standard deviations from a draw, and has this share. */
const MIN_VOTE_SIGMAS = 4;
const MIN_VOTE_SHARE = 0.62;
/** A sample that neither timing predicts to this share of its neighbours' range lies at a jump, and has no vote. */
const MAX_MISS_SHARE = 0.1;
/**
 * True times leave at most this share of the error that even ones do. Votes alone can mislead: rounding repeats, and
 * where it keeps step with the signal, one narrow win is counted many times.
 */
const MAX_TRUE_ERROR_SHARE = 0.9;
/** Times that leave a straight line by this many times their jitter are true, since rounding does not add up. */
const MIN_WANDER_RATIO = 5;
/** Steps that range over more than this ratio are a simulator's. They are averaged onto a finer grid. */
const MAX_MILD_RATIO = 10;
const FINE_GRID = { factor: 4, edgeFactor: 16, maxRate: 250_000, bridgedMs: 1.25 };
/**
 * A step this many times below the mean is brief. A signal switches if it changes more in brief steps than in others,
 * by this ratio, at least this often, and too regularly for chance.
 */
const EDGES = { briefRatio: 20, changeRatio: 3, minCount: 8, maxChance: 1e-6 };
/** SPICE doubles its step after the start and after each corner. Chance does not do so this many times in a row. */
const MIN_DOUBLINGS = 4;
/** A step that differs from the one before by less than this share has not changed. */
const MIN_GLIDE_SHARE = 1e-3;
const EVEN_TIMES = [0, 1, 2, 3, 4];

export interface Grid {
  readonly sampleRate: number;
  readonly averages: boolean;
  /** A signal has switching edges, which alias unless they are averaged. */
  readonly switches: boolean;
  /** The longest usual step, which limits the band. */
  readonly longStepMs: number;
  /** A longer step is a gap. */
  readonly maxStepMs: number;
}

const stepsOf = (timesMs: readonly number[]): number[] => timesMs.slice(1).map((timeMs, k) => timeMs - timesMs[k]);

/** Asks the signal: it is smoother on the times at which it was really sampled. Nothing if it cannot tell. */
function vote(timesMs: readonly number[], rows: readonly (readonly number[])[], steps: readonly number[]) {
  const places = [];
  for (let k = 0; k + 4 <= steps.length; k++) {
    const low = Math.min(steps[k], steps[k + 1], steps[k + 2], steps[k + 3]);
    const high = Math.max(steps[k], steps[k + 1], steps[k + 2], steps[k + 3]);
    const others = steps[k] + steps[k + 1] + steps[k + 2] + steps[k + 3] - high;
    if (low > 0 && high > (1 + MIN_UNEVEN_SHARE) * low && 3 * high < HOLE_RATIO * others) places.push(k);
  }
  const trials = places.filter((_, i) => i % Math.ceil(places.length / MAX_TRIALS) === 0);
  let clearest = { sigmas: MIN_VOTE_SIGMAS, verdict: undefined as 'true' | 'even' | undefined };
  for (let channel = 0; channel < Math.min(rows[0].length, MAX_TRIED_CHANNELS); channel++) {
    let [lead, votes, stampedError, evenError] = [0, 0, 0, 0];
    for (const k of trials) {
      const values = rows.slice(k, k + 5).map((row) => row[channel]);
      const [stamped, even] = [timesMs.slice(k, k + 5), EVEN_TIMES].map((times) =>
        Math.abs(predictMiddle(times, values) - values[2]),
      );
      if (Math.abs(even - stamped) <= 1e-12 * Math.abs(values[2])) continue;
      if (Math.min(even, stamped) > MAX_MISS_SHARE * (Math.max(...values) - Math.min(...values))) continue;
      lead += Math.sign(even - stamped);
      votes++;
      stampedError += stamped;
      evenError += even;
    }
    if (lead > 0 && stampedError > MAX_TRUE_ERROR_SHARE * evenError) continue;
    const sigmas = Math.abs(lead) / Math.sqrt(votes);
    if (sigmas > clearest.sigmas && Math.abs(lead) > (2 * MIN_VOTE_SHARE - 1) * votes)
      clearest = { sigmas, verdict: lead > 0 ? 'true' : 'even' };
  }
  return clearest.verdict;
}

/** Whether the times wander smoothly about a straight line, as they do if each step has its own error. */
function wanders(timesMs: readonly number[], steps: readonly number[]): boolean {
  const meanMs = (timesMs[steps.length] - timesMs[0]) / steps.length;
  let [offMs, jitterMs] = [0, 0];
  for (let k = 0; k < steps.length; k++) {
    offMs = Math.max(offMs, Math.abs(timesMs[k] - timesMs[0] - k * meanMs));
    jitterMs = Math.max(jitterMs, Math.abs(steps[k] - meanMs));
  }
  return jitterMs < meanMs / 2 && offMs > Math.max(meanMs / 4, MIN_WANDER_RATIO * jitterMs);
}

/** Whether a signal jumps in the briefest steps, as where a simulator resolves the edges of PWM. */
function hasEdges(rows: readonly (readonly number[])[], steps: readonly number[]): boolean {
  const briefMs = mean(steps.map(Math.abs)) / EDGES.briefRatio;
  const briefShare = steps.filter((step) => step >= 0 && step < briefMs).length / steps.length;
  if (briefShare * steps.length < EDGES.minCount) return false;
  return rows[0].some((_, channel) => {
    let [brief, other, count] = [0, 0, 0];
    steps.forEach((step, k) => {
      const change = Math.abs(rows[k + 1][channel] - rows[k][channel]);
      if (step < 0 || step >= briefMs) other += change;
      else if (change) [brief, count] = [brief + change, count + 1];
    });
    return (
      count >= EDGES.minCount &&
      briefShare ** count < EDGES.maxChance &&
      brief / briefShare > (EDGES.changeRatio * other) / (1 - briefShare)
    );
  });
}

/** Whether most steps go on growing or shrinking, as a solver's do. Those of rounded or jittering times alternate. */
function glides(steps: readonly number[]): boolean {
  const trends = steps.map((step, k) =>
    Math.abs(step / steps[k - 1] - 1) > MIN_GLIDE_SHARE ? Math.sign(step - steps[k - 1]) : 0,
  );
  const count = trends.filter((trend, k) => trend && trend === trends[k - 1]).length;
  return count > steps.length / 2 + Math.sqrt(steps.length);
}

function hasDoublings(steps: readonly number[]): boolean {
  let count = 0;
  return steps.some((step, k) => (count = Math.abs(step / steps[k - 1] - 2) < 0.01 ? count + 1 : 0) >= MIN_DOUBLINGS);
}

/** Whether nearly all steps are the longest, as under a solver's limit. Late stamps would have a long step before their short ones. */
function isRefined(steps: readonly number[]): boolean {
  const longest = steps.reduce((a, b) => Math.max(a, b));
  const countOf = (test: (step: number) => boolean): number => steps.filter(test).length;
  return (
    countOf((step) => step > (1 - MIN_UNEVEN_SHARE) * longest) > 0.9 * steps.length &&
    steps.some((_, k) => k >= 2 && steps.slice(k - 2, k + 1).every((step) => step > 0 && step < longest / 2))
  );
}

/** The step that nine tenths of the time are spent within. A burst of brief steps has many rows and fills no time. */
function fillingStepMs(sortedSteps: Float64Array, totalMs: number): number {
  let filledMs = 0;
  return sortedSteps.find((step) => (filledMs += step) >= 0.9 * totalMs) ?? 0;
}

/** Whether rows must be resampled on their own times. Otherwise they were sampled evenly, apart from holes. */
export function isUneven(timesMs: readonly number[], rows: readonly (readonly number[])[]): boolean {
  const steps = stepsOf(timesMs);
  if (4 * steps.filter((step) => step > 0).length <= 3 * steps.length) return false;
  if (glides(steps) || isRefined(steps) || hasEdges(rows, steps)) return true;
  const verdict = vote(timesMs, rows, steps);
  return verdict ? verdict === 'true' : hasDoublings(steps) || wanders(timesMs, steps);
}

/** The grid for rows at these times. Nothing if they do not increase. */
export function gridFor(timesMs: readonly number[], rows: readonly (readonly number[])[]): Grid | undefined {
  const steps = Float64Array.from(stepsOf(timesMs).filter((step) => step > 0)).sort();
  if (!steps.length) return undefined;
  const [shortest, short, middle, longStepMs] = [0.002, 0.1, 0.5, 0.99].map(
    (share) => steps[Math.round(share * (steps.length - 1))],
  );
  const switches = hasEdges(rows, stepsOf(timesMs));
  const averages = switches || longStepMs > MAX_MILD_RATIO * shortest;
  const maxStepMs = Math.max(HOLE_RATIO * middle, 1.5 * longStepMs, averages ? FINE_GRID.bridgedMs : 0);
  const bridged = steps.filter((step) => step <= maxStepMs);
  const totalMs = bridged.reduce((total, step) => total + step, 0);
  const meanRate = (1000 * bridged.length) / totalMs;
  const rate = averages
    ? Math.min((switches ? FINE_GRID.edgeFactor : FINE_GRID.factor) * meanRate, FINE_GRID.maxRate)
    : 1000 / short;
  return {
    sampleRate: significant(rate, 2),
    averages,
    switches,
    longStepMs: Math.max(longStepMs, fillingStepMs(bridged, totalMs)),
    maxStepMs,
  };
}
