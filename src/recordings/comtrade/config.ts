/** The configuration part of COMTRADE (IEEE C37.111), in its 1991, 1999 and 2013 forms. */
import type { ChannelLabel } from '../../core/messages';
import { distinctNames } from '../../core/sample-types';
import { parseDecimal } from '../../core/settings';
import { quote } from '../../core/text';
import { parseDateTime, zoneOffsetMs } from '../../time/timestamps';

const DATA_TYPES = ['ASCII', 'BINARY', 'BINARY32', 'FLOAT32'] as const;
export type DataType = (typeof DATA_TYPES)[number];

export interface AnalogChannel {
  readonly name: string;
  readonly unit: string;
  readonly label: ChannelLabel;
  /** value = a · count + b */
  readonly a: number;
  readonly b: number;
  /** Primary units per recorded unit. */
  readonly toPrimary: number;
  /** The largest value that it can record, or NaN. */
  readonly range: number;
}

export interface RateSection {
  readonly sampleRate: number;
  /** The number of its last sample, counted from 1 through the file. */
  readonly lastSample: number;
}

export interface ComtradeConfig {
  readonly analog: readonly AnalogChannel[];
  readonly statusNames: readonly string[];
  readonly lineHz: number;
  /** The parts of the recording by sample rate. Empty if only the timestamps tell the time. */
  readonly sections: readonly RateSection[];
  /** The number of samples per channel, or 0 if the file does not say. */
  readonly sampleCount: number;
  /** The time of the first sample, or NaN if the file's date cannot be read. */
  readonly startMs: number;
  readonly dataType: DataType;
  readonly timestampUnitMs: number;
}

/** Hands out the lines as fields, and names the line in every error. */
class LineReader {
  private index = -1;

  constructor(private readonly lines: readonly string[]) {}

  optional(): string[] | undefined {
    do this.index++;
    while (this.lines[this.index]?.trim() === '');
    return this.lines[this.index]?.split(',').map((field) => field.trim());
  }

  next(what: string): string[] {
    const fields = this.optional();
    if (!fields)
      throw new Error(`The COMTRADE configuration ends at line ${this.lines.length}, before ${what}. It is cut short.`);
    return fields;
  }

  /**
   * The next line's fields. A blank line counts as an empty field if it is the first blank one and the sample rates
   * follow.
   */
  nextEvenIfEmpty(what: string): string[] {
    const isBlank = (line: string | undefined): boolean => line?.trim() === '';
    if (
      !isBlank(this.lines[this.index + 1]) ||
      this.lines.slice(0, this.index).some(isBlank) ||
      !/^\s*\d+\s*$/.test(this.lines[this.index + 2] ?? '') ||
      !this.lines[this.index + 3]?.includes(',')
    )
      return this.next(what);
    this.index++;
    return [''];
  }

  fault(what: string): Error {
    return new Error(
      `Line ${this.index + 1} of the COMTRADE configuration should give ${what}, but is ${quote(this.lines[this.index].trim())}.`,
    );
  }

  number(field: string | undefined, what: string, least = -Infinity): number {
    // Fortran writes exponents with a D.
    const value = parseDecimal((field ?? '').replace(/d/i, 'e'));
    if (!(Number.isFinite(value) && value >= least)) throw this.fault(what);
    return value;
  }
}

function analogChannel(reader: LineReader, number: number): AnalogChannel {
  const what = `analogue channel ${number} with its factors a and b`;
  const fields = reader.next(what);
  if (fields.length < 7 || fields.slice(13).some(Boolean)) throw reader.fault(`${what}, in 10 or 13 fields`);
  const [, name, phase, circuit, unit, a, b, skewText, , highest, primary, secondary, side] = fields as (
    string | undefined
  )[];
  const skew = parseDecimal(skewText ?? '');
  const ratio = parseDecimal(primary ?? '') / parseDecimal(secondary ?? '');
  return {
    name: name || `ch${number}`,
    unit: unit ?? '',
    label: { ...(phase && { phase }), ...(circuit && { circuit }), ...(skew && Number.isFinite(skew) ? { skew } : {}) },
    a: reader.number(a, what),
    b: reader.number(b || '0', what),
    range: Math.abs(reader.number(a, what) * parseDecimal(highest ?? '')),
    toPrimary: side?.toUpperCase() === 'S' && ratio > 0 && Number.isFinite(ratio) ? ratio : 1,
  };
}

function readSections(reader: LineReader): Pick<ComtradeConfig, 'sections' | 'sampleCount'> {
  const count = reader.number(reader.next('the number of sample rates')[0], 'the number of sample rates', 0);
  const what = 'a sample rate and the number of its last sample';
  const sections: RateSection[] = [];
  do {
    const [rate, last] = reader.next(what);
    sections.push({ sampleRate: reader.number(rate || '0', what, 0), lastSample: reader.number(last, what, 0) });
  } while (sections.length < count);
  // Some recorders give each rate's own count, and not the running one.
  const running = sections.every((section, i) => i === 0 || section.lastSample >= sections[i - 1].lastSample);
  let total = 0;
  const counted = sections.map(({ sampleRate, lastSample }) => ({
    sampleRate,
    lastSample: running ? lastSample : (total += lastSample),
  }));
  return {
    sections: counted.every(({ sampleRate }) => sampleRate > 0) ? counted : [],
    sampleCount: counted[counted.length - 1].lastSample,
  };
}

/** How far a zone code is ahead of UTC: "-5h30" is five and a half hours behind. 0 if it cannot be read. */
function zoneMs(code: string | undefined): number {
  const match = /^([+-]?)(\d\d?)(?:h(\d\d?))?$/i.exec(code ?? '');
  return match ? zoneOffsetMs(match[1], match[2], match[3]) : 0;
}

export const COUNTS_LINE = /^\s*\d+\s*,\s*(\d+)\s*A\s*,\s*(\d+)\s*D/i;

/** Parses the lines of a configuration. Throws, naming the line, if it is faulty or cut short. */
export function parseComtradeConfig(lines: readonly string[]): ComtradeConfig {
  const reader = new LineReader(lines);
  const [, , year] = reader.next('the station’s name');
  const counts = COUNTS_LINE.exec(reader.next('the channel counts').join());
  if (!counts) throw reader.fault('the channel counts, as in "8,4A,4D"');
  const [analogCount, digitalCount] = [Number(counts[1]), Number(counts[2])];
  const analog: AnalogChannel[] = [];
  while (analog.length < analogCount) analog.push(analogChannel(reader, analog.length + 1));
  const statusNames: string[] = [];
  for (let i = 1; i <= digitalCount; i++) statusNames.push(reader.next(`status channel ${i}`)[1] || `status ${i}`);
  const frequency = reader.nextEvenIfEmpty('the line frequency');
  if (frequency.slice(1).some(Boolean))
    throw reader.fault('the line frequency, if the channel counts in line 2 are right');
  const lineHz = reader.number(frequency[0] || '0', 'the line frequency', 0);
  const sections = readSections(reader);
  const [date, clock = ''] = reader.next('the start time');
  reader.next('the trigger time');
  const written = reader.next('the data file’s type')[0].toUpperCase();
  const dataType = DATA_TYPES.find((type) => type === written);
  if (!dataType) throw reader.fault(`the data file’s type: ${DATA_TYPES.join(', ')}`);
  const multiplier = parseDecimal(reader.optional()?.[0] ?? '') || 1;
  const names = distinctNames(analog.map(({ name }) => name));
  return {
    analog: analog.map((channel, i) => ({ ...channel, name: names[i] })),
    statusNames: distinctNames(statusNames),
    lineHz,
    ...sections,
    // The 1991 form, which has no year in its first line, writes the month first.
    startMs: parseDateTime(`${date} ${clock}`, !year || year === '1991') - zoneMs(reader.optional()?.[0]),
    dataType,
    // The timestamps count in the finest unit that the start time shows.
    timestampUnitMs: multiplier * (/\.\d{7}/.test(clock) ? 1e-6 : 1e-3),
  };
}
