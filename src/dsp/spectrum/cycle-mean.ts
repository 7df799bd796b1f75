/** Means over cycles whose length is no whole number of samples. Between samples, a product runs in a straight line. */

/** The sum of a·b, or of `a` alone, from index `from` up to but not including `to`. */
export function sumOf(a: Float64Array, b: Float64Array | undefined, from: number, to: number): number {
  let even = 0;
  let odd = 0;
  let k = from;
  if (b) {
    for (; k + 1 < to; k += 2) {
      even += a[k] * b[k];
      odd += a[k + 1] * b[k + 1];
    }
  } else {
    for (; k + 1 < to; k += 2) {
      even += a[k];
      odd += a[k + 1];
    }
  }
  return even + odd + (k < to ? a[k] * (b ? b[k] : 1) : 0);
}

function valueAt(a: Float64Array, b: Float64Array | undefined, position: number): number {
  const k = Math.floor(position);
  const here = a[k] * (b ? b[k] : 1);
  return position > k ? here + (position - k) * (a[k + 1] * (b ? b[k + 1] : 1) - here) : here;
}

/** The integral up to `position`, less the sum of the samples before it and a constant. */
function edge(a: Float64Array, b: Float64Array | undefined, position: number): number {
  const k = Math.floor(position);
  const here = valueAt(a, b, k);
  return here / 2 + ((position - k) * (here + valueAt(a, b, position))) / 2;
}

/** The integral of a·b, or of `a` alone, between two positions from 0 to the last index. */
export const integrate = (a: Float64Array, b: Float64Array | undefined, from: number, to: number): number =>
  sumOf(a, b, Math.floor(from), Math.floor(to)) + edge(a, b, to) - edge(a, b, from);

/**
 * The mean of a·b, or of `a` alone, over all samples. The part of a cycle by which they miss a whole number of cycles
 * counts with the mean of a cycle around it. So every sample counts, and a steady signal still gives no ripple.
 */
export function cycleMean(a: Float64Array, b: Float64Array | undefined, cycleSamples: number): number {
  const { length } = a;
  const total = sumOf(a, b, 0, length);
  if (length < cycleSamples + 1) return total / length;
  const excess = length - cycleSamples * Math.round(length / cycleSamples);
  const [early, late] = [cycleSamples - 1, Math.min(cycleSamples - 1 + excess, length - 1)];
  const between = excess > 0 ? integrate(a, b, early, late) : -integrate(a, b, late, early);
  const part = between + (valueAt(a, b, late) - valueAt(a, b, early)) / 2;
  const end = Math.max(cycleSamples, late);
  return (total - part + (excess / cycleSamples) * integrate(a, b, end - cycleSamples, end)) / length;
}

/** The largest absolute sample. */
export function peakOf(samples: Float64Array): number {
  let peak = 0;
  for (let k = 0; k < samples.length; k++) if (Math.abs(samples[k]) > peak) peak = Math.abs(samples[k]);
  return peak;
}

export interface Moments {
  readonly mean: number;
  readonly variance: number;
}

/** The mean and the variance between two positions, as `integrate` would give them, in one pass. */
export function momentsOf(a: Float64Array, from: number, to: number): Moments {
  let total = edge(a, undefined, to) - edge(a, undefined, from);
  let squares = edge(a, a, to) - edge(a, a, from);
  const end = to | 0;
  let k = from | 0;
  // Four at a time, so that each sum waits for the one before only once.
  for (; k + 3 < end; k += 4) {
    total += a[k] + a[k + 1] + (a[k + 2] + a[k + 3]);
    squares += a[k] * a[k] + a[k + 1] * a[k + 1] + (a[k + 2] * a[k + 2] + a[k + 3] * a[k + 3]);
  }
  for (; k < end; k++) {
    total += a[k];
    squares += a[k] * a[k];
  }
  const mean = total / (to - from);
  return { mean, variance: Math.max(0, squares / (to - from) - mean * mean) };
}
