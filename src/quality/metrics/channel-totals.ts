import { arctangent } from '../../dsp/tools/arctangent';
import { RADIANS_PER_DEGREE } from '../../dsp/tools/complex';
import { zeros } from '../../dsp/tools/lists';
import type { BaseChannel } from './base-window';
import { type ChannelMetrics, type Harmonic, type Tone, distortionRms, ratio } from './metrics';

/** A fundamental below this share of the RMS is rounding error, as on a line that carries DC alone. */
const MIN_SHARE_OF_RMS = 1e-6;
/** A fundamental below this share of the residual is noise, as in an idle current. */
const MIN_SHARE_OF_RESIDUAL = 0.5;

/** The RMS to take percentages of: 0 if the channel has no fundamental. */
const baseOf = (fundamental: number, rms: number, residual: number): number =>
  rms > 0 && fundamental > Math.max(MIN_SHARE_OF_RMS * rms, MIN_SHARE_OF_RESIDUAL * residual) ? fundamental : 0;

/** The THD of one base window. */
export function thdOf(
  { re, im, meanSquare, residualSquare }: BaseChannel,
  orders: readonly number[],
  thdOrder: number,
): number | null {
  const squareOf = (i: number): number => (i < re.length ? re[i] ** 2 + im[i] ** 2 : 0);
  const base = baseOf(Math.sqrt(squareOf(orders.indexOf(1))), Math.sqrt(meanSquare), Math.sqrt(residualSquare));
  return ratio(100 * distortionRms(orders, squareOf, thdOrder), base);
}

/** The weights of a window, or of a base window in it, in seconds. */
export interface Weights {
  /** For what comes from the samples. */
  readonly samples: number;
  /** For what comes from the spectra. */
  readonly spectra: number;
}

/** One channel's sums over the base windows of a window. Magnitudes combine as the root of their mean square. */
export class ChannelTotals {
  private meanSquare = 0;
  private dc = 0;
  private peak = 0;
  private residualSquare = 0;
  private readonly squares: number[];
  private readonly re: number[];
  private readonly im: number[];
  private bands?: { sideSquares: number[]; interharmonicSquares: number[]; tone: Tone | null };
  private signallingSquare?: number;
  private settled?: boolean;

  constructor(orderCount: number) {
    this.squares = zeros(orderCount);
    this.re = zeros(orderCount);
    this.im = zeros(orderCount);
  }

  add(
    { meanSquare, dc, peak, residualSquare, re, im, bands, signallingSquare, settled }: BaseChannel,
    { samples, spectra }: Weights,
  ): void {
    this.meanSquare += samples * meanSquare;
    this.dc += spectra * dc;
    this.peak = Math.max(this.peak, peak);
    this.residualSquare += spectra * residualSquare;
    for (let i = 0; i < re.length; i++) {
      this.squares[i] += spectra * (re[i] ** 2 + im[i] ** 2);
      this.re[i] += spectra * re[i];
      this.im[i] += spectra * im[i];
    }
    if (settled !== undefined) this.settled = settled && this.settled !== false;
    if (signallingSquare !== undefined)
      this.signallingSquare = (this.signallingSquare ?? 0) + spectra * signallingSquare;
    if (!bands) return;
    const totals = (this.bands ??= {
      sideSquares: zeros(this.re.length),
      interharmonicSquares: zeros(bands.interharmonicSquares.length),
      tone: null,
    });
    addTo(totals.sideSquares, bands.sideSquares, spectra);
    addTo(totals.interharmonicSquares, bands.interharmonicSquares, spectra);
    if ((bands.tone?.rms ?? 0) > (totals.tone?.rms ?? 0)) totals.tone = bands.tone;
  }

  /** On a `dead` line the harmonics are noise, and so would their ratios be. */
  metrics(orders: readonly number[], weights: Weights, thdOrder: number, dead: boolean): ChannelMetrics {
    const { squares, bands, settled } = this;
    const seconds = weights.spectra;
    const rms = Math.sqrt(this.meanSquare / weights.samples);
    const first = orders.indexOf(1);
    const fundamental = Math.sqrt((squares[first] ?? 0) / seconds);
    const residual = Math.sqrt(this.residualSquare / seconds);
    const base = dead ? 0 : baseOf(fundamental, rms, residual);
    const metrics: ChannelMetrics = {
      rms,
      dc: this.dc / seconds,
      crestFactor: ratio(this.peak, rms),
      kFactor: base ? kFactorOf(orders, squares) : null,
      fundamental,
      thd: ratio(100 * distortionRms(orders, (i) => squares[i] / seconds, thdOrder), base),
      residual: ratio(100 * residual, base),
      harmonics: this.harmonics(orders, seconds, base),
    };
    if (settled !== undefined) metrics.settled = settled;
    if (!bands) return metrics;
    const subgroupSquare = (i: number): number => (squares[i] + bands.sideSquares[i]) / seconds;
    metrics.thds = ratio(
      100 * distortionRms(orders, subgroupSquare, thdOrder),
      base && Math.sqrt(subgroupSquare(first)),
    );
    metrics.interharmonics = rootsOf(bands.interharmonicSquares, Math.ceil(orders[orders.length - 1]), seconds);
    metrics.tone = dead ? null : bands.tone;
    if (this.signallingSquare !== undefined) metrics.signalling = Math.sqrt(this.signallingSquare / seconds);
    return metrics;
  }

  private harmonics(orders: readonly number[], seconds: number, base: number): Harmonic[] {
    const { squares, bands, re, im } = this;
    const harmonics = new Array<Harmonic>(orders.length);
    for (let i = 0; i < orders.length; i++) {
      const order = orders[i];
      const rms = Math.sqrt(squares[i] / seconds);
      const percent = ratio(100 * rms, base);
      const angle = base ? arctangent(im[i], re[i]) / RADIANS_PER_DEGREE : null;
      harmonics[i] = bands
        ? { order, rms, percent, angle, subgroup: Math.sqrt((squares[i] + bands.sideSquares[i]) / seconds) }
        : { order, rms, percent, angle };
    }
    return harmonics;
  }
}

function kFactorOf(orders: readonly number[], squares: readonly number[]): number | null {
  let weighted = 0;
  let plain = 0;
  for (let i = 0; i < orders.length; i++) {
    weighted += orders[i] ** 2 * squares[i];
    plain += squares[i];
  }
  return ratio(weighted, plain);
}

/** The RMS values of the first `maxCount` totals. */
function rootsOf(totals: readonly number[], maxCount: number, seconds: number): number[] {
  const roots = zeros(Math.min(maxCount, totals.length));
  for (let i = 0; i < roots.length; i++) roots[i] = Math.sqrt(totals[i] / seconds);
  return roots;
}

function addTo(totals: number[], values: readonly number[], weight: number): void {
  for (let i = 0; i < values.length; i++) totals[i] = (i < totals.length ? totals[i] : 0) + weight * values[i];
}
