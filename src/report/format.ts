/** Numbers, durations and names as a reader wants them. */
import { type Installation, WIRINGS } from '../core/installation';
import { orderName } from '../core/orders';
import { capitalised, sentencesOf } from '../core/text';
import { clamp, significant } from '../dsp/tools/numbers';
import { faultBefore, type VoltageEvent } from '../quality/event';
import type { Energy } from '../quality/metrics/energy';
import { type Quantity, STREAM_QUANTITIES } from '../quality/quantities/table';
import type { Rule } from '../quality/standards/judge';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../time/timestamps';

const NONE = '–';
const PREFIXES = ['', 'k', 'M', 'G'];
/** The earliest time that is a date. Smaller times count from the start of a recording. */
export const FIRST_DATE_MS = Date.UTC(1971, 0, 1);

export const fixed = (value: number | null | undefined, decimals: number, unit = ''): string =>
  typeof value === 'number' ? `${value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '')} ${unit}`.trim() : NONE;

/** Four significant digits, and no exponent. */
export const measured = (value: number | null | undefined, unit = ''): string =>
  fixed(value, value ? clamp(3 - Math.floor(Math.log10(Math.abs(significant(value, 4)))), 0, 7) : 0, unit);

/** As in "2.300 kW". The prefix and the decimals are those of `scale`, so that a small part of it shows no noise. */
export function prefixed(value: number, unit: string, scale = value): string {
  const decade = Math.floor(Math.log10(Math.abs(scale) || 1000));
  const step = scale ? clamp(Math.floor(decade / 3), 0, PREFIXES.length - 1) : 0;
  return fixed(value / 1000 ** step, clamp(3 - decade + 3 * step, 0, 4), PREFIXES[step] + unit);
}

/** A name, cut where a line may break: after a slash or the like. */
export const nameParts = (name: string): string[] => name.split(/(?<=[/_]|[a-z]\.)/i);

export function durationText(ms: number): string {
  if (ms < 999.5) return fixed(ms, 0, 'ms');
  if (ms < 2 * MINUTE_MS) return fixed(ms / 1000, 2, 's');
  if (ms < 2 * HOUR_MS) return fixed(ms / MINUTE_MS, 1, 'min');
  return ms < 2 * DAY_MS ? fixed(ms / HOUR_MS, 1, 'h') : fixed(ms / DAY_MS, 1, 'days');
}

/** Like `durationText`, but no finer than a second. */
export const roughDuration = (ms: number): string => (ms < 2 * MINUTE_MS ? fixed(ms / 1000, 0, 's') : durationText(ms));

export const energyText = ({ imported, exported, reactiveImported, reactiveExported }: Energy): string =>
  `${prefixed(imported, 'Wh')} imported and ${prefixed(exported, 'Wh')} exported${reactiveImported || reactiveExported ? `; ${prefixed(reactiveImported, 'varh')} lagging and ${prefixed(reactiveExported, 'varh')} leading` : ''}`;

export const eventName = ({ type, order, frequency }: VoltageEvent): string =>
  order === undefined
    ? capitalised(type.replace('-', ' ')) + (frequency ? ` at ${fixed(frequency, 1, 'Hz')}` : '')
    : `Harmonic ${orderName(order)}`;

export const eventDuration = ({ duration, incomplete }: VoltageEvent): string =>
  duration === null ? 'going on' : `${incomplete ? 'at least ' : ''}${durationText(duration)}`;

const REFERENCES = { nominal: ' of nominal', recent: ' of the level before' };

export function eventLevel({ type, percent, voltage, reference, change, steadyChange }: VoltageEvent): string {
  if (type === 'capture') return 'on request';
  if (change !== undefined) return `by ${fixed(change, 1, '%')}, lasting ${fixed(steadyChange, 1, '%')}`;
  const base =
    type === 'harmonic' || type === 'oscillation' ? ' of the fundamental' : reference ? REFERENCES[reference] : '';
  const volts = voltage === undefined ? '' : ` (${voltage < 1000 ? fixed(voltage, 1, 'V') : prefixed(voltage, 'V')})`;
  return `${fixed(percent, 1, '%')}${volts}${base}`;
}

/** A row for a report's facts, if the supply was described. */
export function installationRows({
  wiring,
  nominalVoltage,
  nominalFrequency,
  signallingFrequency,
  generation,
}: Installation = {}): string[][] {
  const parts = sentencesOf([
    wiring && WIRINGS[wiring],
    nominalVoltage && `${nominalVoltage} V nominal`,
    nominalFrequency && `${nominalFrequency} Hz`,
    signallingFrequency && `mains signalling at ${signallingFrequency} Hz`,
    generation && 'with generation',
  ]);
  return parts.length ? [['Supply', parts.join('; ')]] : [];
}

/** How a rule's value is taken, as in "95th percentile, 10 min". */
export const statisticText = ({ values, required }: Pick<Rule, 'values' | 'required'>): string =>
  values === '3 s'
    ? 'daily 99th percentile, 3 s'
    : `${required === 100 ? 'extreme' : `${required}th percentile`}, ${values}`;

export function limitText({
  limit,
  lowerLimit,
  unit,
  own,
}: Pick<Rule, 'limit' | 'lowerLimit' | 'unit' | 'own'>): string {
  const size =
    lowerLimit === undefined
      ? `${significant(limit, 4)}`
      : lowerLimit === -limit
        ? `±${limit}`
        : `+${limit} / −${-lowerLimit}`;
  return `${size} ${unit}`.trim() + (own ? ', yours' : '');
}

/** Rounded down, so that a share never looks better than it is. */
export const shareText = (percent: number | null | undefined): string =>
  typeof percent === 'number' ? `${Math.floor(100 * percent + 1e-9) / 100} %` : NONE;

/** A value in its quantity's unit and decimals. Power gets the prefix that suits `scale`. */
export function quantityText(
  { unit = '', decimals = 2 }: Pick<Quantity, 'unit' | 'decimals'>,
  value: number | null | undefined,
  scale?: number,
): string {
  return typeof value === 'number' && /^(W|var|VA)/.test(unit)
    ? prefixed(value, unit, scale)
    : fixed(value, unit ? decimals : 3, unit);
}

/** A sentence for each of the stream's quantities that has a gloss, and a value. */
export const explainedValues = (
  metrics: Parameters<(typeof STREAM_QUANTITIES)[number]['read']>[0],
): { name: string; text: string }[] =>
  STREAM_QUANTITIES.flatMap((quantity) => {
    const { name, label, meaning, read } = quantity;
    const value = meaning && read(metrics);
    return typeof value === 'number'
      ? { name, text: `${capitalised(label)} (${meaning}): ${quantityText(quantity, value)}.` }
      : [];
  });

/** As in ", after a fault of 120 ms to 30.0 % on UB, UC". Empty if there was none. */
export function faultText(event: VoltageEvent): string {
  const fault = faultBefore(event);
  return fault
    ? `, after a fault of ${eventDuration(fault)} to ${fixed(fault.percent, 1, '%')} on ${fault.channels.join(', ')}`
    : '';
}

const ORIGINS = { upstream: 'Likely from the supply side', downstream: 'Likely behind this meter' };

/** Empty for an event that has no origin, as at a meter with no currents. */
export function originText({ origin, current }: VoltageEvent): string {
  if (origin === undefined) return '';
  const text = origin ? ORIGINS[origin] : 'Origin not clear';
  if (!current) return text;
  const decimals = Math.max(current.before, current.during) < 10 ? 2 : 0;
  return `${text}: the current went from ${fixed(current.before, decimals, 'A')} to ${fixed(current.during, decimals, 'A')}`;
}
