/** Finds the signals and their clock among a file's arrays, and reads them. */
import { viewOf } from '../../core/sample-types';
import { MAX_COLUMNS, MAX_TIME_MS } from '../../core/size-limits';
import { listOf, quote } from '../../core/text';
import { chooseColumns, type Column, readHeadings, withoutEmpty } from '../channels';
import type { Chunks } from '../reader';
import { Rows } from '../rows';
import type { ReadContext, Source } from '../source';
import {
  isIndex,
  isNamedTime,
  looksLikeTime,
  noClock,
  RATE_LABEL,
  rateFromStep,
  STEP_LABEL,
  timeReaderOf,
} from '../time-column';
import { countOf, type NumberArray } from './array';

const CHUNK_BYTES = 2 ** 18;
const HEAD_VALUES = 8192;
const THREE_PHASES = /abc(?![a-z])/i;

/** One vector, or one row or column of a matrix. Its value k lies at `start + k · stride + within`. */
interface Signal extends Column {
  readonly array: NumberArray;
  readonly start: number;
  readonly stride: number;
  readonly within: number;
}

/** Time runs along an array's longest side. */
const lengthOf = ({ shape }: NumberArray): number => shape.reduce((longest, size) => Math.max(longest, size), 1);
/** The last part of a field's name, such as "time" of "scope.time". */
const ownName = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

/** "Vabc" with three columns is Va, Vb and Vc. Other matrices number their columns. */
function columnName(name: string, index: number, count: number, isAlone: boolean): string {
  if (count === 1) return name;
  if (count === 3 && THREE_PHASES.test(name)) return name.replace(THREE_PHASES, (letters) => letters[index]);
  return isAlone ? '' : `${name}_${index + 1}`;
}

function signalsOf(array: NumberArray, heading: Column, isAlone: boolean): Signal[] {
  const { shape, columnMajor, offset, record, type } = array;
  const length = lengthOf(array);
  const count = countOf(array) / length;
  const sides = shape.filter((size) => size > 1);
  if (sides.length > 2 || count > MAX_COLUMNS)
    throw new Error(
      `An array of ${shape.slice(0, 8).join(' × ')} is not a set of signals. Save a vector or a matrix with one column for each channel.`,
    );
  const itemBytes = record?.bytes ?? type.bytes;
  const isInterleaved = count > 1 && (sides[0] === length) !== columnMajor;
  return Array.from({ length: count }, (_, i) => ({
    ...heading,
    unit: array.unit ?? heading.unit,
    name: columnName(heading.name, i, count, isAlone),
    array,
    start: offset + (isInterleaved ? 0 : i * length * itemBytes),
    stride: isInterleaved ? count * itemBytes : itemBytes,
    within: (record?.fieldOffset ?? 0) + (isInterleaved ? i * itemBytes : 0),
  }));
}

async function valuesOf(signals: readonly Signal[], from: number, count: number): Promise<number[][]> {
  const columns = [];
  let [view, read]: [DataView?, Signal?] = [];
  for (const signal of signals) {
    const { array, start, stride, within } = signal;
    if (!view || read?.array.source !== array.source || read.start !== start || read.stride !== stride)
      [view, read] = [viewOf(await array.source.read(start + from * stride, count * stride)), signal];
    const values = new Array<number>(count);
    for (let k = 0; k < count; k++) values[k] = array.type.read(view, k * stride + within);
    columns.push(values);
  }
  return columns;
}

async function statedRate(arrays: readonly NumberArray[]): Promise<number | undefined> {
  const scalar = async (label: RegExp): Promise<number | undefined> => {
    const array = arrays.find((candidate) => countOf(candidate) === 1 && label.test(ownName(candidate.name)));
    return array && (await valuesOf(signalsOf(array, array, true), 0, 1))[0][0];
  };
  const rate = (await scalar(RATE_LABEL)) ?? rateFromStep((await scalar(STEP_LABEL)) ?? (await scalar(/^t_?s$/i)));
  return rate && rate > 0 && Number.isFinite(rate) ? rate : undefined;
}

const isTime = ({ name }: NumberArray): boolean => isNamedTime({ name: ownName(name), head: [] });

/** The arrays that are as long as the first chosen channel, or else as the longest that is no time vector. */
function playedArrays(arrays: readonly NumberArray[], { channels, warn }: ReadContext): NumberArray[] {
  const long = arrays.filter((array) => countOf(array) > 1).toSorted((a, b) => lengthOf(b) - lengthOf(a));
  if (!long.length) throw new Error('The file holds no vector or matrix of real numbers.');
  const wanted = channels.at(0)?.toLowerCase();
  const named = long.find(({ name }) => [wanted, wanted?.replace(/_\d+$/, '')].includes(name.toLowerCase()));
  const length = lengthOf(named ?? long.find((array) => !isTime(array)) ?? long[0]);
  const others = long.filter((array) => lengthOf(array) !== length).map(({ name }) => name);
  if (others.length && !wanted)
    warn(
      `Only the arrays of ${length} values are read. To read ${listOf(others)} instead, name it in the setting channels.`,
    );
  return arrays.filter((array) => long.includes(array) && lengthOf(array) === length);
}

/** Throws if there is no signal, or no time vector and no sample rate. It keeps the progress of `file`. */
export async function* readArrays(arrays: readonly NumberArray[], file: Source, context: ReadContext): Chunks {
  const played = playedArrays(arrays, context);
  const length = lengthOf(played[0]);
  const headings = readHeadings(played.map(({ name }) => name));
  const signals = played.flatMap((array, i) => signalsOf(array, headings[i], played.length === 1));
  if (signals.length > MAX_COLUMNS)
    throw new Error(`The file has ${signals.length} signals. Save only those that you need.`);
  const chunkRows = Math.max(16, Math.floor(CHUNK_BYTES / Math.max(...signals.map(({ stride }) => stride))));
  const heads = await valuesOf(signals, 0, Math.min(length, HEAD_VALUES, 4 * chunkRows));
  const columns = signals.map(({ name, unit }, i) => ({ name: ownName(name), unit, head: heads[i] }));

  const stated = context.sampleRate ?? (await statedRate(arrays));
  const isClock = columns.map((column) => columns.length > 1 && (isNamedTime(column) || isIndex(column)));
  let time = columns.findIndex((column, i) => isClock[i] && !isIndex(column));
  if (time < 0 && columns.length > 1 && !isClock[0] && looksLikeTime(columns[0], stated, context)) time = 0;
  const toMs = time < 0 ? undefined : timeReaderOf(columns[time]);
  const sampleRate = toMs ? context.sampleRate : stated;
  const misfit = time < 0 && !stated && arrays.find((array) => isTime(array) && countOf(array) > 1);
  if (misfit)
    throw new Error(
      `The time vector ${quote(misfit.name)} has ${lengthOf(misfit)} values, and the signals have ${length}. Save them with one length, or set sampleRate.`,
    );
  if (!toMs && !sampleRate) throw noClock(time < 0 ? undefined : signals[time].name || 'number 1');
  const chosen = chooseColumns(
    withoutEmpty(
      signals.filter((_, i) => i !== time && !isClock[i]),
      (signal) => heads[signals.indexOf(signal)],
      context,
    ),
    context.channels,
  );
  const startMs = toMs?.(heads[time][0]) || 0;

  const rows = new Rows(chosen, sampleRate, context);
  const step = Math.min(chunkRows, HEAD_VALUES);
  for (let from = 0; from < length; from += step) {
    const count = Math.min(step, length - from);
    const values = await valuesOf(sampleRate ? chosen : [signals[time], ...chosen], from, count);
    const times = sampleRate ? undefined : values.shift();
    for (let k = 0; k < count; k++) {
      const timeMs = times && toMs ? toMs(times[k]) : startMs + (1000 * (from + k)) / (sampleRate ?? 0);
      if (!(Math.abs(timeMs) <= MAX_TIME_MS)) {
        yield* rows.salvage();
        throw new Error(`Sample ${from + k + 1} has no valid time.`);
      }
      rows.add(
        timeMs,
        values.map((column) => column[k]),
        () => `Sample ${from + k + 1}`,
      );
    }
    file.progress = (from + count) / length;
    yield* rows.take(from + count === length);
  }
}
