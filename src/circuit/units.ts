/** Tells voltages from currents by their unit. */
import { getOwn } from '../core/records';
import { Memo } from '../dsp/tools/memo';

export type ChannelKind = 'voltage' | 'current';
export type Units = Readonly<Record<string, string>> | undefined;

/** A prefix, the unit in English or Russian, and a remark such as "rms" or "(sec)". */
const UNIT =
  /^([kкmмµμu]|мк|kilo|milli)?\s*(v|volts?|в|a|amps?|amperes?|а)\s?[(_]?(?:rms|ac|dc|pk|peak|pri|sec)?\)?$/iu;
const PREFIXES: Record<string, number> = {
  k: 1e3,
  к: 1e3,
  kilo: 1e3,
  M: 1e6,
  М: 1e6,
  m: 1e-3,
  м: 1e-3,
  milli: 1e-3,
  µ: 1e-6,
  μ: 1e-6,
  u: 1e-6,
  мк: 1e-6,
};

interface Unit {
  readonly quantity: ChannelKind;
  readonly scale: number;
}

const MAX_CACHED_UNITS = 64;
const units = new Memo<string, Unit | null>(MAX_CACHED_UNITS);

/** A unit's quantity and its volts or amperes per unit: "kV" is a voltage with 1000. Nothing for any other unit. */
export const parseUnit = (unit: string | undefined): Unit | undefined =>
  unit ? (units.get(unit, () => readUnit(unit)) ?? undefined) : undefined;

function readUnit(unit: string): Unit | null {
  // A relay may write its secondary and primary unit as "V/kV". The samples are in the first.
  const [first, second, ...more] = unit.split('/').map((part) => UNIT.exec(part.trim())) as (
    RegExpExecArray | null | undefined
  )[];
  const isVolt = (match: RegExpExecArray): boolean => /^[vв]/i.test(match[2]);
  if (!first || second === null || more.length || (second && isVolt(second) !== isVolt(first))) return null;
  const prefix = first[1] ?? '';
  return {
    quantity: isVolt(first) ? 'voltage' : 'current',
    scale: PREFIXES[prefix] ?? PREFIXES[prefix.toLowerCase()] ?? 1,
  };
}

/** Whether a unit leaves open what the channel measures, as counts and per-unit values do. */
export const isVague = (unit: string | undefined): boolean =>
  /^(|-|p\.?u\.?|counts?|raw|adc|lsb|none)$/i.test(unit?.trim() ?? '');

/** Volts or amperes per `unit`; 1 if it is unknown. */
export const scaleOf = (unit: string | undefined): number => parseUnit(unit)?.scale ?? 1;

export const unitScale = (units: Units, name: string): number => scaleOf(getOwn(units, name));
