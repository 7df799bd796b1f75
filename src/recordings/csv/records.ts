/** Streams the text of a CSV file as records of cells. Papa Parse deals with the quotes. */
import Papa from 'papaparse';
import { quote } from '../../core/text';
import { MAX_LINE_CHARACTERS } from '../source';
import { type CsvRecord, type Splitter, findSeparator, isSkipped, splitCells, tidyCell } from './cells';
import { ARRIVAL, labelledSplitter } from './labelled';

/** How many lines at the end of the head show the data's layout. Titles and settings come before them. */
export const SAMPLE_LINES = 40;

/**
 * The separator that Excel's "sep=" line states, or else the one that fits.
 * Throws if the lines could be one column with decimal commas as well as two of whole numbers.
 */
function separatorOf(lines: readonly string[], sample: readonly string[]): string {
  const stated = /^"?sep=(.)"?\s*$/i.exec(lines[0])?.[1];
  const found = stated ?? findSeparator(sample) ?? ';';
  if (stated || found !== ',' || !sample.every((line) => /^\s*-?\d+(,\d+)?\s*$/.test(line))) return found;
  const header = lines.findLast((line) => /[a-z]/i.test(line));
  if (header) return header.includes(',') ? ',' : ';';
  throw new Error(
    `A line such as ${quote(sample[0])} can be two columns or one with a decimal comma. Set the separator.`,
  );
}

function separatedSplitter(separator: string): Splitter {
  let [waiting, line]: [string[], number] = [[], 1];
  const oneByOne = (lines: readonly string[]): CsvRecord[] =>
    lines.map((text) => ({ line: line++, cells: splitCells(text, separator) }));

  function split(newLines: readonly string[], isLast: boolean): CsvRecord[] {
    const lines = waiting.splice(0).concat(newLines);
    if (separator === ' ') return oneByOne(lines);
    const text = lines.join('\n');
    const { data, errors } = Papa.parse<string[]>(text, { delimiter: separator, newline: '\n' });
    const isOpen =
      errors.length === 1 && errors[0].code === 'MissingQuotes' && !isLast && text.length < MAX_LINE_CHARACTERS;
    // A stray quote must not swallow the lines after it.
    if ((errors.length && !isOpen) || !text) return oneByOne(lines);
    const first = line;
    const records = (isOpen ? data.slice(0, -1) : data).map((cells) => {
      const record = { line: line++, cells };
      for (let i = 0; i < cells.length; i++) {
        if (cells[i].includes('\n')) line += cells[i].split('\n').length - 1;
        cells[i] = tidyCell(cells[i]);
      }
      return record;
    });
    if (isOpen) waiting = lines.slice(line - first);
    return records;
  }
  return { separator, split };
}

/** The splitter that suits a file's first lines. Throws if they hold no numbers, or can be read in two ways. */
export function splitterFor(lines: readonly string[], givenSeparator: string | undefined): Splitter {
  const sample = lines.filter((line) => !isSkipped([line]) && /\d/.test(line)).slice(-SAMPLE_LINES);
  if (!sample.length) throw new Error('The file holds no numbers, so it is not a recording.');
  const labelled = labelledSplitter(sample);
  if (labelled) return labelled;
  // Between spaces the time of arrival is a column of its own. Before any other separator it would spoil the first cell.
  if (!sample.every((line) => ARRIVAL.test(line)) || !sample.some((line) => /[,;\t]/.test(line)))
    return separatedSplitter(givenSeparator ?? separatorOf(lines, sample));
  const bare = (texts: readonly string[]): string[] => texts.map((line) => line.replace(ARRIVAL, ''));
  const plain = separatedSplitter(givenSeparator ?? separatorOf(bare(lines), bare(sample)));
  return { ...plain, split: (texts, isLast) => plain.split(bare(texts), isLast) };
}
