/** Timestamps as meters and recorders write them. A time with no zone is taken as UTC. */

const DATE = String.raw`(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)`;
const CLOCK = String.raw`(\d\d?):(\d\d?):(\d\d?(?:[.,]\d*)?) ?([ap]m)?`;
const ZONE = String.raw`(?:z|utc|([+-])(\d\d):?(\d\d)?)`;
const DATE_ONLY = new RegExp(`^${DATE}$`);
const CLOCK_ONLY = new RegExp(`^${CLOCK}$`, 'i');
const DATE_TIME = new RegExp(`^(${DATE.replace('\\2', '\\3')})[T ,]+(${CLOCK}) ?${ZONE}?$`, 'i');

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const MONTH = `(${MONTHS.join('|')})[a-z]{0,6}\\.?`;
const NAMED_DATE = new RegExp(
  String.raw`^(?:[a-z]{3,9},? )??(?:(\d\d?|\d{4})[-/. ]{0,2}${MONTH}|${MONTH}[-/ ](\d\d?))[-/, ]{0,2}(\d{4}|\d\d)\b`,
  'i',
);

/** "5 Jan 2026", "05-JAN-26" and "January 5, 2026" begin with "2026-1-5". Any other text stays as it is. */
const withNumericMonth = (text: string): string =>
  text.replace(NAMED_DATE, (_, before?: string, month?: string, leading?: string, after?: string, last = '') => {
    const [day, year] = before?.length === 4 ? [String(last), before] : [before ?? after, String(last)];
    const fullYear = year.length === 4 ? year : `${Number(year) < 70 ? 20 : 19}${year}`;
    return `${fullYear}-${MONTHS.indexOf((month ?? leading ?? '').toLowerCase()) + 1}-${day}`;
  });

export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;
export const WEEK_MS = 7 * DAY_MS;
/** Milliseconds in each unit that timestamps come in. */
export const MS_PER_UNIT = { s: 1e3, ms: 1, us: 1e-3, ns: 1e-6 };
/** The span of plausible dates, September 2001 to 2096. Its numbers in s, ms, µs and ns do not overlap. */
const EPOCH_MS = { from: 1e12, to: 4e12 };

/** Milliseconds in the unit of `value`, if some unit makes it a date of our time. */
export const epochUnitMs = (value: number): number | undefined =>
  Object.values(MS_PER_UNIT).find((unit) => value * unit >= EPOCH_MS.from && value * unit < EPOCH_MS.to);

/**
 * Midnight UTC of a date, in ms since the epoch, or NaN. `monthFirst` applies only to ambiguous dates such as
 * 01/02/2024.
 */
export function parseDate(text: string, monthFirst = false): number {
  const match = DATE_ONLY.exec(text) ?? DATE_ONLY.exec(withNumericMonth(text));
  if (!match) return NaN;
  const [a, b, c] = [match[1], match[3], match[4]].map(Number);
  const [written, month, day] =
    match[1].length === 4 ? [a, b, c] : b > 12 || (monthFirst && a <= 12) ? [c, a, b] : [c, b, a];
  const year = written < 100 ? written + (written < 70 ? 2000 : 1900) : written;
  return month >= 1 && month <= 12 && day >= 1 && day <= 31 ? Date.UTC(year, month - 1, day) : NaN;
}

/** Whether day and month could be swapped. Dates with dots always have the day first. */
export const isAmbiguousDate = (text: string): boolean => {
  const date = /^\d\d?([-/])\d\d?\1\d{2,4}/.exec(text)?.[0];
  return date !== undefined && parseDate(date, true) !== parseDate(date, false);
};

/** Milliseconds since midnight, with their fraction, or NaN. */
export function parseClock(text: string): number {
  const match = CLOCK_ONLY.exec(text);
  if (!match) return NaN;
  const half = match[4]?.toLowerCase();
  const hours = half ? (Number(match[1]) % 12) + (half === 'pm' ? 12 : 0) : Number(match[1]);
  return 1000 * (3600 * hours + 60 * Number(match[2]) + Number(match[3].replace(',', '.')));
}

/** How far a time zone is ahead of UTC, from its parts as written. */
export const zoneOffsetMs = (sign = '', hours = '0', minutes = '0'): number =>
  (sign === '-' ? -MINUTE_MS : MINUTE_MS) * (60 * Number(hours) + Number(minutes));

/** Milliseconds since the epoch, or NaN. Unlike `Date.parse`, it keeps fractions of a millisecond. */
export function parseDateTime(text: string, monthFirst = false): number {
  const match = DATE_TIME.exec(text) ?? DATE_TIME.exec(withNumericMonth(text));
  if (!match) return NaN;
  const [sign, hours, minutes] = match.slice(11) as (string | undefined)[];
  return parseDate(match[1], monthFirst) - zoneOffsetMs(sign, hours, minutes) + parseClock(match[6].trim());
}

/** The start of the minute, slot or day that a time lies in. */
export const startOfStep = (timeMs: number, stepMs: number): number => stepMs * Math.floor(timeMs / stepMs);
