import { type FourierSums, nufft } from '../spectrum/nufft';
import { interpolatePeak } from '../spectrum/peak-frequency';
import { type Complex, conjugate, divide, magnitude, subtract, TAU, ZERO } from '../tools/complex';
import { tabulate } from '../tools/lists';
import { clamp, median } from '../tools/numbers';

/** Finds steady sines between the orders, in the spectrum of some whole cycles. */

/** A tone is at least this share of the signal's peak, and this many times the median of the bins around it. */
export const MIN_TONE_SHARE = 0.0005;
const MIN_PROMINENCE = 7;
/** The least distance from an order, in orders: 5.5 Hz at 50 Hz. What lies nearer is a modulation of that order. */
export const MIN_ORDER_DISTANCE = 0.11;
/** Flicker has a side tone on each side of an order. They mirror each other to within this share. */
const MAX_MIRROR_ERROR = 0.4;
/** The bank follows a flicker that is slower than this, in orders, or has side tones below this share. */
const FLICKER = { slowOrders: 0.3, smallShare: 0.025 };
/** The most bins by which the samples may correct the tracker's frequency. */
const MAX_OFFSET_BINS = 0.05;

export interface TonePeak {
  readonly turnRad: number;
  readonly amplitude: number;
}

/** The bins under a Hann window, scaled to amplitudes, with the harmonics taken out. */
function hannBins({ cos, sin }: FourierSums, cycles: number, length: number): Complex[] {
  const at = (sums: number[], k: number): number => (k % cycles && k < sums.length ? sums[k] : 0);
  const hann = (sums: number[], k: number): number =>
    (2 * at(sums, k) + at(sums, Math.abs(k - 1)) + at(sums, k + 1)) / length;
  return tabulate(cos.length, (k) => ({ re: hann(cos, k), im: -hann(sin, k) }));
}

/** Whether bin `k` and its mirror image about the bin `centre` only modulate the amplitude of the `carrier` there. */
function isSideTone(bins: readonly Complex[], k: number, centre: number, carrier: Complex): boolean {
  // A negative frequency shows as the conjugate of its positive one.
  const relative = (bin: number): Complex => divide(bin < 0 ? conjugate(bins[-bin]) : (bins[bin] ?? ZERO), carrier);
  return [k, -k].some(
    (bin) =>
      magnitude(subtract(relative(bin), conjugate(relative(2 * centre - bin)))) <
      MAX_MIRROR_ERROR * magnitude(relative(bin)),
  );
}

/**
 * The tones in the newest `cycles` of `samples`, the strongest first, up to `highestOrder`. `guessSamples` is the period
 * to within a few thousandths, and `signalPeak` the amplitude of a sine with the signal's power.
 */
export function findTones(
  samples: Float64Array,
  cycles: number,
  guessSamples: number,
  highestOrder: number,
  signalPeak: number,
): TonePeak[] {
  const newest = (periodSamples: number): Float64Array => samples.subarray(-Math.round(cycles * periodSamples));
  const { offset } = interpolatePeak(newest(guessSamples), guessSamples, cycles);
  const periodSamples = guessSamples / (1 + clamp(offset || 0, -MAX_OFFSET_BINS, MAX_OFFSET_BINS) / cycles);
  const length = cycles * periodSamples;
  const sums = nufft(newest(periodSamples), length, Math.floor(Math.min(cycles * (highestOrder + 1), length / 2)));
  const bins = hannBins(sums, cycles, length);
  const sizes = bins.map(magnitude);
  const isFlicker = (k: number): boolean =>
    (Math.abs(k - cycles) < FLICKER.slowOrders * cycles || sizes[k] < FLICKER.smallShare * signalPeak) &&
    [cycles, cycles * Math.round(k / cycles)].some(
      (centre) => centre > 0 && isSideTone(bins, k, centre, { re: sums.cos[centre], im: -sums.sin[centre] }),
    );

  const peaks: TonePeak[] = [];
  for (let k = 2; k + 2 < sizes.length; k++) {
    const size = sizes[k];
    if (!(size > 0.85 * MIN_TONE_SHARE * signalPeak && size > sizes[k - 1] && size >= sizes[k + 1])) continue;
    const place = k % cycles;
    if (place < 2 || place > cycles - 2) continue;
    // A bin beside an order lacks part of the tone, so the other neighbour tells where the tone lies.
    const side = place === 2 ? 1 : place === cycles - 2 ? -1 : sizes[k + 1] > sizes[k - 1] ? 1 : -1;
    const bin = k + (side * (2 * sizes[k + side] - size)) / (sizes[k + side] + size);
    const from = clamp(k - cycles, 0, sizes.length);
    if (size < MIN_PROMINENCE * median(sizes.slice(from, from + 2 * cycles))) continue;
    if (orderDistance(bin / cycles) > MIN_ORDER_DISTANCE && !isFlicker(k))
      peaks.push({ turnRad: (TAU * bin) / length, amplitude: size });
  }
  return peaks.sort((a, b) => b.amplitude - a.amplitude);
}

/** How far `order` lies from a whole number. */
export const orderDistance = (order: number): number => Math.abs(order - Math.round(order));
