/** Numbers, durations and names as a reader wants them. */
import { orderName } from '../core/orders';
import { clamp, significant } from '../dsp/numbers';
import type { VoltageEvent } from '../quality/event';
import type { Energy } from '../quality/metrics/energy';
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

export function span(ms: number): string {
  if (ms < 999.5) return fixed(ms, 0, 'ms');
  if (ms < 2 * MINUTE_MS) return fixed(ms / 1000, 2, 's');
  if (ms < 2 * HOUR_MS) return fixed(ms / MINUTE_MS, 1, 'min');
  return ms < 2 * DAY_MS ? fixed(ms / HOUR_MS, 1, 'h') : fixed(ms / DAY_MS, 1, 'days');
}

/** Like `span`, but no finer than a second. */
export const roughSpan = (ms: number): string => (ms < 2 * MINUTE_MS ? fixed(ms / 1000, 0, 's') : span(ms));

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const energyText = ({ imported, exported, reactiveImported, reactiveExported }: Energy): string =>
  `${prefixed(imported, 'Wh')} imported and ${prefixed(exported, 'Wh')} exported; ${prefixed(reactiveImported, 'varh')} lagging and ${prefixed(reactiveExported, 'varh')} leading`;

export const eventName = ({ type, order }: VoltageEvent): string =>
  order === undefined ? capitalised(type.replace('-', ' ')) : `Harmonic ${orderName(order)}`;

export const eventSpan = ({ duration, incomplete }: VoltageEvent): string =>
  duration === null ? 'going on' : `${incomplete ? 'at least ' : ''}${span(duration)}`;

export const eventLevel = ({ percent, change, steadyChange }: VoltageEvent): string =>
  change === undefined ? fixed(percent, 1, '%') : `by ${fixed(change, 1, '%')}, lasting ${fixed(steadyChange, 1, '%')}`;
