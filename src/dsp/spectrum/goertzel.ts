import type { Complex } from '../tools/complex';
import { tabulate } from '../tools/lists';

/** The sum from a recurrence's last two values, with n counted from the middle of `length` samples. */
function finish(newest: number, before: number, stepRad: number, length: number): Complex {
  const endRad = (stepRad * (length - 1)) / 2;
  return {
    re: newest * Math.cos(endRad) - before * Math.cos(endRad + stepRad),
    im: before * Math.sin(endRad + stepRad) - newest * Math.sin(endRad),
  };
}

/**
 * Σ y·exp(−jθn) for the five θ from `firstRad` in steps of `spacingRad`, where n counts from the middle of the samples.
 * Five recurrences side by side take the processor no longer than one.
 */
export function goertzelFive(samples: Float64Array, firstRad: number, spacingRad: number): Complex[] {
  const twice = (i: number): number => 2 * Math.cos(firstRad + i * spacingRad);
  const ka = twice(0),
    kb = twice(1),
    kc = twice(2),
    kd = twice(3),
    ke = twice(4);
  let a = 0,
    b = 0,
    c = 0,
    d = 0,
    e = 0;
  let a1 = 0,
    b1 = 0,
    c1 = 0,
    d1 = 0,
    e1 = 0;
  // Each turn takes two samples, so that the newest and the one before change places by themselves.
  for (let n = -(samples.length % 2); n < samples.length; n += 2) {
    const first = n < 0 ? 0 : samples[n];
    const second = samples[n + 1];
    a = second - a + ka * (a1 = first - a1 + ka * a);
    b = second - b + kb * (b1 = first - b1 + kb * b);
    c = second - c + kc * (c1 = first - c1 + kc * c);
    d = second - d + kd * (d1 = first - d1 + kd * d);
    e = second - e + ke * (e1 = first - e1 + ke * e);
  }
  const values = [a, a1, b, b1, c, c1, d, d1, e, e1];
  return tabulate(5, (i) => finish(values[2 * i], values[2 * i + 1], firstRad + i * spacingRad, samples.length));
}

export const goertzel = (samples: Float64Array, stepRad: number): Complex => goertzelFive(samples, stepRad, 0)[0];
