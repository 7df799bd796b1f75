/** A stretch of one stream as vectors of numbers. A window of metrics and a stored slot both have this form. */
import { findCircuit } from '../circuit/circuit';
import { MAX_ORDERS } from '../core/size-limits';
import { byName, own } from '../core/text';
import type { ChannelMetrics, Extremes, Metrics } from '../quality/metrics/metrics';
import { HOUR_MS } from '../time/timestamps';
import { CHANNEL_QUANTITIES, FIRST_ORDER, type Quantity, STREAM_QUANTITIES } from './quantities';

/** NaN stands for what was not measured. */
export interface Range {
  readonly minimum: Float64Array;
  readonly mean: Float64Array;
  readonly maximum: Float64Array;
}

export interface ChannelSpan {
  readonly name: string;
  readonly unit: string;
  /** "voltage" or "current" for a phase of the circuit, and otherwise empty. */
  readonly role: string;
  readonly values: Range;
  /** The subgroups from order 2, and the bands from 0, in % of the fundamental. */
  readonly harmonics: Range;
  readonly interharmonics: Range;
}

export interface Span {
  readonly startMs: number;
  /** The end of its newest window. */
  readonly untilMs: number;
  readonly measuredMs: number;
  readonly flaggedMs: number;
  readonly flags: readonly string[];
  readonly values: Range;
  /** The Wh and varh within it. */
  readonly energy?: readonly number[];
  readonly channels: readonly ChannelSpan[];
}

export const flatRange = (mean: Float64Array): Range => ({ minimum: mean, mean, maximum: mean });

function rangeOf<From>(
  quantities: readonly Quantity<From>[],
  from: From,
  extremes: readonly (object | undefined)[],
): Range {
  const mean = new Float64Array(quantities.map(({ of }) => of(from) ?? NaN));
  const [minimum, maximum] = extremes.map((extreme) =>
    extreme
      ? mean.map((value, i) => {
          const found = (extreme as Record<string, unknown>)[quantities[i].name];
          return typeof found === 'number' ? found : value;
        })
      : mean,
  );
  return { minimum, mean, maximum };
}

function spectraOf({ harmonics, interharmonics = [], fundamental, thd }: ChannelMetrics, isCurrent: boolean) {
  const first = harmonics.find(({ order }) => order === 1);
  // A current's limits are in amperes, which `fundamental` must give back even for the noise of an idle load.
  const scale = 100 / (isCurrent ? fundamental : thd === null ? NaN : (first?.subgroup ?? fundamental));
  const whole = harmonics.filter(({ order }) => Number.isInteger(order) && order >= FIRST_ORDER && order <= MAX_ORDERS);
  const levels = new Float64Array(Math.max(1, ...whole.map(({ order }) => order)) - 1).fill(NaN);
  for (const { order, rms, subgroup } of whole) levels[order - FIRST_ORDER] = scale * (subgroup ?? rms);
  const bands = new Float64Array(interharmonics.slice(0, MAX_ORDERS)).map((rms) => scale * rms);
  return { harmonics: flatRange(levels), interharmonics: flatRange(bands) };
}

/** The energy of a window from its mean power. It is exact if the power kept its direction. */
function energyOf({ power, duration }: Metrics): number[] | undefined {
  const { active = NaN, reactive = NaN } = power?.total ?? {};
  return power && [active, -active, reactive, -reactive].map((flow) => (Math.max(0, flow) * duration) / HOUR_MS);
}

export function spanOf(metrics: Metrics): Span {
  const { time, duration, flagged, flags = [], channels, power, minimum, maximum } = metrics;
  const names = Object.keys(channels);
  const circuit =
    metrics.circuit ?? findCircuit({ channels, units: byName(names, (i) => channels[names[i]].unit ?? '') }).circuit;
  const extremes: (Partial<Extremes> | undefined)[] = [minimum, maximum];
  return {
    startMs: time,
    untilMs: time + duration,
    measuredMs: duration,
    flaggedMs: flagged ? duration : 0,
    flags,
    values: rangeOf(STREAM_QUANTITIES, { metrics, power: power?.total }, extremes),
    energy: energyOf(metrics),
    channels: Object.entries(channels).map(([name, channel]) => ({
      name,
      unit: channel.unit ?? '',
      role: circuit.voltages.includes(name) ? 'voltage' : circuit.currents.includes(name) ? 'current' : '',
      values: rangeOf(
        CHANNEL_QUANTITIES,
        { channel, power: power?.phases.find(({ current }) => current === name) },
        extremes.map((extreme) => own(extreme?.channels, name)),
      ),
      ...spectraOf(channel, circuit.currents.includes(name)),
    })),
  };
}
