/** What a report needs of a period's slots, as columns of numbers. */
import { Trend } from '../../report/series';
import { SLOT_MS } from '../../time/slot-clock';
import { CHANNEL_QUANTITIES, FUNDAMENTAL, STREAM_QUANTITIES, THD, indexOf } from '../quantities';
import type { ChannelSpan, Range } from '../span';
import type { Slot } from '../store/slots';
import type { StreamSnapshot } from '../store/snapshot';

/** These flags take a slot out of the statistics, and the event is counted in its place. */
const SUPPLY_FLAGS = ['dip', 'swell', 'interruption'];
const RMS = indexOf(CHANNEL_QUANTITIES, 'rms');
const [FREQUENCY, UNBALANCE, ACTIVE, REACTIVE] = ['frequency', 'unbalance', 'active', 'reactive'].map((name) =>
  indexOf(STREAM_QUANTITIES, name),
);

/** One phase's valid 10-minute values. */
export interface PhaseValues extends Pick<ChannelSpan, 'name' | 'unit' | 'role'> {
  readonly rms: number[];
  readonly fundamental: number[];
  readonly harmonics: Float32Array[];
  readonly trends: Record<'rms' | 'thd', Trend>;
}

/** The frequency within one valid slot: its 10 s values, or else only the bounds that they must have kept. */
export type SlotFrequency =
  { readonly values: readonly number[] } | { readonly minimum: number; readonly maximum: number };

export class Period {
  /** The 10-minute slots in the period: all, those with a dip, swell or interruption, and those that are judged. */
  readonly counts = { all: 0, disturbed: 0, valid: 0, filled: 1 };
  measuredMs = 0;
  energy?: number[];
  readonly unbalance: number[] = [];
  readonly frequencies: SlotFrequency[] = [];
  readonly trends = { frequency: new Trend(), unbalance: new Trend(), active: new Trend(), reactive: new Trend() };
  private readonly byName = new Map<string, PhaseValues>();
  private nextMs: number;
  private validMs = 0;

  /** The times must be multiples of ten minutes. */
  constructor(
    stream: StreamSnapshot,
    readonly fromMs: number,
    readonly toMs: number,
  ) {
    this.counts.all = (toMs - fromMs) / SLOT_MS;
    this.nextMs = fromMs;
    for (const slot of stream.slots(fromMs, toMs, { spectra: ['harmonics'] })) this.add(slot);
    // A window lies whole in the slot of its middle, so one slot may have more than its length and the next less.
    this.measuredMs = Math.min(this.measuredMs, toMs - fromMs);
    this.counts.filled = Math.min(1, this.validMs / (this.counts.valid * SLOT_MS) || 1);
  }

  phases(role: 'voltage' | 'current'): PhaseValues[] {
    return [...this.byName.values()].filter((phase) => phase.role === role);
  }

  private add(slot: Slot): void {
    const { startMs, measuredMs, flaggedMs, flags, values, energy, frequencies, channels } = slot;
    const isDisturbed = flags.some((flag) => SUPPLY_FLAGS.includes(flag));
    const isValid = !isDisturbed && 2 * (measuredMs - flaggedMs) >= SLOT_MS;
    this.counts.disturbed += Number(isDisturbed);
    this.counts.valid += Number(isValid);
    this.measuredMs += measuredMs;
    this.energy = energy?.map((amount, i) => amount + (this.energy?.[i] ?? 0)) ?? this.energy;
    const plot = (trend: Trend, { minimum, mean, maximum }: Range, index: number, scale = 1): void => {
      if (startMs > this.nextMs) trend.addHole(this.nextMs, (startMs - this.nextMs) / SLOT_MS);
      trend.add(
        startMs + SLOT_MS / 2,
        Number.isNaN(mean[index]) ? null : scale * mean[index],
        scale * minimum[index],
        scale * maximum[index],
      );
    };
    plot(this.trends.frequency, values, FREQUENCY);
    plot(this.trends.unbalance, values, UNBALANCE);
    plot(this.trends.active, values, ACTIVE, 1e-3);
    plot(this.trends.reactive, values, REACTIVE, 1e-3);
    for (const channel of channels.filter(({ role }) => role)) {
      const phase = this.phaseOf(channel);
      plot(phase.trends.rms, channel.values, RMS);
      plot(phase.trends.thd, channel.values, THD);
      if (!isValid) continue;
      phase.rms.push(channel.values.mean[RMS]);
      phase.fundamental.push(channel.values.mean[FUNDAMENTAL]);
      phase.harmonics.push(new Float32Array(channel.harmonics.mean));
    }
    this.nextMs = startMs + SLOT_MS;
    if (!isValid) return;
    this.validMs += measuredMs;
    this.unbalance.push(values.mean[UNBALANCE]);
    this.frequencies.push(
      frequencies
        ? { values: frequencies }
        : { minimum: values.minimum[FREQUENCY], maximum: values.maximum[FREQUENCY] },
    );
  }

  private phaseOf({ name, unit, role }: ChannelSpan): PhaseValues {
    const phase = this.byName.get(name) ?? {
      name,
      unit,
      role,
      rms: [],
      fundamental: [],
      harmonics: [],
      trends: { rms: new Trend(), thd: new Trend() },
    };
    this.byName.set(name, phase);
    return phase;
  }
}
