/** Groups the bins of a synchronous DFT after IEC 61000-4-7. */
import { MAX_ORDERS } from '../../core/size-limits';
import { offsetBetweenBins } from '../../dsp/spectrum/peak-frequency';
import { zeros } from '../../dsp/tools/lists';
import { sum } from '../../dsp/tools/numbers';
import type { Bands } from './base-window';
import type { Tone } from './metrics';

/** With fewer cycles, the bins beside an order belong to its neighbour as well. */
const MIN_CYCLES_FOR_SUBGROUPS = 3;
/** A tone has at least 0.05 % of the fundamental, and this many times the power of the other bins' mean. */
const MIN_TONE_SHARE = 0.0005 ** 2;
const MIN_TONE_PROMINENCE = 20;

function strongestTone(
  binSquares: number[],
  bin: number,
  total: number,
  count: number,
  fundamentalSquare: number,
  binHz: number,
): Tone | null {
  const peak = binSquares[bin];
  const others = (total - peak - Math.max(binSquares[bin - 1], binSquares[bin + 1])) / count;
  if (!(peak > MIN_TONE_SHARE * fundamentalSquare && peak > MIN_TONE_PROMINENCE * others)) return null;
  // A larger neighbour lies in a subgroup, and this bin is only its skirt.
  if (Math.max(binSquares[bin - 1], binSquares[bin + 1]) > peak) return null;
  const offset = offsetBetweenBins((k) => binSquares[k], bin);
  const scalloping = offset ? Math.sin(Math.PI * offset) / (Math.PI * offset) : 1;
  return { frequency: (bin + offset) * binHz, rms: Math.sqrt(peak) / scalloping };
}

/** `squareOf` gives an order's mean square. A rational order is added to `binSquares`, since it is an interharmonic. */
export function bandsOf(
  binSquares: number[],
  cycles: number,
  frequencyHz: number,
  orders: readonly number[],
  squareOf: (index: number) => number,
): Bands {
  for (let i = 0; i < orders.length; i++) {
    if (Number.isInteger(orders[i])) continue;
    const nearest = Math.round(orders[i] * cycles);
    const bin = nearest % cycles ? nearest : nearest + Math.sign(orders[i] * cycles - nearest);
    if (bin < binSquares.length) binSquares[bin] += squareOf(i);
  }
  const sideSquares = zeros(orders.length);
  for (let i = 0; i < orders.length && cycles >= MIN_CYCLES_FOR_SUBGROUPS; i++) {
    const bin = orders[i] * cycles;
    if (Number.isInteger(orders[i]))
      sideSquares[i] = binSquares[bin - 1] + (bin + 1 < binSquares.length ? binSquares[bin + 1] : 0);
  }

  const bandCount = Math.min(Math.ceil(orders[orders.length - 1]), Math.floor(binSquares.length / cycles), MAX_ORDERS);
  const interharmonicSquares = zeros(cycles > MIN_CYCLES_FOR_SUBGROUPS ? bandCount : 0);
  let strongest = 2;
  let total = 0;
  for (let band = 0; band < interharmonicSquares.length; band++) {
    for (let bin = band * cycles + 2; bin <= (band + 1) * cycles - 2; bin++) {
      interharmonicSquares[band] += binSquares[bin];
      if (binSquares[bin] > binSquares[strongest]) strongest = bin;
    }
    total += interharmonicSquares[band];
  }
  const count = interharmonicSquares.length * (cycles - 3);
  const tone = count
    ? strongestTone(binSquares, strongest, total, count, squareOf(orders.indexOf(1)), frequencyHz / cycles)
    : null;
  return { sideSquares, interharmonicSquares, tone };
}

/** The mean square of the four bins nearest to `bin`. Nothing if the spectrum does not reach them. */
export function signallingSquareOf(binSquares: readonly number[], bin: number): number | undefined {
  const first = Math.max(0, Math.floor(bin) - 1);
  return first + 4 <= binSquares.length ? sum(binSquares.slice(first, first + 4)) : undefined;
}
