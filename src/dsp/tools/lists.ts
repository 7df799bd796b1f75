/** Ways to make a list that stay fast in code that runs for every block. */

const MAX_SLICED_LENGTH = 8192;
/** Parsed JSON has no holes, and the fractions make it an array of unboxed floats. */
const TEMPLATE = (JSON.parse(`[${'0.5,'.repeat(MAX_SLICED_LENGTH - 1)}0.5]`) as number[]).fill(0);

/** An ordinary array of zeros, for floats. A new Float64Array of over eight numbers costs many times as much. */
export const zeros = (length: number): number[] =>
  length <= MAX_SLICED_LENGTH ? TEMPLATE.slice(0, length) : new Array<number>(length).fill(0);

/**
 * The values for the indices from 0. In place of `map`, whose result has another inner form once V8 has compiled the
 * caller. All code that reads it must then be compiled again.
 */
export function tabulate<Value>(length: number, valueAt: (index: number) => Value): Value[] {
  const values = new Array<Value>(length);
  for (let i = 0; i < length; i++) values[i] = valueAt(i);
  return values;
}
