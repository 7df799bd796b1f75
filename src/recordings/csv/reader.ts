/** CSV as scopes, simulators, loggers and spreadsheets save it. */
import { looksBinary } from '../../core/encoding';
import { MAX_TIME_MS } from '../../core/size-limits';
import { quote } from '../../core/text';
import { sameList } from '../../time/continuity';
import { chooseColumns } from '../channels';
import type { Chunks, Reader } from '../reader';
import { Rows } from '../rows';
import { HEAD_BYTES, type ReadContext, type Source, encodingOf, readLines, warnOfGuess } from '../source';
import { type CsvRecord, type Splitter, isMissing, isSkipped, isValue, parseNumber } from './cells';
import { type CsvClock, findClock } from './clock';
import { splitterFor } from './records';
import { type CsvColumn, type CsvTable, findTable } from './table';

const MAX_FOOTER_ROWS = 30;
/** LTspice writes this before each run of a stepped simulation. */
const NEXT_RUN = 'Step Information:';
const SUMMARY_LABEL = /^(total|sum|average|mean|min|max)/i;

const filled = (cells: readonly string[]): number => cells.findLastIndex(Boolean) + 1;

/** Reads the data rows of one table. */
class TableParser {
  readonly rows: Rows;
  readonly chosen: readonly CsvColumn[];
  private readonly clock: CsvClock;
  private readonly width: number;
  /** Rows such as totals, which are a footer if no data follows them. */
  private readonly footer: CsvRecord[] = [];
  private count = 0;

  constructor(
    private readonly table: CsvTable,
    private readonly context: ReadContext,
  ) {
    const { columns, dataRows, titleRows } = table;
    const clock = (this.clock = findClock(table, context));
    this.chosen = chooseColumns(
      columns.filter(({ index }) => !clock.indices.includes(index)),
      context.channels,
    );
    this.rows = new Rows(this.chosen, clock.sampleRate, context);
    const widths = dataRows.map(filled).sort((a, b) => a - b);
    this.width = Math.max(
      widths[widths.length >> 1],
      ...titleRows.slice(-2).map(filled),
      columns[columns.length - 1].index + 1,
    );
    if (context.channels.length) return;
    for (const name of table.emptyNames) context.warn(`The column ${quote(name)} is mostly empty, and is left out.`);
  }

  push(record: CsvRecord): void {
    const { cells } = record;
    if (isSkipped(cells)) return;
    if (cells[0].startsWith(NEXT_RUN))
      throw new Error(`Line ${record.line} begins another run of the simulation. Export one step at a time.`);
    const mayEnd = this.mayBeFooter(cells);
    // The header comes again where files were joined, or a listing has pages.
    if (mayEnd && this.table.titleRows.slice(-3).some((title) => sameList(title, cells)))
      return this.clock.sampleRate ? this.rows.markGap() : undefined;
    if (mayEnd && this.footer.push(record) <= MAX_FOOTER_ROWS) return;
    for (const held of this.footer.splice(0)) this.parse(held);
    if (!mayEnd) this.parse(record);
  }

  end(): void {
    const first = this.footer.at(0);
    if (first)
      this.context.warn(`The table ends before line ${first.line}, ${this.textOf(first)}. The rest is left out.`);
  }

  private mayBeFooter(cells: readonly string[]): boolean {
    const { index } = this.table.columns[0];
    const cell = cells[index] ?? '';
    if (index > 0 && SUMMARY_LABEL.test(cells[0])) return true;
    return !isValue(cell) && (this.clock.indices.includes(index) || !isMissing(cell));
  }

  private textOf({ cells }: CsvRecord): string {
    return quote(cells.join(this.table.separator));
  }

  private parse(record: CsvRecord): void {
    const { line, cells } = record;
    const { mark } = this.table;
    const fault = (what: string): Error => new Error(`Line ${line} ${what}. It is ${this.textOf(record)}.`);
    if (cells.length > this.width && filled(cells) > this.width)
      throw fault(`has ${filled(cells)} cells, and the table has ${this.width}`);
    const timeMs = this.clock.timeOf(cells, this.count++);
    if (!(Math.abs(timeMs) <= MAX_TIME_MS)) throw fault('has no valid time');
    const values = this.chosen.map(({ index, name }) => {
      const cell = cells[index] as string | undefined;
      if (cell === undefined) throw fault(`ends before its value for ${quote(name)}`);
      const value = parseNumber(cell, mark);
      if (Number.isNaN(value) && !isMissing(cell))
        throw new Error(
          `Line ${line} has ${quote(cell)} for ${quote(name)}, which is not a number with "${mark}" as its decimal mark.`,
        );
      return value;
    });
    this.rows.add(timeMs, values, () => `Line ${line}`);
  }
}

async function* readCsv(source: Source, context: ReadContext): Chunks {
  const text = encodingOf(await source.read(0, HEAD_BYTES), context);
  let splitter: Splitter | undefined;
  let parser: TableParser | undefined;
  try {
    for await (const lines of readLines(source, text.encoding)) {
      splitter ??= splitterFor(lines, context.separator);
      const records = splitter.split(lines, source.progress === 1);
      if (!parser) {
        const table = findTable(records, splitter.separator);
        parser = new TableParser(table, context);
        warnOfGuess(
          text,
          parser.chosen.flatMap(({ name, unit = '' }) => [name, unit]),
          context,
        );
        records.splice(0, table.firstRecord);
      }
      for (const record of records) parser.push(record);
      yield* parser.rows.take();
    }
  } catch (error) {
    yield* parser?.rows.salvage() ?? [];
    throw error;
  }
  parser?.end();
  yield* parser?.rows.take(true) ?? [];
}

/** Reads any text file as CSV. Its blocks throw if it has no table or clock, or at a faulty line. */
export const csvReader: Reader = ({ source, headText }, context) =>
  looksBinary(headText) ? undefined : readCsv(source, context);
