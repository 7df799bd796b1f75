/** Finds the table in the head of a CSV file: its first row, and its columns with names and units. */
import { distinctNames } from '../../core/sample-types';
import { MAX_COLUMNS } from '../../core/size-limits';
import { quote } from '../../core/text';
import { type Column, isUnit, readHeadings, unwrap } from '../channels';
import {
  type CsvRecord,
  type DecimalMark,
  findDecimalMark,
  isBlank,
  isMissing,
  isSkipped,
  isTimeText,
  isValue,
} from './cells';
import { SAMPLE_LINES } from './records';

/**
 * A number with a unit or brackets, such as "230 V" or "(5)". A column of these is an error, not text to be skipped.
 */
const NUMBER_WITH_UNIT = /^[-+(]?\d[\d.,]*\s?[a-zµ%)-]{1,4}$/i;
/** A scope's label for its channels' units, above or beside the data. */
const UNITS_LABEL = /^(vertical|y)[ _]?units?:?$/i;
/** Headings whose values stand in the header, with no column under them. */
const SETTING_NAME = /^(start|increment)$|=/i;

export interface CsvColumn extends Column {
  readonly index: number;
}

type Row = readonly string[];

export interface CsvTable {
  readonly separator: string;
  readonly mark: DecimalMark;
  /** The index of the first record of data. */
  readonly firstRecord: number;
  /** The columns that hold numbers or times. */
  readonly columns: readonly CsvColumn[];
  /** The headings of the columns that have few values or none. */
  readonly emptyNames: readonly string[];
  /** The cells of the lines before the data, and of the head's data. */
  readonly titleRows: readonly Row[];
  readonly dataRows: readonly Row[];
}

/** The unit that a scope states for a column: above it in a row of the title, or in the settings to its left. */
function labelledUnit(index: number, titleRows: readonly Row[], dataRows: readonly Row[]): string | undefined {
  const above = titleRows.find((row) => UNITS_LABEL.test(row[0]));
  // Siglent lists all units in one cell, as "CH1:V CH2:A".
  if (above?.[1]?.includes(':')) return above[1].split(' ')[index - 1]?.split(':')[1];
  if (above) return above[index] || undefined;
  const beside = dataRows
    .slice(0, SAMPLE_LINES)
    .flatMap((row) =>
      row.slice(0, index).flatMap((cell, c) => (UNITS_LABEL.test(cell) ? { c, unit: row[c + 1] } : [])),
    );
  // The settings are followed by a column of times, and then by the channel.
  return beside.find(({ c }) => index - c === 4)?.unit;
}

function nameColumns(indices: readonly number[], titleRows: readonly Row[], dataRows: readonly Row[]) {
  const covers = (row: Row | undefined): boolean =>
    row !== undefined && indices.filter((i) => row[i]).length > indices.length / 2;
  const [written, beforeLast] = [titleRows.at(-1) ?? [], titleRows.at(-2)];
  // ngspice puts spaces between its headings, and tabs between its values.
  const words = written.length === 1 && indices.length > 1 ? written[0].split(/\s{2,}/) : [];
  const last = words.length === indices.length ? words : written;
  const unitRow =
    covers(beforeLast) && indices.filter((i) => isUnit(last[i] ?? '')).length > indices.length / 2 ? last : undefined;
  // Above its units, a scope may have a setting such as "Horizontal Scale,0.01", and no names.
  const isSetting = indices.some((i) => /^[-+]?\d*[.,]\d/.test(beforeLast?.[i] ?? ''));
  const nameRow = (unitRow ? (isSetting ? [] : beforeLast) : covers(last) ? last : undefined) ?? [];
  const headings = readHeadings(
    indices.map((index) => (nameRow[index] ?? '').replace(/[（）［］]/g, (bracket) => bracket.normalize('NFKC'))),
  );
  const names = distinctNames(headings.map(({ name }) => name));
  const columns = indices.map((index, i) => ({
    index,
    name: headings[i].name && names[i],
    unit:
      headings[i].unit ??
      (unwrap(unitRow?.[index] ?? '').replace(/^value$/i, '') || labelledUnit(index, titleRows, dataRows)),
  }));
  const isEmpty = (index: number): boolean =>
    2 * dataRows.filter((row) => isMissing(row[index] ?? '')).length > dataRows.length;
  const emptyNames = nameRow
    .slice(0, MAX_COLUMNS)
    .filter((name, index) => name && !indices.includes(index) && !SETTING_NAME.test(name) && isEmpty(index));
  return { columns, emptyNames };
}

/**
 * The index of the first line of data, or −1. A row with a bad cell counts, so that it is reported and not taken as a
 * header.
 */
function firstDataLine(
  rows: readonly (Row | undefined)[],
  indices: readonly number[],
  usual: readonly string[],
): number {
  const [first, ...others] = indices;
  const lines = [...rows.keys()].filter((line) => rows[line] !== undefined);
  const rowAt = (i: number): readonly string[] => rows[lines[i]] ?? [];
  const valuesIn = (i: number, columns: readonly number[]): number =>
    columns.filter((column) => isValue(rowAt(i)[column] ?? '')).length;
  const isHeader = (i: number): boolean => valuesIn(i, indices) === 0 && others.every((column) => rowAt(i)[column]);

  function isData(i: number): boolean {
    const row = rowAt(i);
    if (row.length <= indices[indices.length - 1]) return false;
    const startsWell = isValue(row[first]) && isTimeText(row[first]) === isTimeText(usual[first] ?? '');
    if (!startsWell) return others.length > 0 && valuesIn(i, others) === others.length && isHeader(i - 1);
    return valuesIn(i, indices) >= indices.length / 2 || others.every((column) => row[column] === '');
  }
  // A title may begin with a number, but no data follows it directly.
  const isTitle = (i: number): boolean =>
    valuesIn(i, indices) < indices.length && i + 1 < lines.length && !isData(i + 1);
  return lines.find((_, i) => isData(i) && !isTitle(i)) ?? -1;
}

/** Finds the table in a file's first records. Throws if there is none, or its numbers cannot be read without doubt. */
export function findTable(records: readonly CsvRecord[], separator: string): CsvTable {
  const rows = records.map(({ cells }) => (isSkipped(cells) ? undefined : cells));
  const numbered = rows.filter((row): row is Row => row?.some((cell) => /\d/.test(cell)) === true);
  const tail = numbered.slice(-Math.ceil(Math.min(SAMPLE_LINES, numbered.length) / 2));
  const example = quote(tail.at(-1)?.join(separator) ?? '');
  const width = Math.max(0, ...tail.map((row) => row.length));
  if (width > MAX_COLUMNS)
    throw new Error(`A line has ${width} cells. A recording has one row per instant and one column per channel.`);
  const mostly = (among: readonly Row[], index: number, test: (cell: string) => boolean): boolean =>
    2 * among.filter((row) => test(row[index] ?? '')).length >= among.length;
  const all = Array.from({ length: width }, (_, i) => i);
  // The last rows alone would miss a channel that happens to be blank there, or under a long footer.
  const spread = numbered.filter((_, k) => k % Math.ceil(numbered.length / 200) === 0);
  const indices = all.filter(
    (i) => mostly(tail, i, isValue) || (numbered.length > SAMPLE_LINES && mostly(spread, i, isValue)),
  );
  if (!indices.length) throw new Error(`No column of the file holds numbers. Its lines look like ${example}.`);

  const firstRecord = firstDataLine(rows, indices, tail[0]);
  if (firstRecord < 0)
    throw new Error(`No line of the file is a whole row of numbers. Its lines look like ${example}.`);
  const spoilt = all.find((i) => !indices.includes(i) && mostly(tail, i, (cell) => NUMBER_WITH_UNIT.test(cell)));
  if (spoilt !== undefined) {
    const { line, cells } = records[rows.findIndex((row) => NUMBER_WITH_UNIT.test(row?.[spoilt] ?? ''))];
    throw new Error(
      `Line ${line} has ${quote(cells[spoilt])} in column ${spoilt + 1}. Write plain numbers, and put units in the header.`,
    );
  }
  const titleRows = records
    .slice(0, firstRecord)
    .filter(({ cells }) => !isBlank(cells))
    .map(({ cells }) =>
      separator === ' ' && cells[0] === '#' ? cells.slice(1) : cells.with(0, cells[0].replace(/^#\s+/, '')),
    );
  const dataRows = rows.slice(firstRecord).filter((row) => row !== undefined);
  const mark = findDecimalMark(
    dataRows.slice(0, 500).flatMap((row) => indices.map((i) => row[i] ?? '')),
    separator,
  );
  return { separator, mark, firstRecord, ...nameColumns(indices, titleRows, dataRows), titleRows, dataRows };
}
