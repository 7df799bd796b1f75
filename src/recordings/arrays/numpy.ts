/** NumPy's .npy files, and the .npz archives of them. Pickled objects are never run. */
import { quote } from '../../core/text';
import type { Chunks, Reader } from '../reader';
import type { ReadContext, Source } from '../source';
import { type NumberArray, checkFits, notNumbers, numberType } from './array';
import { readArrays } from './signals';
import { zipMembers } from './zip';

const MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65_536;
const TYPE = /^([<>|=])([a-zA-Z])(\d*)(?:\[(\w+)\])?/;

/** The array of one .npy file, or one for each field of its records. Empty if it holds no real numbers. */
async function arraysIn(name: string, source: Source, start: number, end: number): Promise<NumberArray[]> {
  const head = await source.read(start, MAX_HEADER_BYTES);
  const damaged = new Error(`The header of ${name ? quote(name) : 'the NumPy file'} is damaged or cut short.`);
  if (head.length < 12 || head.toString('latin1', 0, 6) !== MAGIC) throw damaged;
  const headerBytes = head[6] === 1 ? 10 + head.readUInt16LE(8) : 12 + head.readUInt32LE(8);
  const header = head.toString(head[6] > 2 ? 'utf8' : 'latin1', 10, headerBytes);
  const [, description, order, sizes] =
    /'descr': ('.*'|\[.*\]), 'fortran_order': (True|False), 'shape': \(([\dL, ]*)\)/.exec(header) ?? [];
  if (!description) throw damaged;
  const shape = (sizes.match(/\d+/g) ?? []).map(Number);
  const isRecord = description.startsWith('[');
  const fields = isRecord
    ? [...description.matchAll(/\('([^']*)', '([^']*)'\)/g)]
    : [['', name, description.slice(1, -1)]];
  if (isRecord && description.split("('").length - 1 !== fields.length) return [];
  const arrays: NumberArray[] = [];
  const record = { bytes: 0 };
  for (const [, field, code] of fields) {
    const [, endian, kind, bytes, unit] = TYPE.exec(code) ?? [];
    // A datetime64 is a count since 1970, whose size shows its unit. A timedelta64 states it.
    const type = numberType(`${/m/i.test(kind) ? 'i' : kind}${bytes}`, endian !== '>');
    const isPadding = isRecord && !field && kind === 'V';
    if (!type && !isPadding) return [];
    const place = isRecord ? { bytes: 0, fieldOffset: record.bytes } : undefined;
    if (type)
      arrays.push({
        name: field,
        unit: kind === 'm' ? unit : undefined,
        shape,
        columnMajor: order === 'True',
        type,
        source,
        offset: start + headerBytes,
        record: place,
      });
    record.bytes += Number(bytes);
  }
  return arrays.map((array) => checkFits({ ...array, record: array.record && { ...array.record, ...record } }, end));
}

async function* readNpy(source: Source, context: ReadContext): Chunks {
  const arrays = await arraysIn('', source, 0, source.size);
  if (!arrays.length) throw new Error('The NumPy file does not hold real numbers. Save it with astype(float).');
  yield* readArrays(arrays, source, context);
}

async function* readNpz(file: Source, context: ReadContext): Chunks {
  const all = [];
  for await (const { name, source, start, end } of zipMembers(file, 'Save it uncompressed, with numpy.savez.')) {
    const stem = name.replace(/\.npy$/, '');
    const arrays = stem === name ? [] : await arraysIn(stem, source, start, end);
    if (!arrays.length && !context.channels.length) context.warn(notNumbers(stem));
    all.push(...arrays);
  }
  yield* readArrays(all, file, context);
}

/** Reads a .npy file. Its blocks throw if it is damaged, or holds no signal. */
export const npyReader: Reader = ({ source, head }, context) =>
  head.toString('latin1', 0, 6) === MAGIC ? readNpy(source, context) : undefined;

/** Reads a zip archive whose first member is a .npy file. Its blocks throw if it is damaged, too large, or holds no signal. */
export const npzReader: Reader = ({ source, head }, context) => {
  const isZip = head.length > 30 && head.toString('latin1', 0, 4) === 'PK\x03\x04';
  return isZip && head.toString('latin1', 30, 30 + head.readUInt16LE(26)).endsWith('.npy')
    ? readNpz(source, context)
    : undefined;
};
