/** A cheap look at single cycles: the fundamental's phase, and the period at which two cycles repeat. */
import { type Complex, TAU, angle, conjugate, multiply, norm } from '../tools/complex';

/** Points that are read from a cycle, whatever the sample rate. */
export const CYCLE_POINTS = 32;
const COS = Float64Array.from({ length: CYCLE_POINTS }, (_, i) => Math.cos((TAU * i) / CYCLE_POINTS));
const SIN = Float64Array.from({ length: CYCLE_POINTS }, (_, i) => Math.sin((TAU * i) / CYCLE_POINTS));
/** Two cycles repeat if they differ by less than this share of their power, of which the fundamental holds at least as much. */
const MAX_MISMATCH = 0.05;
const MAX_ROUNDS = 6;
const CLOSE_ENOUGH_RAD = 0.02;

const [NEWER, OLDER] = [new Float64Array(CYCLE_POINTS), new Float64Array(CYCLE_POINTS)];

/** The fundamental of the cycle that ends at the position `end`, as a peak phasor at its start. */
export function cyclePhasor(samples: Float64Array, end: number, periodSamples: number, points = NEWER): Complex {
  let re = 0;
  let im = 0;
  const step = periodSamples / CYCLE_POINTS;
  for (let i = 0; i < CYCLE_POINTS; i++) {
    const position = end - periodSamples + i * step;
    const k = position | 0;
    const value = samples[k] + (position - k) * (samples[k + 1] - samples[k]);
    points[i] = value;
    re += value * COS[i];
    im -= value * SIN[i];
  }
  return { re: (2 * re) / CYCLE_POINTS, im: (2 * im) / CYCLE_POINTS };
}

/** The variance of a − weight · b. */
function variance(a: Float64Array, b: Float64Array, weight: number): number {
  let total = 0;
  let squares = 0;
  for (let i = 0; i < CYCLE_POINTS; i++) {
    const value = a[i] - a[0] - weight * (b[i] - b[0]);
    total += value;
    squares += value * value;
  }
  return squares / CYCLE_POINTS - (total / CYCLE_POINTS) ** 2;
}

/** The period of the two cycles before `end`, starting from a guess. Nothing if they do not repeat at one in the range. */
export function measurePeriod(
  samples: Float64Array,
  end: number,
  guess: number,
  shortest: number,
  longest: number,
): number | undefined {
  let period = guess;
  for (let round = 0; round < MAX_ROUNDS && 2 * period <= end; round++) {
    const newer = cyclePhasor(samples, end, period);
    const slipRad = angle(multiply(newer, conjugate(cyclePhasor(samples, end - period, period, OLDER))));
    period /= 1 + slipRad / TAU;
    if (Math.abs(slipRad) > CLOSE_ENOUGH_RAD) continue;
    const least = MAX_MISMATCH * variance(NEWER, OLDER, 0);
    const repeats = variance(NEWER, OLDER, 1) < least && norm(newer) / 2 > least;
    return repeats && period >= shortest && period <= longest ? period : undefined;
  }
  return undefined;
}
