/** Power after IEEE 1459. The total's apparent power is the arithmetic sum over the phases. */
import { tabulate, zeros } from '../../dsp/tools/lists';
import { sum } from '../../dsp/tools/numbers';
import type { BaseWindow } from './base-window';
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

/** What a base window adds to the energy, over all phases. Nothing if no current is paired with a voltage. */
export function flowOf({ seconds, phases }: BaseWindow): Flow | undefined {
  const total = (part: 'active' | 'reactive' | 'plainActive'): number => sum(phases.map((phase) => phase[part]));
  return phases.length
    ? { seconds, watts: total('active'), vars: total('reactive'), joules: seconds * total('plainActive') }
    : undefined;
}

export class PowerTotals {
  private readonly phases: {
    active: number;
    reactive: number;
    voltageSquare: number;
    fundamentalSquare: number;
    activeByOrder: number[];
  }[];

  constructor(private readonly layout: Layout) {
    this.phases = tabulate(layout.phases.length, () => ({
      active: 0,
      reactive: 0,
      voltageSquare: 0,
      fundamentalSquare: 0,
      activeByOrder: zeros(layout.orders.length),
    }));
  }

  add({ phases }: BaseWindow, { samples, spectra }: Weights): void {
    for (let p = 0; p < phases.length; p++) {
      const totals = this.phases[p];
      const { active, reactive, voltageSquare, fundamentalSquare, activeByOrder } = phases[p];
      totals.active += samples * active;
      totals.voltageSquare += samples * voltageSquare;
      totals.reactive += spectra * reactive;
      totals.fundamentalSquare += spectra * fundamentalSquare;
      for (let k = 0; k < activeByOrder.length; k++) totals.activeByOrder[k] += spectra * activeByOrder[k];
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
    const { current } = this.layout.phases[phase];
    const scale = this.layout.scales[current];
    const totals = this.phases[phase];
    const activeByOrder = zeros(totals.activeByOrder.length);
    for (let i = 0; i < activeByOrder.length; i++) activeByOrder[i] = totals.activeByOrder[i] / weights.spectra;
    return {
      active: totals.active / weights.samples,
      reactive: totals.reactive / weights.spectra,
      apparent: Math.sqrt(totals.voltageSquare / weights.samples) * scale * channels[current].rms,
      fundamentalApparent:
        Math.sqrt(totals.fundamentalSquare / weights.spectra) * scale * channels[current].fundamental,
      activeByOrder,
    };
  }
}
