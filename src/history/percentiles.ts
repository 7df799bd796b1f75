import { significant } from '../dsp/tools/numbers';
import { FIRST_ORDER, meanOf, type Measured } from '../quality/quantities/aggregate';
import { parseOrderName } from '../quality/quantities/table';
import { isDisturbed, percentile } from '../quality/standards/judge';
import type { Query } from './query';
import { StreamSnapshot } from './store/snapshot';

/** The 95th percentiles of a period's 10-minute values, for comparing it with another. */

const PERCENT = 95;

/** Those of the highest phase, in SI units. */
export interface PhasePercentiles {
  quantities: Record<string, number>;
  /** From order 2: a voltage's in % of its fundamental, and a current's in A. */
  harmonics: (number | null)[];
}

export interface Percentiles {
  /** The 10-minute values that they rest on. One with a dip, swell or interruption is left out. */
  count: number;
  quantities: Record<string, number>;
  voltage?: PhasePercentiles;
  current?: PhasePercentiles;
}

/** Series of values by name. */
class Series {
  private readonly lists = new Map<string, number[]>();

  add(name: string, value: number): void {
    if (!Number.isFinite(value)) return;
    if (!this.lists.has(name)) this.lists.set(name, []);
    this.lists.get(name)?.push(value);
  }

  addMeans({ values }: Measured): void {
    for (const [name, range] of Object.entries(values)) if (range) this.add(name, range[1]);
  }

  get percentiles(): [string, number][] {
    return Array.from(this.lists, ([name, list]) => [name, significant(percentile(list, PERCENT), 5)]);
  }
}

function highestOf(phases: readonly Series[]): PhasePercentiles | undefined {
  if (!phases.length) return undefined;
  const result: PhasePercentiles = { quantities: {}, harmonics: [] };
  const all = phases.flatMap(({ percentiles }) => percentiles).sort((a, b) => a[1] - b[1]);
  for (const [name, value] of all) {
    const order = parseOrderName(name)?.order;
    if (order) result.harmonics[order - FIRST_ORDER] = value;
    else result.quantities[name] = value;
  }
  return { ...result, harmonics: Array.from(result.harmonics, (value) => value ?? null) };
}

export function percentilesOf(stream: StreamSnapshot, { fromMs, toMs }: Query): Percentiles {
  const whole = new Series();
  const phases = { voltage: new Map<string, Series>(), current: new Map<string, Series>() };
  let count = 0;
  for (const slot of stream.slots(fromMs, toMs, { spectra: ['harmonics'] })) {
    if (isDisturbed(slot.flags)) continue;
    count++;
    whole.addMeans(slot);
    for (const channel of slot.channels) {
      if (!channel.role) continue;
      const series = phases[channel.role].get(channel.name) ?? new Series();
      phases[channel.role].set(channel.name, series);
      series.addMeans(channel);
      // An idle load's percentages are large and mean nothing, so currents are compared in amperes.
      const factor = channel.role === 'current' ? meanOf(channel, 'fundamental') / 100 : 1;
      channel.harmonics.mean.forEach((percent, i) => series.add(`h${i + FIRST_ORDER}`, factor * percent));
    }
  }
  for (const { channel, pst, flagged } of stream.flicker(fromMs, toMs))
    if (!flagged) phases.voltage.get(channel)?.add('pst', pst ?? NaN);
  const [voltage, current] = [phases.voltage, phases.current].map((ofRole) => highestOf([...ofRole.values()]));
  return { count, quantities: Object.fromEntries(whole.percentiles), voltage, current };
}
