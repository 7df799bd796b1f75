import { turnRad } from '../../analysis/frames';
import type { Circuit } from '../../circuit/circuit';
import { scaleOf } from '../../circuit/units';
import { durationMs, type Estimate, type Frame } from '../../core/messages';
import { byName } from '../../core/records';
import { RADIANS_PER_DEGREE, wrapAngle } from '../../dsp/tools/complex';
import { Aggregator } from '../metrics/aggregator';
import type { ChannelMetrics, Metrics } from '../metrics/metrics';
import type { AggregatorOptions } from '../metrics/settings';

/** A steady part of a record, and how it is measured. */

/** A line is dead below this share of the record's highest voltage. */
export const DEAD_SHARE = 0.1;
/** Below this share, a voltage has no angle or THD worth giving. */
export const MIN_VOLTAGE_SHARE = 0.02;
/** Parts are alike if no fundamental differs by more than these shares of its kind's largest, nor the frequency by more hertz. */
const ALIKE = { voltage: 0.02, current: 0.08, hertz: 0.2, degrees: 2 };

export interface Section extends Pick<
  Metrics,
  'time' | 'duration' | 'channels' | 'power' | 'sequences' | 'lineVoltages'
> {
  /** `null` on a dead line, and where it cannot be told. */
  frequency: number | null;
  /** The supply is off. */
  dead?: true;
  /** It never held still, so its values are a mean. */
  changing?: true;
  /** The degrees by which each voltage has turned against the section before, where that is over 2°. */
  phaseJump?: Record<string, number>;
}

/** A channel with no fundamental has no ratios. */
export const withoutRatios = (channel: ChannelMetrics): ChannelMetrics => ({
  ...channel,
  thd: null,
  ...(channel.thds !== undefined && { thds: null }),
  kFactor: null,
  residual: null,
  harmonics: channel.harmonics.map((harmonic) => ({ ...harmonic, percent: null, angle: null })),
});

/** The metrics of some samples alone. `frame` is from their end, and gives the first guess of the frequency. */
export function measureSpan(
  estimate: Estimate,
  frame: Frame,
  reference: string,
  options: AggregatorOptions,
): Metrics | undefined {
  const { reference: _standIn, ...rest } = frame;
  const frames = [{ ...rest, time: estimate.time + durationMs(estimate) / 2, state: 'locked' as const }];
  // With no nominal voltage, its level raises no flag and no note.
  const installation = { ...estimate.installation, nominalVoltage: undefined };
  return new Aggregator(options)
    .push({ ...estimate, frames, reference, installation, snapshot: true, gap: true, last: true })
    .at(0);
}

/** The highest fundamental among some channels, as an RMS in V or A. */
export const levelOf = ({ channels }: Pick<Section, 'channels'>, names: readonly string[]): number =>
  Math.max(0, ...names.map((name) => channels[name].fundamental * scaleOf(channels[name].unit)));

/** `peakVolts` is the highest RMS that a voltage has had. */
export const isLiveIn = (values: Pick<Section, 'channels'>, name: string, peakVolts: number): boolean =>
  levelOf(values, [name]) >= DEAD_SHARE * peakVolts;

/** With `hasFaultCurrent`, a line with no voltage is not dead. */
export function sectionOf(
  metrics: Metrics,
  span: Pick<Section, 'time' | 'duration' | 'changing'>,
  peakVolts: number,
  hasFaultCurrent: boolean,
): Section {
  const { frequency, flags, channels, power, sequences, lineVoltages, circuit } = metrics;
  const dead =
    circuit.voltages.length > 0 &&
    !hasFaultCurrent &&
    !circuit.voltages.some((name) => isLiveIn(metrics, name, peakVolts));
  const isUnknown = dead || flags.includes('unsynchronised');
  const names = Object.keys(channels);
  const hasRatios = (name: string): boolean =>
    !isUnknown && (!circuit.voltages.includes(name) || levelOf(metrics, [name]) > MIN_VOLTAGE_SHARE * peakVolts);
  return {
    ...span,
    frequency: isUnknown ? null : frequency,
    ...(dead && { dead }),
    channels: byName(names, (i) => (hasRatios(names[i]) ? channels[names[i]] : withoutRatios(channels[names[i]]))),
    ...(power && !dead && { power }),
    ...(sequences && !isUnknown && { sequences }),
    ...(lineVoltages && { lineVoltages }),
  };
}

/** How much two sections differ: 1 is the least that counts. */
export function differenceOf(
  a: Section,
  b: Section,
  { voltages, currents }: Circuit,
): Record<'voltage' | 'current', number> {
  const ofKind = (names: readonly string[], share: number): number => {
    const [scale, live] = [
      share * Math.max(levelOf(a, names), levelOf(b, names)),
      names.filter((name) => a.channels[name].thd !== null || b.channels[name].thd !== null),
    ];
    return Math.max(0, ...live.map((name) => Math.abs(levelOf(a, [name]) - levelOf(b, [name])) / scale || 0));
  };
  const turn = Math.max(0, ...Object.values(b.phaseJump ?? {}).map(Math.abs)) / ALIKE.degrees;
  const hertz = Math.abs((a.frequency ?? NaN) - (b.frequency ?? NaN)) / ALIKE.hertz || 0;
  const lag = ({ power }: Section): number => Math.atan2(power?.total.reactive ?? 0, power?.total.active ?? 0);
  const isLoaded = [a, b].every(({ channels }) => currents.some((name) => channels[name].thd !== null));
  return {
    voltage: Math.max(
      ofKind(voltages.length || currents.length ? voltages : Object.keys(a.channels).slice(0, 1), ALIKE.voltage),
      turn,
      hertz,
    ),
    current: Math.max(
      ofKind(currents, ALIKE.current),
      isLoaded ? Math.abs(wrapAngle(lag(a) - lag(b))) / ALIKE.current : 0,
    ),
  };
}

/** From a frame at the end of one section to the first still one of the next. Nothing for a small turn, or a long way between them. */
export function phaseJumpOf(
  [earlier, before]: readonly [Section, Frame],
  [later, after]: readonly [Section, Frame],
  names: readonly string[],
  first: number,
): Section['phaseJump'] {
  // A fault can leave the FLL some tenths of a hertz off, which would pass for a jump.
  const { frequency } = earlier.duration > later.duration ? earlier : later;
  const isSameFrequency = Math.abs((later.frequency ?? NaN) - (earlier.frequency ?? NaN)) <= ALIKE.hertz;
  if (!frequency || !isSameFrequency || (after.time - before.time) * frequency > 6000) return undefined;
  const jumps = names.flatMap((name) => {
    const [a, b] = [before, after].map(({ channels }) => channels[name].phase[first] ?? 0);
    const degrees = wrapAngle(b - a - turnRad({ ...before, frequency }, after.time)) / RADIANS_PER_DEGREE;
    return Math.abs(degrees) > ALIKE.degrees ? [[name, degrees] as const] : [];
  });
  return jumps.length ? Object.fromEntries(jumps) : undefined;
}
