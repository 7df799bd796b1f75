/** Finds, among columns of numbers, those that hold times or row numbers. */
import { roleOf } from '../circuit/roles';
import { quote } from '../core/text';
import { significant } from '../dsp/tools/numbers';
import { DAY_MS, epochUnitMs, HOUR_MS, MINUTE_MS, MS_PER_UNIT } from '../time/timestamps';
import type { Column } from './channels';
import type { ReadContext } from './source';

const TIME_NAME =
  /^(t|x|x-axis|ts|tout|(rel(ative)?|elapsed|date)?[ _]?times?([ _]?stamps?)?|seconds?|sec|(milli|micro|nano)(s|seconds)|zeit|temps|tiempo|tempo|время)([ _/]?(utc|[mµμun]?s|sec)|[ _/](min|h))?$/i;
const INDEX_NAME =
  /^(|#|n|k|x|no\.?|nr\.?|id|idx|index|row|count(er)?|samples?([ _]?(no\.?|number|index))?|seq(uence)?|points?|unnamed: 0)$/i;
const TIME_UNIT = /^(?:(m|milli)|([µμu]|micro)|(n|nano))?s(?:ec(?:ond)?s?)?$/i;
/** "min" and "h" count only in a column that is known to hold times, since "U (min)" is a minimum. */
const LONG_UNITS: readonly [RegExp, number][] = [
  [/^min(ute)?s?$/i, MINUTE_MS],
  [/^h(ou)?r?s?$/i, HOUR_MS],
];
/** The step from which a time column with no unit is not read as seconds. 100 S/s or less is too slow for a waveform. */
const MAX_PLAIN_STEP_SECONDS = 0.01;
/** The longest step of a waveform, in days. */
const MAX_STEP_DAYS = 1e-7;
/** A straight column strays from its line by no more than this many steps. */
const MAX_STRAY_STEPS = 2;

export const RATE_LABEL = /^(sampl(e|ing)[ _]?(rate|freq(uency)?)|f_?s|sr|rate)( \((hz|sa?\/s)\))?:?$/i;
export const STEP_LABEL =
  /^(x ?increment|increment|(sample|time)[ _]interval|delta_?[xt]|dt|t_?interval|tinc)( \(s\))?\s*:?$/i;

export interface NumberColumn extends Column {
  /** Its first values. */
  readonly head: readonly number[];
}

function unitMsOf(unit: string | undefined): number | undefined {
  const match = TIME_UNIT.exec(unit ?? '');
  return match ? MS_PER_UNIT[match[1] ? 'ms' : match[2] ? 'us' : match[3] ? 'ns' : 's'] : undefined;
}

export const hasTimeUnit = ({ unit }: Column): boolean => unitMsOf(unit) !== undefined;

const meanStep = (values: readonly number[]): number => (values[values.length - 1] - values[0]) / (values.length - 1);
const rises = (values: readonly number[]): boolean =>
  !(values[values.length - 1] <= values[0]) && values.every((value, k) => k === 0 || value >= values[k - 1]);

export const isIndex = (column: NumberColumn): boolean =>
  INDEX_NAME.test(column.name) &&
  !hasTimeUnit(column) &&
  column.head.length > 1 &&
  Number.isInteger(column.head[0]) &&
  Math.abs(column.head[0]) < 1e9 &&
  column.head.every((value, k) => value === column.head[0] + k);

/** A one-letter name counts only if its values rise, since "T" may be a phase and "x" an axis. */
export const isNamedTime = (column: NumberColumn): boolean =>
  hasTimeUnit(column) || (TIME_NAME.test(column.name) && (column.name.length > 1 || rises(column.head.slice(0, 200))));

/** Whether a first column that nothing marks as time holds times. Where a rate is known, it must be a straight line. */
export function looksLikeTime(
  { name, unit, head }: NumberColumn,
  sampleRate: number | undefined,
  { warn }: ReadContext,
): boolean {
  if (unit !== undefined || roleOf(name, unit, undefined).quantity || !rises(head)) return false;
  if (!sampleRate) return true;
  const step = meanStep(head);
  const fitsRate = Object.values(MS_PER_UNIT).some(
    (unitMs) => Math.abs((step * unitMs * sampleRate) / 1000 - 1) < 0.02,
  );
  const isStraight = head.every((value, k) => Math.abs(value - head[0] - k * step) <= MAX_STRAY_STEPS * step);
  if (isStraight && !fitsRate)
    warn('The first column rises in a straight line, so it is taken for times and left out.');
  return fitsRate || isStraight;
}

/** Whether times look like a spreadsheet's days since 1900, which would pass for seconds at many megasamples a second. */
const isSpreadsheetDate = (value: number, step: number): boolean =>
  value > 30_000 && value < 80_000 && step < MAX_STEP_DAYS;

/** MATLAB's `datenum` counts days, and has this on 1 January 1970. */
const DATENUM_1970 = 719_529;

/** Gives the function from a time column's values to milliseconds, if their unit is clear. */
export function timeReaderOf(column: NumberColumn): ((value: number) => number) | undefined {
  const { unit, head } = column;
  if (!unit && head[0] > DATENUM_1970 && head[0] < DATENUM_1970 + 60_000 && meanStep(head) < MAX_STEP_DAYS)
    return (days) => (days - DATENUM_1970) * DAY_MS;
  const unitMs = timeUnitMs(column);
  return unitMs === undefined ? undefined : (value) => unitMs * value;
}

function timeUnitMs({ name, unit, head }: NumberColumn): number | undefined {
  const inName = /(?:^|[ _/]|time|stamp)([mµμun]?s|sec|min|h|(?:milli|micro|nano)(?:s|seconds))$/i.exec(name)?.[1];
  const stated = [unit, inName].map(
    (written) => unitMsOf(written) ?? LONG_UNITS.find(([long]) => long.test(written ?? ''))?.[1],
  );
  const step = meanStep(head);
  return (
    stated.find(Boolean) ??
    epochUnitMs(head[0]) ??
    (step >= MAX_PLAIN_STEP_SECONDS || isSpreadsheetDate(head[0], step) ? undefined : MS_PER_UNIT.s)
  );
}

export const rateFromStep = (stepSeconds: number | undefined): number | undefined =>
  stepSeconds ? significant(1 / stepSeconds, 12) : undefined;

/** The error for a file whose times are missing or have no clear unit. */
export const noClock = (timeName: string | undefined): Error =>
  new Error(
    timeName === undefined
      ? 'The file has no time column and states no sample rate. Set sampleRate.'
      : `The time column ${quote(timeName)} has no unit, and in seconds it would be too slow for a waveform. Name it as in "time (ms)", or set sampleRate.`,
  );
