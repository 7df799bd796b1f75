/** Fortescue's symmetrical components, for every harmonic. Phase 2 lags phase 1 in a positive sequence. */
import { tabulate, zeros } from '../../dsp/tools/lists';
import type { BaseWindow } from './base-window';
import type { Layout } from './layout';
import { type Sequences, ratio } from './metrics';

/** The sine of a third of a turn. */
const SIN_120 = Math.sqrt(3) / 2;

/** With the phases in reverse, the positive sequence is only noise. The ratio is then given as this. */
const MAX_UNBALANCE = 10;

/** One three-phase set's sums over the base windows of a window. */
export class SequenceTotals {
  /** Of each order's mean square. */
  private readonly positive: number[];
  private readonly negative: number[];
  private readonly zero: number[];

  /** `phases` are three of the circuit's channels. */
  constructor(
    private readonly layout: Layout,
    private readonly phases: readonly number[],
  ) {
    this.positive = zeros(layout.orders.length);
    this.negative = zeros(layout.orders.length);
    this.zero = zeros(layout.orders.length);
  }

  add({ channels }: BaseWindow, seconds: number): void {
    const { phases, layout } = this;
    const a = channels[phases[0]];
    const b = channels[phases[1]];
    const c = channels[phases[2]];
    const scaleB = layout.scales[phases[1]] / layout.scales[phases[0]];
    const scaleC = layout.scales[phases[2]] / layout.scales[phases[0]];
    for (let i = 0; i < a.re.length; i++) {
      const sumRe = scaleB * b.re[i] + scaleC * c.re[i];
      const sumIm = scaleB * b.im[i] + scaleC * c.im[i];
      // a + αb + α²c = a − (b + c)/2 + j·sin 120°·(b − c). The negative sequence has the other sign.
      const turnedRe = -SIN_120 * (scaleB * b.im[i] - scaleC * c.im[i]);
      const turnedIm = SIN_120 * (scaleB * b.re[i] - scaleC * c.re[i]);
      const re = a.re[i] - sumRe / 2;
      const im = a.im[i] - sumIm / 2;
      this.positive[i] += (seconds / 9) * ((re + turnedRe) ** 2 + (im + turnedIm) ** 2);
      this.negative[i] += (seconds / 9) * ((re - turnedRe) ** 2 + (im - turnedIm) ** 2);
      this.zero[i] += (seconds / 9) * ((a.re[i] + sumRe) ** 2 + (a.im[i] + sumIm) ** 2);
    }
  }

  metrics(orders: readonly number[], seconds: number, dead: boolean): Sequences {
    const harmonics = tabulate(orders.length, (i) => ({
      order: orders[i],
      positive: Math.sqrt(this.positive[i] / seconds),
      negative: Math.sqrt(this.negative[i] / seconds),
      zero: Math.sqrt(this.zero[i] / seconds),
    }));
    const fundamental = harmonics.find(({ order }) => order === 1);
    const percentOf = (part: 'negative' | 'zero'): number | null =>
      fundamental && !dead
        ? ratio(100 * fundamental[part], Math.max(fundamental.positive, fundamental[part] / MAX_UNBALANCE))
        : null;
    return { unbalance: percentOf('negative'), zeroUnbalance: percentOf('zero'), harmonics };
  }
}
