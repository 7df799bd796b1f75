/** Works out how a CSV table tells the time: by a column, by a start and an increment, or not at all. */
import { quote } from '../../core/text';
import { DAY_MS, isAmbiguousDate, parseClock, parseDate, parseDateTime } from '../../time/timestamps';
import type { ReadContext } from '../source';
import {
  hasTimeUnit,
  isIndex,
  isNamedTime,
  looksLikeTime,
  noClock,
  type NumberColumn,
  RATE_LABEL,
  rateFromStep,
  STEP_LABEL,
  timeReaderOf,
} from '../time-column';
import { isTimeText, parseNumber } from './cells';
import type { CsvColumn, CsvTable } from './table';

export interface CsvClock {
  /** The indices of the columns that hold times or row numbers, and so are not channels. */
  readonly indices: readonly number[];
  /** The sample rate, if the file or the settings state it. Otherwise it follows from the times. */
  readonly sampleRate?: number;
  /** A row's time in milliseconds, or NaN if it cannot be read. */
  timeOf(cells: readonly string[], row: number): number;
}

/** A number with perhaps a unit of time or rate, as in "10 kHz". It is given in s or Hz. */
const QUANTITY = /^(.*\d) ?(?:([kMmuµn]?)(?:[sS]|Hz|Sa?\/s|SPS))?$/;
const PREFIXES: Record<string, number | undefined> = { k: 1e3, M: 1e6, m: 1e-3, u: 1e-6, µ: 1e-6, n: 1e-9 };

/** A number that the title rows give beside or under its label, or after it as in "# Sample rate: 10 kHz". */
function titleValue({ titleRows, mark }: CsvTable, label: RegExp): number | undefined {
  const found = titleRows.flatMap((row, r) =>
    row.flatMap((cell, c) => {
      if (label.test(cell)) return [row[c + 1], titleRows[r + 1]?.[c]];
      const [name, value, more] = cell.replace(/^#/, '').split(/[:=]/);
      return value && !more && label.test(name.trim()) ? [value.trim()] : [];
    }),
  );
  const values = found.map((cell) => {
    const [, number = '', prefix] = QUANTITY.exec(cell ?? '') ?? [];
    return parseNumber(number, mark) * (PREFIXES[prefix] ?? 1);
  });
  return values.find((value) => !Number.isNaN(value));
}

function textClock({ dataRows }: CsvTable, { index }: CsvColumn, { warn }: ReadContext): CsvClock['timeOf'] {
  const first = dataRows[0][index];
  const date = Number.isNaN(parseClock(first)) ? first : dataRows[0].find((cell) => !Number.isNaN(parseDate(cell)));
  if (date && isAmbiguousDate(date))
    warn(`The date in ${quote(date)} was read with the day first. Write dates as 2026-01-31 to be sure.`);
  if (date === first) return (cells) => parseDateTime(cells[index] ?? '');
  let [midnightMs, previousMs] = [date ? parseDate(date) : 0, 0];
  return (cells) => {
    const clockMs = parseClock(cells[index] ?? '');
    if (clockMs < previousMs - DAY_MS / 2) midnightMs += DAY_MS;
    previousMs = clockMs;
    return midnightMs + clockMs;
  };
}

function numberClock({ mark }: CsvTable, column: CsvColumn & NumberColumn): CsvClock['timeOf'] | undefined {
  const toMs = timeReaderOf(column);
  return toMs && ((cells) => toMs(parseNumber(cells[column.index] ?? '', mark)));
}

/** Finds the table's clock. Throws if it has no usable time column and no sample rate is known. */
export function findClock(table: CsvTable, context: ReadContext): CsvClock {
  const { dataRows, mark } = table;
  const columns = table.columns.map((column) => ({
    ...column,
    head: dataRows.map((row) => parseNumber(row[column.index] ?? '', mark)).filter((value) => !Number.isNaN(value)),
  }));
  const sampleRate = context.sampleRate ?? rateFromStep(titleValue(table, STEP_LABEL)) ?? titleValue(table, RATE_LABEL);
  const isText = ({ index }: CsvColumn): boolean => isTimeText(dataRows[0][index] ?? '');
  const counters = columns.filter((column) => isIndex({ ...column, head: column.head.slice(0, 2000) }));
  // The only column beside the time is a channel, even if it counts.
  const counter = columns.length > 2 || counters[0] === columns[0] ? counters.at(0) : counters.find(({ name }) => name);
  const others = columns.filter((column) => columns.length === 1 || column !== counter);
  const first = others.length > 1 && { ...others[0], head: others[0].head.slice(0, sampleRate ? undefined : 2000) };
  const time =
    others.find(isNamedTime) ??
    others.find(isText) ??
    (first && looksLikeTime(first, sampleRate, context) ? others[0] : undefined);
  // A scope may save each channel with a time column of its own.
  const isCopyOfTime = ({ index }: CsvColumn): boolean =>
    time !== undefined && dataRows.length > 2 && dataRows.slice(0, 50).every((row) => row[index] === row[time.index]);
  const indices = columns
    .filter(
      (column) =>
        !others.includes(column) || column === time || isText(column) || isCopyOfTime(column) || hasTimeUnit(column),
    )
    .map(({ index }) => index);
  const timeOf = time && (isText(time) ? textClock(table, time, context) : numberClock(table, time));
  if (timeOf && !context.sampleRate) return { indices, timeOf };

  if (!sampleRate || !(sampleRate > 0)) {
    const unread = time ? undefined : dataRows[0].find((cell) => /\d:\d\d/.test(cell));
    if (unread)
      throw new Error(
        `The time ${quote(unread)} cannot be read. Write it as 2026-01-31 10:00:00.000, or set sampleRate.`,
      );
    throw noClock(time && (time.name || `number ${time.index + 1}`));
  }
  const startMs = timeOf?.(dataRows[0], 0) || 1000 * (titleValue(table, /^start$/i) ?? 0);
  return { indices, sampleRate, timeOf: (_, row) => startMs + (1000 * row) / sampleRate };
}
