/** The data part of COMTRADE, as records of raw counts. NaN marks what the recorder did not have. */
import { SAMPLE_TYPES, viewOf } from '../../core/sample-types';
import { parseDecimal } from '../../core/settings';
import { quote } from '../../core/text';
import { type Source, readLines, readRecords } from '../source';
import type { ComtradeConfig } from './config';

export interface DataRecord {
  readonly timestamp: number;
  /** The raw values of the chosen channels. */
  readonly counts: number[];
  /** The status channels, as a 0 or a 1 each. It is made only when it is asked for. */
  readonly status: () => string;
}

export interface DataPart {
  readonly source: Source;
  readonly start: number;
  readonly encoding: string;
}

const BINARY_TYPES = {
  BINARY: { ...SAMPLE_TYPES.int16le, missing: -(2 ** 15) },
  BINARY32: { ...SAMPLE_TYPES.int32le, missing: -(2 ** 31) },
  FLOAT32: { ...SAMPLE_TYPES.float32le, missing: NaN },
};
const MISSING_TIMESTAMP = 0xffffffff;
const MISSING_TEXTS = ['', '99999', '999999'];
/** The bytes before a binary record's values: its number and its timestamp, four bytes each. */
const RECORD_HEAD_BYTES = 8;

async function* binaryRecords(
  { source, start }: DataPart,
  config: ComtradeConfig,
  chosen: readonly number[],
): AsyncGenerator<DataRecord[]> {
  const { bytes: size, read, missing } = BINARY_TYPES[config.dataType as keyof typeof BINARY_TYPES];
  const recordBytes = RECORD_HEAD_BYTES + size * config.analog.length + 2 * Math.ceil(config.statusNames.length / 16);
  const statusAt = RECORD_HEAD_BYTES + size * config.analog.length;
  let first = true;
  for await (const bytes of readRecords(source, start, source.size, recordBytes)) {
    const view = viewOf(bytes);
    const count = bytes.length / recordBytes;
    const step =
      first && count > 1 && config.sampleCount !== 1 ? view.getUint32(recordBytes, true) - view.getUint32(0, true) : 1;
    if (step !== 1 && step !== 0)
      throw new Error(
        `The data does not fit its configuration: the records are not ${recordBytes} bytes of ${config.dataType}, as it implies.`,
      );
    first = false;
    yield Array.from({ length: count }, (_, record) => {
      const at = record * recordBytes;
      const timestamp = view.getUint32(at + 4, true);
      const counts = chosen.map((channel) => read(view, at + RECORD_HEAD_BYTES + size * channel));
      return {
        timestamp: timestamp === MISSING_TIMESTAMP ? NaN : timestamp,
        counts: counts.map((value) => (value === missing ? NaN : value)),
        status: () => config.statusNames.map((_, i) => (bytes[at + statusAt + (i >> 3)] >> (i & 7)) & 1).join(''),
      };
    });
  }
}

function textRecord(line: string, number: number, { analog }: ComtradeConfig, chosen: readonly number[]): DataRecord {
  const fields = line.split(',');
  if (fields.length < 2 + analog.length) {
    throw new Error(
      `Line ${number} of the data has ${fields.length} fields, but ${analog.length} analogue channels need ${2 + analog.length}. It is ${quote(line)}.`,
    );
  }
  const counts = chosen.map((channel) => {
    const text = fields[2 + channel].trim();
    if (MISSING_TEXTS.includes(text)) return NaN;
    if (Number.isNaN(parseDecimal(text)))
      throw new Error(
        `Line ${number} of the data has ${quote(text)} for ${quote(analog[channel].name)}, which is not a number.`,
      );
    return Number(text);
  });
  const status = (): string =>
    fields
      .slice(2 + analog.length)
      .map((field) => Number(field.trim() === '1'))
      .join('');
  return { timestamp: parseDecimal(fields[1].trim()), counts, status };
}

function* textBatch(
  lines: readonly string[],
  before: number,
  config: ComtradeConfig,
  chosen: readonly number[],
): Generator<DataRecord> {
  for (const [i, line] of lines.entries())
    if (/[^\s,]/.test(line)) yield textRecord(line, before + i + 1, config, chosen);
}

/**
 * Reads the records in batches. Throws if they do not fit the configuration.
 * Text is parsed record by record as it is taken, so that a fault spoils nothing before it.
 */
export async function* readData(
  part: DataPart,
  config: ComtradeConfig,
  chosen: readonly number[],
): AsyncGenerator<Iterable<DataRecord>> {
  if (config.dataType !== 'ASCII') {
    yield* binaryRecords(part, config, chosen);
    return;
  }
  let before = 0;
  for await (const lines of readLines(part.source, part.encoding, part.start)) {
    yield textBatch(lines, before, config, chosen);
    before += lines.length;
  }
}
