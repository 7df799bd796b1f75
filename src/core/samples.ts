/**
 * Reads arrays of samples without indexing them. Once a loop has met one array of boxed numbers, as Node-RED's
 * cloning makes, V8 boxes every array that it meets from then on, and the whole flow takes half as long again.
 */
import { tabulate, zeros } from '../dsp/tools/lists';
import { createMark } from './mark';
import { MAX_CHANNELS, MAX_SAMPLE_MAGNITUDE } from './size-limits';

const SCRATCH_SAMPLES = 8192;
const scratch: Float64Array[] = [];
/** On arrays that hold only numbers. */
const NUMERIC = createMark();

/** The slots below this one hold a block's channels while a stage works through it. */
export const FREE_SLOT = MAX_CHANNELS;

/** A copy as floats, with 0 for null. It is valid only until the next call for the same `slot`. */
export function asFloats(values: readonly unknown[], slot = FREE_SLOT): Float64Array {
  const samples = values as number[];
  if (samples.length > SCRATCH_SAMPLES) return new Float64Array(samples);
  const floats = (scratch[slot] ??= new Float64Array(SCRATCH_SAMPLES));
  floats.set(samples);
  return floats.subarray(0, samples.length);
}

/** The named channels as floats. They are valid only until the next call. */
export const channelsAsFloats = (
  channels: Readonly<Record<string, number[]>>,
  names: readonly string[],
): Float64Array[] => tabulate(names.length, (slot) => asFloats(channels[names[slot]], slot));

/** The first `count` values as an ordinary array, padded with null to `length`. */
export function asArray(values: Float64Array, count: number, length: number): (number | null)[] {
  const array: (number | null)[] = zeros(count);
  for (let i = 0; i < count; i++) array[i] = values[i];
  return count < length ? array.concat(new Array<null>(length - count).fill(null)) : array;
}

/** Notes that an array holds only numbers. Their size is still checked at every stage. */
export function markNumeric<Samples extends readonly unknown[]>(samples: Samples): Samples {
  NUMERIC.add(samples);
  return samples;
}

/** Whether every value lies within ±`size`. False if one is NaN. */
export function allWithin(floats: Float64Array, size: number): boolean {
  let k = 0;
  // Four at a time: if their sizes sum to no more than that, each is within it. NaN fails every comparison.
  while (
    k + 4 <= floats.length &&
    Math.abs(floats[k]) + Math.abs(floats[k + 1]) + (Math.abs(floats[k + 2]) + Math.abs(floats[k + 3])) <= size
  )
    k += 4;
  for (; k < floats.length; k++) if (!(Math.abs(floats[k]) <= size)) return false;
  return true;
}

/** The index of the first sample that is not a number within ±`MAX_SAMPLE_MAGNITUDE`, or −1. */
export function firstBadSample(samples: readonly unknown[]): number {
  if (NUMERIC.has(samples) && !samples.includes(null) && allWithin(asFloats(samples), MAX_SAMPLE_MAGNITUDE)) return -1;
  for (let k = 0; k < samples.length; k++) {
    const sample = samples[k];
    if (!(typeof sample === 'number' && Math.abs(sample) <= MAX_SAMPLE_MAGNITUDE)) return k;
  }
  markNumeric(samples);
  return -1;
}

/** An ordinary array with the same values. */
export function toSamples(values: Float64Array): number[] {
  const samples = zeros(values.length);
  for (let k = 0; k < values.length; k++) samples[k] = values[k];
  return samples;
}
