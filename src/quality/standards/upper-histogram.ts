/** The highest of a day's 3 s values, counted in classes. That is all that its 99th percentile needs. */

/** Class n holds the values around this to the power of n. */
const CLASS_RATIO = 1.02;
/** The values of a class lie within this factor of its middle. */
export const CLASS_SPREAD = Math.sqrt(CLASS_RATIO);
/** A little over 1 % of the 28 800 values of a day. */
const KEPT_VALUES = 300;
const MIN_LEVEL = 1e-9;

/** Pairs of a class and its count, from the highest class down. Each class but the first is the step down to it. */
export type UpperHistogram = readonly number[];

const classOf = (value: number): number => Math.round(Math.log(Math.max(value, MIN_LEVEL)) / Math.log(CLASS_RATIO));

function* classesOf(histogram: UpperHistogram): Generator<[number, number]> {
  for (let i = 0, index = 0; i < histogram.length; i += 2) {
    index = i ? index - histogram[i] : histogram[i];
    yield [index, histogram[i + 1]];
  }
}

export function extendHistogram(histogram: UpperHistogram, values: readonly number[]): UpperHistogram {
  const counts = new Map(classesOf(histogram));
  for (const index of values.filter(Number.isFinite).map(classOf)) counts.set(index, (counts.get(index) ?? 0) + 1);
  const pairs = [];
  let [kept, above]: [number, number?] = [0];
  for (const [index, count] of [...counts].sort(([a], [b]) => b - a)) {
    if (kept >= KEPT_VALUES) break;
    pairs.push(above === undefined ? index : above - index, count);
    above = index;
    kept += count;
  }
  return pairs;
}

/** The histogram of the values times `factor`. */
export const scaleHistogram = (histogram: UpperHistogram, factor: number): UpperHistogram =>
  histogram.map((entry, i) => (i ? entry : entry + classOf(factor)));

/** The middle of the class that 99 % of `count` values keep. NaN if there are none. */
export function percentile99(histogram: UpperHistogram, count: number): number {
  let above = 0;
  for (const [index, inClass] of classesOf(histogram)) {
    above += inClass;
    if (above > count / 100) return CLASS_RATIO ** index;
  }
  return NaN;
}
