/** Pst from the distribution of Pinst, and Plt from Pst. */
import { clamp, mean, sum } from '../../dsp/tools/numbers';

/** The classes are logarithmic, and each is 1.2 % wide. */
const MIN_PINST = 1e-6;
const CLASSES_PER_DECADE = 200;
const CLASS_COUNT = 12 * CLASSES_PER_DECADE;
/** Pinst is smooth, so this many values a second are enough to classify. */
const CLASSIFIED_RATE = 200;
/** Each weight applies to the mean of the levels that are exceeded for these % of the time. */
const TERMS = [
  { weight: 0.0314, percents: [0.1] },
  { weight: 0.0525, percents: [0.7, 1, 1.5] },
  { weight: 0.0657, percents: [2.2, 3, 4] },
  { weight: 0.28, percents: [6, 8, 10, 13, 17] },
  { weight: 0.08, percents: [30, 50, 80] },
];
export const PST_PER_PLT = 12;

export const pltOf = (psts: readonly number[]): number => Math.cbrt(mean(psts.map((pst) => pst ** 3)));

/** How long Pinst has spent at each level. Its size does not depend on the interval. */
export class Classifier {
  highest: number | null = null;
  private readonly counts = new Float64Array(CLASS_COUNT);
  private total = 0;
  private skip = 0;

  /** `rate` is the values of Pinst per second. */
  add(values: Float64Array, rate: number): void {
    const step = Math.max(1, Math.floor(rate / CLASSIFIED_RATE));
    let k = this.skip;
    for (; k < values.length; k += step) {
      const index = Math.floor(CLASSES_PER_DECADE * Math.log10(values[k] / MIN_PINST));
      this.counts[clamp(index, 0, CLASS_COUNT - 1)]++;
      this.total++;
    }
    this.skip = k - values.length;
    let highest = this.highest ?? -1;
    for (k = 0; k < values.length; k++) if (values[k] > highest) highest = values[k];
    if (highest >= 0) this.highest = highest;
  }

  get pst(): number | null {
    if (!this.total) return null;
    let [index, above] = [CLASS_COUNT - 1, 0];
    // The percentages rise from term to term, so one walk down the classes finds all levels.
    const levelAt = (percent: number): number => {
      const wanted = (percent * this.total) / 100;
      while (index > 0 && above + this.counts[index] < wanted) above += this.counts[index--];
      return MIN_PINST * 10 ** ((index + 1 - (wanted - above) / this.counts[index]) / CLASSES_PER_DECADE);
    };
    return Math.sqrt(sum(TERMS.map(({ weight, percents }) => weight * mean(percents.map(levelAt)))));
  }
}
