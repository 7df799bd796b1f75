import type { FilterResponse } from '../core/messages';
import { type Complex, ONE, TAU, multiply, subtract } from '../dsp/tools/complex';
import { OnePole } from '../dsp/tools/filters';

/** The complex gain of all the prefilters together at `frequencyHz`. */
export function responseAt(filters: readonly FilterResponse[], frequencyHz: number): Complex {
  let total = ONE;
  for (const { sampleRate, lowPass, highPass } of filters) {
    if (lowPass) total = multiply(total, new OnePole(lowPass, sampleRate).responseAt(frequencyHz));
    if (highPass) total = multiply(total, subtract(ONE, new OnePole(highPass, sampleRate).responseAt(frequencyHz)));
  }
  return total;
}

/** The highest frequency that every prefilter passes intact. Infinity if none decimates. */
export const bandwidthHz = (filters: readonly FilterResponse[]): number =>
  Math.min(...filters.map(({ bandwidth }) => bandwidth ?? Infinity));

/** A DC block has settled after this many of its time constants, or once the DC is below this share of the RMS. */
const HIGH_PASS_SETTLING = { timeConstants: 8, dcShare: 0.05 };

/** Whether a DC block is still taking out an offset, `seconds` after the start. What is left of it spoils every value. */
export const isHighPassSettling = (
  filters: readonly FilterResponse[] | undefined,
  seconds: number,
  dcShare: number,
): boolean =>
  Math.abs(dcShare) > HIGH_PASS_SETTLING.dcShare &&
  Boolean(filters?.some(({ highPass }) => highPass && TAU * highPass * seconds < HIGH_PASS_SETTLING.timeConstants));
