import type { ChannelKind } from '../../circuit/units';
import type { Installation } from '../../core/installation';
import { type Energy, addEnergy } from '../../quality/metrics/energy';
import {
  type Aggregate,
  type ChannelAggregate,
  FIRST_ORDER,
  type Measured,
  meanOf,
} from '../../quality/quantities/aggregate';
import { type Quantity, STREAM_QUANTITIES, quantityNames } from '../../quality/quantities/table';
import { isDisturbed, percentile } from '../../quality/standards/judge';
import { type Period, isJudgedSlot } from '../../quality/standards/period';
import type { Survey } from '../../quality/standards/survey';
import type { LimitTable } from '../../quality/standards/tables';
import { Trend } from '../../report/series';
import { SLOT_MS } from '../../time/slot-clock';
import { Evidence } from './evidence';

/** What a report shows of its whole period, gathered week by week so that a year is never in memory at once. */

const MAX_ORDER = 50;
const PLOTTED = { stream: ['frequency', 'active', 'reactive'], phase: ['rms', 'thd'] };
const IN_AMPERES: LimitTable = { label: '', basis: 'amperes', limits: new Map(), totalOrder: MAX_ORDER };

export const ORDERS = Array.from({ length: MAX_ORDER - 1 }, (_, i) => i + FIRST_ORDER);
/** The stream's quantities that have a trend of their own. */
export const EXPLAINED = STREAM_QUANTITIES.filter(({ meaning }) => meaning);

const COUNTERS = STREAM_QUANTITIES.filter(({ name, averaging }) => averaging === 'sum' && name !== 'readings');

export class Overview {
  /** The 10-minute slots with a dip, swell or interruption, and those that are judged. */
  readonly counts = { disturbed: 0, judged: 0 };
  measuredMs = 0;
  /** The flagged time of the slots with an interruption. */
  interruptedMs = 0;
  energy?: Energy;
  installation?: Installation;
  /** Each phase as it was last seen. */
  readonly phases = new Map<string, ChannelAggregate>();
  /** For each phase and order, the highest of the weeks' 95th percentiles. */
  readonly spectra = new Map<string, number[]>();
  private readonly trends = new Map<string, Trend>();

  /** How many readings each judged slot had, and what the meter's own counters gained. */
  readonly readings: number[] = [];
  readonly counted = new Map<Quantity, number>();
  readonly evidence: Evidence;
  private nextMs: number;

  /** `recordedMs` is the part of the period in which the stream has data. */
  constructor(fromMs: number, recordedMs: number) {
    this.nextMs = fromMs;
    this.evidence = new Evidence(recordedMs);
  }

  phasesOf(role: ChannelKind): ChannelAggregate[] {
    return [...this.phases.values()].filter((phase) => phase.role === role);
  }

  /** In SI units. */
  trend(quantity: string, channel = ''): Trend {
    const key = `${quantity} ${channel}`;
    const trend = this.trends.get(key) ?? new Trend();
    this.trends.set(key, trend);
    return trend;
  }

  add(week: Period, survey: Survey): void {
    const { tables } = survey;
    const { slots, flicker = [] } = week.values;
    for (const { channel, startMs, flagged, pst } of flicker)
      if (startMs >= this.nextMs) this.trend('pst', channel).add(startMs, flagged ? null : pst);
    for (const slot of slots.filter(({ startMs }) => startMs >= this.nextMs)) {
      this.addSlot(slot);
      this.evidence.add(slot, survey);
    }
    for (const role of ['voltage', 'current'] as const)
      for (const [i, phase] of week.phases(role).entries()) {
        // Files of version 1 do not name the conductors.
        this.phases.set(phase.name, { ...phase, conductor: phase.conductor || `L${i + 1}` });
        const before = this.spectra.get(phase.name) ?? [];
        const levelOf = (order: number): number =>
          percentile(week.orderLevels(phase.name, order, tables[role] ?? IN_AMPERES).filter(Number.isFinite), 95);
        this.spectra.set(
          phase.name,
          ORDERS.map((order, k) => Math.max(...[levelOf(order), before[k]].filter(Number.isFinite))),
        );
      }
  }

  private addSlot(slot: Aggregate): void {
    const { startMs, measuredMs, flaggedMs, flags, energy, channels } = slot;
    this.counts.disturbed += Number(isDisturbed(flags));
    this.counts.judged += Number(isJudgedSlot(slot));
    this.measuredMs += measuredMs;
    if (flags.includes('interruption')) this.interruptedMs += flaggedMs;
    this.energy = addEnergy(this.energy, energy);
    this.installation = slot.installation;
    if (slot.values.readings && isJudgedSlot(slot)) this.readings.push(meanOf(slot, 'readings'));
    for (const quantity of COUNTERS)
      if (slot.values[quantity.name])
        this.counted.set(quantity, (this.counted.get(quantity) ?? 0) + meanOf(slot, quantity.name));
    const plot = ({ values }: Measured, quantity: string, channel?: string): void => {
      const trend = this.trend(quantity, channel);
      const [minimum, mean = null, maximum] = values[quantity] ?? [];
      if (startMs > this.nextMs) trend.addHole(this.nextMs, (startMs - this.nextMs) / SLOT_MS);
      trend.add(startMs + SLOT_MS / 2, mean, minimum, maximum);
    };
    for (const quantity of [...PLOTTED.stream, ...quantityNames(EXPLAINED)]) plot(slot, quantity);
    for (const channel of channels.filter(({ role }) => role))
      for (const quantity of PLOTTED.phase) plot(channel, quantity, channel.name);
    this.nextMs = startMs + SLOT_MS;
  }
}
