/** LabVIEW measurement files: one or more segments, each with a header and a table. */
import { MAX_TIME_MS } from '../core/size-limits';
import { quote } from '../core/text';
import { significant } from '../dsp/tools/numbers';
import { parseDateTime } from '../time/timestamps';
import { type Column, chooseColumns } from './channels';
import { isMissing, parseNumber } from './csv/cells';
import type { Chunks, Reader } from './reader';
import { Rows } from './rows';
import { HEAD_BYTES, type ReadContext, type Source, encodingOf, readLines, warnOfGuess } from './source';
import { noClock, rateFromStep } from './time-column';

/** The lines of a header that matter. Each has its value in the second cell, or one above each channel. */
const KEYS = ['Date', 'Time', 'X0', 'Delta_X', 'Y_Unit_Label', 'X_Dimension'] as const;

/** The largest error in Delta_X. LabVIEW writes it with six decimals, which makes 25600 S/s into 25641. */
const STEP_ROUNDING_SECONDS = 0.5e-6;
/** How far into the file the second segment's header is looked for. */
const LOOKAHEAD_BYTES = 8 * 2 ** 20;

/** The step in seconds that the starts of the first two segments give, which are not rounded. Otherwise NaN. */
function stepBetweenSegments(text: string, separator: string): number {
  const valuesOf = (key: string): number[] =>
    [...text.matchAll(new RegExp(`^${key}${separator}([^${separator}\\s]+)`, 'gm'))].map(([, cell]) =>
      Number(cell.replace(',', '.')),
    );
  const [first, second] = valuesOf('X0');
  return (second - first) / valuesOf('Samples')[0];
}

class LvmParser {
  table?: { rows: Rows; chosen: (Column & { index: number })[]; sampleRate?: number };
  private readonly header: Partial<Record<(typeof KEYS)[number], string[]>> = {};
  private names?: string[];
  private inData = false;
  private dateMs = 0;
  /** When the segment began by its header, and on the recording's clock, and the rows since. */
  private segment?: { x0Ms: number; dateMs: number; startMs: number; count: number };

  /** The newest X value, and what is added to those of a segment that counts from its own start. */
  private x = { newestMs: -Infinity, shiftMs: 0 };

  constructor(
    private readonly segmentStepSeconds: number,
    private readonly context: ReadContext,
  ) {}

  push(cells: string[], line: number): void {
    if (!cells.some(Boolean)) return;
    if (cells[0] === 'X_Value') this.begin(cells);
    else if (cells[0] === 'Channels' || cells[0] === 'Notes' || cells[0] === '***Start_Special***') this.inData = false;
    else if (cells[0] === '***End_Special***') this.inData = this.names !== undefined;
    else if (this.inData) this.addRow(cells, line);
    else for (const key of KEYS) if (cells[0] === key) this.header[key] = cells;
  }

  private numberIn(cell: string | undefined): number {
    // Early versions do not state the decimal mark. LabVIEW never groups thousands.
    return parseNumber(cell ?? '', cell?.includes(',') ? ',' : '.');
  }

  private begin(names: string[]): void {
    const { header, segment: before, table } = this;
    const dimension = header.X_Dimension?.[1];
    if (dimension && dimension !== 'Time')
      throw new Error(`The LabVIEW file is over ${quote(dimension)}, and not over time.`);
    if (this.names && this.names.join() !== names.join())
      throw new Error('The LabVIEW file has segments with different channels. Save each as a file of its own.');
    const x0Ms = 1000 * this.numberIn(header.X0?.[1]) || 0;
    const dateMs = parseDateTime(`${header.Date?.[1]} ${header.Time?.[1]}`) || 0;
    let startMs = x0Ms;
    if (!before) this.dateMs = dateMs;
    else if (table?.sampleRate) {
      const shiftMs = x0Ms - before.x0Ms || dateMs - before.dateMs;
      startMs =
        before.startMs + (shiftMs && !this.context.sampleRate ? shiftMs : (1000 * before.count) / table.sampleRate);
    }
    this.segment = { x0Ms, dateMs, startMs, count: 0 };
    [this.names, this.inData] = [names, true];
  }

  private open(firstRow: readonly string[]): NonNullable<typeof this.table> {
    const { context, header } = this;
    const columns = (this.names ?? []).flatMap((name, index) => {
      if (!name || name === 'X_Value' || name === 'Comment') return [];
      if (!firstRow[index] && !context.channels.length)
        context.warn(`The channel ${quote(name)} begins empty, and is left out.`);
      return firstRow[index] ? { name, index, unit: header.Y_Unit_Label?.[index] } : [];
    });
    const chosen = chooseColumns(columns, context.channels);
    const [step, ...others] = chosen.map(({ index }) => header.Delta_X?.[index]);
    if (others.some((other) => other && other !== step))
      throw new Error(
        'The LabVIEW file has channels with different Delta_X. Name those of one rate in the setting channels.',
      );
    const isExact = Math.abs(this.segmentStepSeconds - this.numberIn(step)) <= STEP_ROUNDING_SECONDS;
    const stated = firstRow[0]
      ? undefined
      : isExact
        ? significant(1 / this.segmentStepSeconds, 9)
        : rateFromStep(this.numberIn(step));
    const sampleRate = context.sampleRate ?? stated;
    if (!firstRow[0] && !(sampleRate && sampleRate > 0)) throw noClock(undefined);
    if (stated && !isExact && !context.sampleRate && stated !== significant(stated, 4))
      context.warn(
        `Delta_X is ${step} s, which gives ${significant(stated, 6)} S/s. It may be rounded. If so, set sampleRate.`,
      );
    return { rows: new Rows(chosen, sampleRate, context), chosen, sampleRate };
  }

  private timeOf(xMs: number, segment: NonNullable<typeof this.segment>): number {
    if (!segment.count++ && xMs <= this.x.newestMs) this.x.shiftMs = segment.dateMs - this.dateMs;
    this.x.newestMs = xMs;
    return xMs + this.x.shiftMs;
  }

  private addRow(cells: readonly string[], line: number): void {
    const { rows, chosen, sampleRate } = (this.table ??= this.open(cells));
    const segment = this.segment as NonNullable<typeof this.segment>;
    const read = (index: number): number => {
      const value = this.numberIn(cells[index]);
      if (Number.isNaN(value) && (!index || !isMissing(cells[index] ?? '')))
        throw new Error(`Line ${line} has ${quote(cells[index])} in column ${index + 1}, which is not a number.`);
      return value;
    };
    const timeMs = sampleRate
      ? segment.startMs + (1000 * segment.count++) / sampleRate
      : this.timeOf(1000 * read(0), segment);
    if (!(Math.abs(this.dateMs + timeMs) <= MAX_TIME_MS)) throw new Error(`Line ${line} has no valid time.`);
    rows.add(
      this.dateMs + timeMs,
      chosen.map(({ index }) => read(index)),
      () => `Line ${line}`,
    );
  }
}

async function* readLvm(source: Source, separator: string, context: ReadContext): Chunks {
  const text = encodingOf(await source.read(0, HEAD_BYTES), context);
  const ahead = new TextDecoder(text.encoding).decode(await source.read(0, LOOKAHEAD_BYTES));
  const parser = new LvmParser(stepBetweenSegments(ahead, separator), context);
  let line = 0;
  try {
    for await (const lines of readLines(source, text.encoding)) {
      for (const text of lines)
        parser.push(
          text.split(separator).map((cell) => cell.trim()),
          ++line,
        );
      yield* parser.table?.rows.take() ?? [];
    }
  } catch (error) {
    yield* parser.table?.rows.salvage() ?? [];
    throw error;
  }
  if (!parser.table) throw new Error('The LabVIEW file has no table under a line that begins with X_Value.');
  warnOfGuess(
    text,
    parser.table.chosen.map(({ name }) => name),
    context,
  );
  yield* parser.table.rows.take(true);
}

/** Reads a .lvm file. Its blocks throw if it has no table, or at a faulty line. */
export const lvmReader: Reader = ({ source, headText }, context) =>
  /^\W{0,3}LabVIEW Measurement/.test(headText)
    ? readLvm(source, /^Separator,/m.test(headText) ? ',' : '\t', context)
    : undefined;
