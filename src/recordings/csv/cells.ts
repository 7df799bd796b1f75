/** How a CSV file separates its cells and writes its numbers. */
import Papa from 'papaparse';
import { parseDecimal } from '../../core/settings';
import { quote } from '../../core/text';
import { parseClock, parseDateTime } from '../../time/timestamps';

/**
 * The separators, in the order tried. A space means any white space. The comma follows those that allow a decimal
 * comma.
 */
const SEPARATORS = ['\t', ';', ',', '|', ' '];
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,' \u00a0\u202f’]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.' \u00a0\u202f’]\d{3})+(,\d*)?$/,
};

export type DecimalMark = '.' | ',';

/** A space before a quoted cell leaves its quotes on. A line break in a name is a space. */
export function tidyCell(cell: string): string {
  const text = cell.trim();
  return /["\n]/.test(text) ? text.replace(/^"(.*)"$/s, '$1').replace(/\s*\n\s*/g, ' ') : text;
}

/** The cells of one line. */
export function splitCells(line: string, separator: string): string[] {
  if (separator === ' ') return line.trim().split(/\s+(?![([])/);
  return (Papa.parse<string[]>(line, { delimiter: separator, newline: '\n' }).data[0] ?? ['']).map(tidyCell);
}

/** How files mark a value that they do not have, or that was out of range. */
export const isMissing = (cell: string): boolean =>
  /^(|-|-?nan|n\/a|#n\/a|na|null|none|[-+]?(∞|inf(inity)?))$/i.test(cell);

/** Whether a row is empty, or only a rule under the header. */
export const isBlank = (cells: readonly string[]): boolean =>
  cells.every((cell) => /^([\s,;|"]*|[-=]{3,})$/.test(cell));
/** Whether a row is blank or a comment. "#N/A" and "#REF!" are a spreadsheet's bad cells, not comments. */
export const isSkipped = (cells: readonly string[]): boolean =>
  isBlank(cells) || /^\s*(#(?!N\/A|[A-Z/0]+[!?])|\/\/)/.test(cells[0]);

/** The number in a cell, which may have thousands separators. NaN if it holds none. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  const plain = mark === '.' ? parseDecimal(cell) : cell.includes('.') ? NaN : parseDecimal(cell.replace(',', '.'));
  if (!Number.isNaN(plain)) return plain;
  const text = cell.replace('−', '-');
  if (GROUPED[mark].test(text))
    return Number(text.replace(mark === '.' ? /[^-\d.]/g : /[^-\d,]/g, '').replace(',', '.'));
  return text === cell ? NaN : parseNumber(text, mark);
}

export const isTimeText = (cell: string): boolean =>
  !Number.isNaN(parseDateTime(cell)) || !Number.isNaN(parseClock(cell));
export const isValue = (cell: string): boolean =>
  !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ',')) || isTimeText(cell);

/** The separator that cuts most of these lines into values. Nothing if each line is one value. */
export function findSeparator(lines: readonly string[]): string | undefined {
  const fitting = (separator: string): number =>
    lines.filter((line) => splitCells(line, separator).filter(isValue).length >= 2).length;
  const parts = (separator: string): boolean =>
    lines.filter((line) => line.includes(separator)).length > lines.length / 2;
  return (
    SEPARATORS.slice(0, 2).find(
      (separator) => parts(separator) && lines.some((line) => splitCells(line, separator).some(isValue)),
    ) ??
    SEPARATORS.find((separator) => fitting(separator) > lines.length / 2) ??
    (lines.every((line) => isValue(splitCells(line, ';')[0])) ? undefined : [',', '|'].find(parts))
  );
}

/**
 * The decimal mark that reads the most cells. On a tie, the mark in "1,234" is taken as decimal.
 * Throws if such a cell stands beside one like "987", since the mark may then separate thousands.
 */
export function findDecimalMark(cells: readonly string[], separator: string): DecimalMark {
  const readBy = (mark: DecimalMark): number => cells.filter((cell) => !Number.isNaN(parseNumber(cell, mark))).length;
  const [points, commas] = [readBy('.'), readBy(',')];
  if (points !== commas) return points > commas ? '.' : ',';
  const doubtful =
    separator !== ',' &&
    cells.some((cell) => /^-?\d{3}$/.test(cell)) &&
    cells.find((cell) => /[.,]/.test(cell) && !isTimeText(cell));
  if (doubtful)
    throw new Error(
      `The mark in ${quote(doubtful)} can part decimals or thousands. Save the numbers without thousands separators.`,
    );
  return separator !== ',' && cells.some((cell) => /^[^:]*,[^:]*$/.test(cell)) ? ',' : '.';
}

export interface CsvRecord {
  /** The line on which it begins, counted from 1. */
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Splitter {
  readonly separator: string;
  /** Takes the next whole lines. A record whose quote is still open waits for more, unless these are the last. */
  split(lines: readonly string[], isLast: boolean): CsvRecord[];
}
