/** Measures what no order explains: the samples minus the waveform that the averaged harmonics make. */
import type { Complex } from '../dsp/complex';

/** Rebuilding every sample would cost as much as the bank. This many give the residual to about 5 % of itself. */
const POINTS = 128;
/** Each point lies in its own slice of the stretch, at a place scrambled by this, so that no frequency falls in step. */
const GOLDEN_STEP = (Math.sqrt(5) - 1) / 2;

export interface ExplainedChannel {
  readonly samples: Float32Array;
  readonly dc: number;
  /** RMS phasors, as they are in the samples. */
  readonly phasors: readonly Complex[];
}

/** Fills `cos` and `sin` of each order's angle. An order that follows its neighbour by one needs no trigonometry. */
function turnOrders(orders: readonly number[], angleRad: number, cos: Float64Array, sin: Float64Array): void {
  const [stepCos, stepSin] = [Math.cos(angleRad), Math.sin(angleRad)];
  for (let i = 0, order = 0, re = 1, im = 0; i < cos.length; order = orders[i++]) {
    const follows = orders[i] - order === 1;
    cos[i] = follows ? re * stepCos - im * stepSin : Math.cos(orders[i] * angleRad);
    sin[i] = follows ? re * stepSin + im * stepCos : Math.sin(orders[i] * angleRad);
    re = cos[i];
    im = sin[i];
  }
}

/** Each channel's mean squared residual over samples `start` to `end`. `angleAt` gives the fundamental's angle. */
export function residualSquares(
  channels: readonly ExplainedChannel[],
  orders: readonly number[],
  start: number,
  end: number,
  angleAt: (index: number) => number,
): number[] {
  const cos = new Float64Array(channels[0].phasors.length);
  const sin = new Float64Array(cos.length);
  const totals = new Float64Array(channels.length);
  const points = Math.min(POINTS, end - start);
  for (let point = 0; point < points; point++) {
    const k = start + Math.floor(((point + ((point * point * GOLDEN_STEP) % 1)) * (end - start)) / points);
    turnOrders(orders, angleAt(k), cos, sin);
    for (let channel = 0; channel < channels.length; channel++) {
      const { samples, dc, phasors } = channels[channel];
      let explained = 0;
      for (let i = 0; i < cos.length; i++) explained += phasors[i].re * cos[i] - phasors[i].im * sin[i];
      totals[channel] += (samples[k] - dc - Math.SQRT2 * explained) ** 2;
    }
  }
  return Array.from(totals, (total) => total / points);
}
