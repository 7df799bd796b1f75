import { findCircuit } from '../../circuit/circuit';
import { type Place, placeOf } from '../../circuit/conductors';
import { scaleOf } from '../../circuit/units';
import type { Installation } from '../../core/installation';
import { byName, getOwn, isRecord } from '../../core/records';
import { MAX_ORDERS } from '../../core/size-limits';
import { type Energy, energyFrom } from '../metrics/energy';
import { type AnyChannel, type AnyMetrics, isDistortion } from '../metrics/metrics';
import type { ValueRange } from './average';
import { CHANNEL_QUANTITIES, POWER_QUANTITIES, type Quantity, STREAM_QUANTITIES, findQuantity } from './table';

/** A stretch of one stream, in SI units. A window of metrics, a minute and a 10-minute value all have this form. */

/** The first entry of a channel's `harmonics`. */
export const FIRST_ORDER = 2;

/** By the quantity's name. What was not measured is absent. */
export type Ranges = Readonly<Partial<Record<string, ValueRange>>>;

/** In % of the fundamental, with NaN for what was not measured. */
export type OrderRanges = Readonly<Record<'minimum' | 'mean' | 'maximum', readonly number[]>>;

export interface Measured {
  /** The meter's own unit, for showing the values that have none in the table. For a stream it is its first voltage's. */
  readonly unit: string;
  readonly values: Ranges;
}

export interface ChannelAggregate extends Measured, Place {
  readonly name: string;
  /** The subgroups from order 2, and the bands from 0. */
  readonly harmonics: OrderRanges;
  readonly interharmonics: OrderRanges;
}

export interface Aggregate extends Measured {
  readonly startMs: number;
  /** The end of its newest window. */
  readonly untilMs: number;
  readonly measuredMs: number;
  readonly flaggedMs: number;
  readonly flags: readonly string[];
  readonly installation?: Installation;
  /** The Wh and varh within it. */
  readonly energy?: Energy;
  readonly channels: readonly ChannelAggregate[];
}

/** NaN if it was not measured. */
export const meanOf = (measured: Measured | undefined, name: string): number => measured?.values[name]?.[1] ?? NaN;

/** The SI units in one of those that a quantity is shown in. */
export const shownScaleOf = (name: string, unit: string): number =>
  findQuantity(name)?.unit === undefined ? scaleOf(unit) : 1;

const extremeOf = (part: unknown, name: string, mean: number): number =>
  isRecord(part) && typeof part[name] === 'number' ? part[name] : mean;

function rangesOf<Source>(
  quantities: readonly Quantity<Source>[],
  source: Source | undefined,
  scale = 1,
  extremes: readonly unknown[] = [],
): Record<string, ValueRange> {
  const ranges: Record<string, ValueRange> = {};
  for (const { name, unit, read, storedDigits } of quantities) {
    const mean = source && storedDigits ? read(source) : undefined;
    if (typeof mean !== 'number') continue;

    const factor = unit === undefined ? scale : 1;
    ranges[name] = [
      factor * extremeOf(extremes[0], name, mean),
      factor * mean,
      factor * extremeOf(extremes[1], name, mean),
    ];
  }
  return ranges;
}

const flat = (mean: readonly number[]): OrderRanges => ({ minimum: mean, mean, maximum: mean });

function spectraOf({ harmonics, interharmonics = [], fundamental, thd }: AnyChannel, isCurrent: boolean) {
  const first = harmonics.find(({ order }) => order === 1);
  // A current's limits are in amperes, which `fundamental` must give back even for the noise of an idle load.
  const scale = 100 / ((isCurrent ? fundamental : thd === null ? NaN : (first?.subgroup ?? fundamental)) ?? NaN);
  const whole = harmonics.filter(({ order }) => isDistortion(order, MAX_ORDERS));
  const levels = new Array<number>(Math.max(1, ...whole.map(({ order }) => order)) - 1).fill(NaN);
  for (const { order, rms, subgroup } of whole) levels[order - FIRST_ORDER] = scale * (subgroup ?? rms);
  return {
    harmonics: flat(levels),
    interharmonics: flat(interharmonics.slice(0, MAX_ORDERS).map((rms) => scale * rms)),
  };
}

export function aggregateOf(metrics: AnyMetrics): Aggregate {
  const { time, duration, flagged, flags = [], installation, channels, power, minimum, maximum } = metrics;
  const names = Object.keys(channels);
  const circuit =
    metrics.circuit ?? findCircuit({ channels, units: byName(names, (i) => channels[names[i]].unit ?? '') }).circuit;
  const voltageUnit = getOwn(channels, circuit.voltages[0])?.unit ?? '';
  const values = rangesOf(STREAM_QUANTITIES, metrics, scaleOf(voltageUnit), [minimum, maximum]);
  if (flags.includes('unsynchronised')) delete values.frequency;
  return {
    startMs: time,
    untilMs: time + duration,
    measuredMs: duration,
    flaggedMs: flagged ? duration : 0,
    flags,
    installation,
    unit: voltageUnit,
    values: { ...values, ...rangesOf(POWER_QUANTITIES, power?.total) },
    energy: power && energyFrom(power.total, duration),
    channels: Object.entries(channels).map(([name, channel]) => ({
      name,
      unit: channel.unit ?? '',
      ...placeOf(name, circuit),
      values: {
        ...rangesOf(
          CHANNEL_QUANTITIES,
          channel,
          scaleOf(channel.unit),
          [minimum, maximum].map((extreme) => getOwn(extreme?.channels, name)),
        ),
        ...rangesOf(
          POWER_QUANTITIES,
          power?.phases.find(({ voltage, current }) => (Object.hasOwn(channels, current) ? current : voltage) === name),
        ),
      },
      ...spectraOf(channel, circuit.currents.includes(name)),
    })),
  };
}
