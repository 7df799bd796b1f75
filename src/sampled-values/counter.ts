/** Finds a stream's rate from its sample counter, which returns to 0 each second. The capture's clock is only a rough guide. */

const USUAL_RATES = [4000, 4800, 5760, 12_800, 14_400, 15_360, 96_000];
/** The capture's clock tells a rate to within this share, plus its jitter over the time seen, up to a greatest share. */
const CLOCK_TOLERANCE = { share: 0.01, jitterMs: 10, maxShare: 0.08 };
/** The counts that lost frames may hide at the end of a second, as a share of the rate. */
const MAX_HIDDEN_SHARE = 0.01;
const MIN_RATE = 400;
/** Frames further apart than this have lost ones between them. */
const MAX_STEP_MS = 100;

export interface Counted {
  readonly count: number;
  readonly timeMs: number;
}

export interface Counting {
  readonly sampleRate: number;
  /** Where the counter returns to 0. It is the rate, unless the counter runs free. */
  readonly modulus: number;
}

export const wraps = (before: Counted, after: Counted): boolean =>
  before.count - after.count > MIN_RATE && 2 * after.count < before.count;

/** Nothing while more samples could tell it better, unless `isFinal`. Throws if even then it cannot be told. */
export function countingOf(all: readonly Counted[], isFinal: boolean, givenRate?: number): Counting | undefined {
  const isNear = (count: number, other?: Counted): boolean => Math.abs(count - (other?.count ?? NaN)) < MIN_RATE;
  // A high count that is far from both its neighbours is a damaged one.
  const samples = all.filter(
    ({ count }, k) => count < MIN_RATE || isNear(count, all[k - 1]) || isNear(count, all[k + 1]),
  );
  const end = 1 + samples.reduce((highest, { count }) => Math.max(highest, count), 0);
  const turn = samples.findIndex((sample, k) => k > 0 && wraps(samples[k - 1], sample));
  const hasWrapped = turn > 0;
  // A pause there may hide the top of a higher rate.
  const isSeamless = hasWrapped && samples[turn].timeMs - samples[turn - 1].timeMs < MAX_STEP_MS;
  const usual = USUAL_RATES.find((rate) => end <= rate && end >= (1 - MAX_HIDDEN_SHARE) * rate);
  if (isSeamless && usual) return { sampleRate: givenRate ?? usual, modulus: usual };
  if (!isFinal) return undefined;

  let [counts, ms] = [0, 0];
  for (let k = 1; k < samples.length; k++) {
    const [step, stepMs] = [samples[k].count - samples[k - 1].count, samples[k].timeMs - samples[k - 1].timeMs];
    if (Math.abs(step) < MIN_RATE && Math.abs(stepMs) < MAX_STEP_MS) [counts, ms] = [counts + step, ms + stepMs];
  }
  const offOf = (rate: number): number => Math.abs((rate * ms) / (1000 * counts) - 1);
  const { share, jitterMs, maxShare } = CLOCK_TOLERANCE;
  const [timed] = [...USUAL_RATES, ...(hasWrapped ? [end] : [])]
    .filter((rate) => offOf(rate) < Math.min(maxShare, share + jitterMs / ms))
    .sort((a, b) => offOf(a) - offOf(b));
  const sampleRate = givenRate ?? timed ?? (hasWrapped && end < 2 ** 16 ? end : undefined);
  if (!sampleRate)
    throw new Error('Neither the sample counter nor the capture’s times show the sample rate. Set sampleRate.');
  return { sampleRate, modulus: end <= sampleRate ? Math.ceil(sampleRate) : 2 ** (end > 2 ** 16 ? 32 : 16) };
}
