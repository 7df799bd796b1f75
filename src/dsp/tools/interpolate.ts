/** The value of an evenly sampled signal between its samples. */
import { besselI0 } from './filters';
import { clamp, sum } from './numbers';

/** Samples that are read on each side. The error is then under 0.1 % up to 0.43 of the sample rate. */
export const SINC_REACH = 16;
const KAISER_BETA = 7;

/** The weights of a windowed sinc for a point that lies `fraction` of a sample after weight `SINC_REACH − 1`. */
export function sincWeights(fraction: number): Float64Array {
  const weights = Array.from({ length: 2 * SINC_REACH }, (_, i) => {
    const x = i - (SINC_REACH - 1) - fraction;
    return (
      (x ? Math.sin(Math.PI * x) / (Math.PI * x) : 1) * besselI0(KAISER_BETA * Math.sqrt(1 - (x / SINC_REACH) ** 2))
    );
  });
  const total = sum(weights);
  return Float64Array.from(weights, (weight) => weight / total);
}

/** Lagrange's polynomial through the nearest samples, for the ends of a signal. It extrapolates by one sample at most. */
function nearEnd(samples: Float64Array, wanted: number): number {
  const position = clamp(wanted, -1, samples.length);
  const reach = clamp(Math.ceil(Math.min(position, samples.length - 1 - position)), 2, 6);
  const from = clamp(Math.floor(position) - reach + 1, 0, Math.max(0, samples.length - 2 * reach));
  const to = Math.min(samples.length, from + 2 * reach);
  let total = 0;
  for (let i = from; i < to; i++) {
    let term = samples[i];
    for (let j = from; j < to; j++) if (j !== i) term *= (position - j) / (i - j);
    total += term;
  }
  return total;
}

/** `weights` are those for the fraction of `position`. Pass them when many points share it. */
export function interpolate(
  samples: Float64Array,
  position: number,
  weights = sincWeights(position - Math.floor(position)),
): number {
  const from = Math.floor(position) - (SINC_REACH - 1);
  if (from < 0 || from + weights.length > samples.length) return nearEnd(samples, position);
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i] * samples[from + i];
  return total;
}
