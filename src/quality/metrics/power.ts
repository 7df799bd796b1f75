/** Power after IEEE 1459. The total's apparent power is the arithmetic sum over the phases. */
import { tabulate, zeros } from '../../dsp/lists';
import type { BaseChannel, BaseWindow } from './base-window';
import type { Weights } from './channel-totals';
import type { Flow } from './energy';
import type { Layout } from './layout';
import { type ChannelMetrics, type Metrics, type Power, ratio } from './metrics';

/** What a phase adds to the total. */
interface Parts {
  active: number;
  reactive: number;
  apparent: number;
  fundamentalApparent: number;
  readonly activeByOrder: number[];
}

const noParts = (orderCount: number): Parts => ({
  active: 0,
  reactive: 0,
  apparent: 0,
  fundamentalApparent: 0,
  activeByOrder: zeros(orderCount),
});

function addParts(total: Parts, parts: Parts): void {
  total.active += parts.active;
  total.reactive += parts.reactive;
  total.apparent += parts.apparent;
  total.fundamentalApparent += parts.fundamentalApparent;
  for (let i = 0; i < total.activeByOrder.length; i++) total.activeByOrder[i] += parts.activeByOrder[i];
}

function powerOf(
  { active, reactive, apparent, fundamentalApparent, activeByOrder }: Parts,
  orders: readonly number[],
): Power {
  const fundamentalActive = activeByOrder[orders.indexOf(1)] ?? 0;
  return {
    active,
    reactive,
    apparent,
    distortion: Math.sqrt(Math.max(0, apparent ** 2 - fundamentalApparent ** 2)),
    powerFactor: ratio(active, apparent),
    displacementFactor: apparent > 0 ? ratio(fundamentalActive, Math.hypot(fundamentalActive, reactive)) : null,
    harmonics: tabulate(orders.length, (i) => ({ order: orders[i], active: activeByOrder[i] })),
  };
}

/** Of the order at `index`, in the channels' own units. */
const reactiveOf = (u: BaseChannel, i: BaseChannel, index: number): number =>
  u.im[index] * i.re[index] - u.re[index] * i.im[index] || 0;

/** What a base window adds to the energy, over all phases. Nothing if no current is paired with a voltage. */
export function flowOf(base: BaseWindow, { phases, scales, orders }: Layout): Flow | undefined {
  if (!phases.length) return undefined;
  const { seconds, channels, meanProducts, plainProducts } = base;
  const flow = { seconds, watts: 0, vars: 0, joules: 0 };
  phases.forEach(({ voltage, current }, p) => {
    const scale = scales[voltage] * scales[current];
    flow.watts += scale * meanProducts[p];
    flow.vars += scale * reactiveOf(channels[voltage], channels[current], orders.indexOf(1));
    flow.joules += scale * plainProducts[p] * seconds;
  });
  return flow;
}

export class PowerTotals {
  private readonly phases: { active: number; reactive: number; activeByOrder: number[] }[];

  constructor(private readonly layout: Layout) {
    this.phases = tabulate(layout.phases.length, () => ({
      active: 0,
      reactive: 0,
      activeByOrder: zeros(layout.orders.length),
    }));
  }

  add({ channels, meanProducts }: BaseWindow, { samples, spectra }: Weights): void {
    const { phases, orders } = this.layout;
    const first = orders.indexOf(1);
    for (let p = 0; p < phases.length; p++) {
      const totals = this.phases[p];
      const u = channels[phases[p].voltage];
      const i = channels[phases[p].current];
      totals.active += samples * meanProducts[p];
      totals.reactive += spectra * reactiveOf(u, i, first);
      for (let k = 0; k < u.re.length; k++)
        totals.activeByOrder[k] += spectra * (u.re[k] * i.re[k] + u.im[k] * i.im[k]);
    }
  }

  metrics(
    channels: readonly ChannelMetrics[],
    orders: readonly number[],
    weights: Weights,
  ): NonNullable<Metrics['power']> {
    const { phases, names } = this.layout;
    const total = noParts(orders.length);
    const powers = tabulate(phases.length, (p) => {
      const parts = this.partsOf(p, channels, weights);
      addParts(total, parts);
      return { voltage: names[phases[p].voltage], current: names[phases[p].current], ...powerOf(parts, orders) };
    });
    return { phases: powers, total: powerOf(total, orders) };
  }

  private partsOf(phase: number, channels: readonly ChannelMetrics[], weights: Weights): Parts {
    const { voltage, current } = this.layout.phases[phase];
    const scale = this.layout.scales[voltage] * this.layout.scales[current];
    const totals = this.phases[phase];
    const activeByOrder = zeros(totals.activeByOrder.length);
    for (let i = 0; i < activeByOrder.length; i++)
      activeByOrder[i] = (scale * totals.activeByOrder[i]) / weights.spectra;
    return {
      active: (scale * totals.active) / weights.samples,
      reactive: (scale * totals.reactive) / weights.spectra,
      apparent: scale * channels[voltage].rms * channels[current].rms,
      fundamentalApparent: scale * channels[voltage].fundamental * channels[current].fundamental,
      activeByOrder,
    };
  }
}
