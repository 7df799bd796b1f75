/**
 * The DFT of a whole number of cycles, with a rectangular window. The cycles seldom end on a sample, so every component
 * leaks a little into every bin. That leakage is known, and the orders are fitted by least squares to take it out.
 */
import { TAU } from '../tools/complex';
import { zeros } from '../tools/lists';
import { sumOf } from './cycle-mean';
import { goertzel } from './goertzel';
import { type FourierSums, nufft } from './nufft';

/** An order whose leakage is below this share of the signal's RMS is not worth taking out. */
const MIN_LEAKAGE = 1e-7;
/** Whole orders need about four rounds. Rational orders that lie close together need up to this many. */
const MAX_ROUNDS = 200;

export interface Spectrum {
  readonly dc: number;
  /** The RMS phasor of each order, at the middle of the samples. */
  readonly re: number[];
  readonly im: number[];
  /** The mean square of each bin, without DC and the fitted orders. Bin k lies at order k / cycles. */
  readonly binSquares: number[];
  /** The mean square of all that DC and the orders leave over, at any frequency. */
  readonly residualSquare: number;
}

/** Transforms any number of channels that share their length and frequency. */
export class SynchronousDft {
  private readonly periodSamples: number;
  /** The bin of DC, and of each order. That of a rational order may be fractional. */
  private readonly positions: number[];
  /** No order lies between two bins. */
  private readonly isWhole: boolean;
  /** The Dirichlet kernel at whole distances: how much one bin leaks into another. */
  private readonly leakage: number[];
  private readonly leakageShare: number;
  private readonly binCount: number;

  /** `length` is the number of samples: `cycles` cycles to the nearest sample, or slightly fewer. */
  constructor(
    private readonly length: number,
    cycleSamples: number,
    cycles: number,
    orders: readonly number[],
  ) {
    const period = (this.periodSamples = cycles * cycleSamples);
    this.positions = zeros(orders.length + 1);
    for (let i = 0; i < orders.length; i++) this.positions[i + 1] = orders[i] * cycles;
    const highestOrder = Math.max(2, Math.ceil(orders[orders.length - 1]));
    this.binCount = Math.min(highestOrder * cycles + 2, Math.ceil(period / 2));
    this.leakage = dirichletTable(length, period, 2 * this.binCount);
    this.isWhole = this.positions.every(Number.isInteger);
    this.leakageShare = this.isWhole ? (2 * Math.abs(length - period)) / period : 1;
  }

  transform(samples: Float64Array): Spectrum {
    const { positions, length } = this;
    const bins = nufft(samples, this.periodSamples, this.binCount);
    const sums = this.sumsAtOrders(samples, bins);
    const energy = sumOf(samples, samples, 0, length);
    const tolerance = (MIN_LEAKAGE * Math.sqrt(energy / length)) / this.leakageShare;
    // About the middle of the samples, cosines and sines do not leak into each other, so each is fitted alone.
    const cos = this.fit(sums.cos, bins.cos, 1, tolerance);
    const sin = this.fit(sums.sin, bins.sin, -1, tolerance);

    // The cosines' sums are no longer needed, and give their place.
    const binSquares = bins.cos;
    binSquares[0] = 0;
    const scale = 2 / length ** 2;
    for (let k = 1; k < binSquares.length; k++) binSquares[k] = scale * (bins.cos[k] ** 2 + bins.sin[k] ** 2);
    const re = zeros(positions.length - 1);
    const im = zeros(positions.length - 1);
    for (let i = 1; i < positions.length; i++) {
      re[i - 1] = Math.SQRT1_2 * cos.amplitudes[i];
      im[i - 1] = -Math.SQRT1_2 * sin.amplitudes[i];
      if (Number.isInteger(positions[i])) binSquares[positions[i]] = 0;
    }
    return {
      dc: cos.amplitudes[0],
      re,
      im,
      binSquares,
      residualSquare: Math.max(0, energy - cos.energy - sin.energy) / length,
    };
  }

  private sumsAtOrders(samples: Float64Array, bins: FourierSums): FourierSums {
    const { positions } = this;
    const sums = { cos: zeros(positions.length), sin: zeros(positions.length) };
    for (let i = 0; i < positions.length; i++) {
      const position = positions[i];
      const between = Number.isInteger(position) ? undefined : goertzel(samples, (TAU * position) / this.periodSamples);
      sums.cos[i] = between ? between.re : bins.cos[position];
      sums.sin[i] = between ? -between.im : bins.sin[position];
    }
    return sums;
  }

  private dirichlet(distance: number): number {
    if (Number.isInteger(distance)) return this.leakage[Math.abs(distance)];
    const angleRad = (Math.PI * distance) / this.periodSamples;
    return Math.sin(angleRad * this.length) / Math.sin(angleRad);
  }

  /** The sum over the samples of two unit cosines (`sign` 1) or sines (−1), at the bins `a` and `b`. */
  private overlap(a: number, b: number, sign: number): number {
    return (this.dirichlet(a - b) + sign * this.dirichlet(a + b)) / 2;
  }

  /** Solves for the amplitudes by Gauss–Seidel, and takes their leakage out of `bins`. */
  private fit(sums: readonly number[], bins: number[], sign: number, tolerance: number) {
    const { positions, leakage, isWhole } = this;
    const count = positions.length;
    const norms = zeros(count);
    const amplitudes = zeros(count);
    for (let i = 0; i < count; i++) norms[i] = this.overlap(positions[i], positions[i], sign) || Infinity;
    const left = sums.slice();
    for (let round = 0, moved = true; moved && round < MAX_ROUNDS; round++) {
      moved = false;
      for (let i = 0; i < count; i++) {
        const step = left[i] / norms[i];
        if (!(Math.abs(step) > tolerance)) continue;
        amplitudes[i] += step;
        moved = true;
        if (!isWhole) for (let j = 0; j < count; j++) left[j] -= step * this.overlap(positions[j], positions[i], sign);
        else
          for (let j = 0, bin = positions[i] | 0; j < count; j++) {
            const other = positions[j] | 0;
            left[j] -= (step / 2) * (leakage[Math.abs(other - bin)] + sign * leakage[other + bin]);
          }
      }
    }
    let energy = 0;
    for (let i = 0; i < positions.length; i++) {
      if (amplitudes[i]) this.takeOut(bins, positions[i], amplitudes[i], sign);
      energy += amplitudes[i] * (sums[i] + left[i]) + left[i] ** 2 / norms[i];
      amplitudes[i] += left[i] / norms[i];
    }
    return { amplitudes, energy };
  }

  private takeOut(bins: number[], position: number, amplitude: number, sign: number): void {
    if (!Number.isInteger(position)) {
      for (let k = 0; k < bins.length; k++) bins[k] -= amplitude * this.overlap(k, position, sign);
      return;
    }
    const { leakage } = this;
    const bin = position | 0;
    const half = amplitude / 2;
    for (let k = 0; k < bin; k++) bins[k] -= half * (leakage[bin - k] + sign * leakage[k + bin]);
    for (let k = bin; k < bins.length; k++) bins[k] -= half * (leakage[k - bin] + sign * leakage[k + bin]);
  }
}

/** sin(πd·length / period) / sin(πd / period) for d from 0, with each sine from the two before it. */
function dirichletTable(length: number, period: number, count: number): number[] {
  const table = zeros(count);
  const upperRad = (Math.PI * (length - period)) / period;
  const lowerRad = Math.PI / period;
  const upperTurn = 2 * Math.cos(upperRad);
  const lowerTurn = 2 * Math.cos(lowerRad);
  let upper = Math.sin(upperRad),
    upperBefore = 0;
  let lower = Math.sin(lowerRad),
    lowerBefore = 0;
  table[0] = length;
  for (let d = 1; d < count; d++) {
    table[d] = (d % 2 ? -upper : upper) / lower;
    const nextUpper = upperTurn * upper - upperBefore;
    const nextLower = lowerTurn * lower - lowerBefore;
    upperBefore = upper;
    upper = nextUpper;
    lowerBefore = lower;
    lower = nextLower;
  }
  return table;
}
