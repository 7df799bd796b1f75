/** Numbers as text, parted by commas, semicolons, spaces or lines. */
import { MAX_SAMPLES, checkBlockSize } from '../../core/size-limits';
import { plural } from '../../core/text';
import {
  type Decoded,
  type PlainTextDecoder,
  channelsFromRows,
  deinterleave,
  namesFor,
  FEW_CHANNELS,
  numberOf,
  samplesOf,
} from './packet';

export const looksLikeNumbers = (text: string): boolean =>
  /^[-+]?\.?\d[-+\d.eE]*\s*([,;\s]|$)/.test(text.slice(0, 100));

function cellsOf(line: string, semicolons: boolean): string[] {
  const cells = line.split(semicolons ? ';' : /\s*,\s*|\s+/, MAX_SAMPLES + 2);
  if (cells[cells.length - 1] === '') cells.pop();
  return semicolons ? cells.map((cell) => cell.replace(',', '.')) : cells;
}

/** Decodes a text of numbers. Throws if one is invalid, there are too many, or they cannot be matched to channels. */
export function decodeNumberList(text: string, names: readonly string[]): Decoded {
  const semicolons = text.includes(';');
  const lines = text.split(/\r\n|[\r\n]/, MAX_SAMPLES + 1);
  checkBlockSize(1, lines.length);
  let count = 0;
  const rows = lines
    .map((line) => line.trim())
    .filter(Boolean)
    .map((line) => {
      const row = samplesOf(cellsOf(line, semicolons), 'payload');
      checkBlockSize(1, (count += row.length));
      return row;
    });
  const width = rows[0]?.length ?? 0;
  if (rows.length <= 1 && width <= Math.max(1, names.length))
    return { instants: { names: namesFor(width, names), instants: [{ values: rows[0] }] } };
  if (rows.length > 1 && width > 1 && !names.length) {
    const advice =
      width > FEW_CHANNELS
        ? 'Name one channel in the setting channels if they are all its samples.'
        : 'Name the channels in the setting channels, or use decimal points.';
    throw new Error(
      `The text has ${rows.length} lines of ${width} values, which can be read in more than one way. ${advice}`,
    );
  }
  return {
    packet: {
      channels:
        rows.length > 1 && width === names.length ? channelsFromRows(rows, names) : deinterleave(rows.flat(), names),
    },
  };
}

/** Decodes several numbers as samples. Throws for a faulty list, or a single number. */
export const decodeNumbers: PlainTextDecoder = (text, names) => {
  if (!looksLikeNumbers(text)) return undefined;
  if (Number.isNaN(numberOf(text))) return decodeNumberList(text, names);
  throw new Error(
    'The payload is a single number, and its topic names no quantity. If it is one sample of a waveform, set the format to text and set the sampleRate.',
  );
};

/** Lines from a byte stream, each with one or more values of every channel. Throws for a line that has not. */
export function decodeNumberLines(lines: readonly string[], names: readonly string[]): Decoded {
  const rows = lines.map((line) => samplesOf(cellsOf(line, line.includes(';')), 'payload'));
  const odd = rows.find(({ length }) => (names.length ? length % names.length : length > 1 && length <= FEW_CHANNELS));
  if (odd)
    throw new Error(
      `A line has ${plural(odd.length, 'value')}, but the setting channels names ${names.length || 'none'}.`,
    );
  return { packet: { channels: deinterleave(rows.flat(), names) } };
}
