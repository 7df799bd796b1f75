import { viewOf } from '../../core/sample-types';
import type { Chunks, Reader } from '../reader';
import type { ReadContext, Source } from '../source';
import { checkFits, notNumbers, type NumberArray, numberType } from './array';
import { readArrays } from './signals';

/** MATLAB files of version 4, as PicoScope saves them. Each matrix has a header of five numbers, its name, and its values. */

const HEADER_BYTES = 20;
const TYPE_CODES = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const MAX_NAME_BYTES = 256;
const MAX_MATRICES = 2000;

/** Nothing if `head` does not begin with a matrix. The digits of its first number give byte order, type and kind. */
function matrixAt(head: Buffer) {
  if (head.length <= HEADER_BYTES) return undefined;
  const little = head.readUInt32LE(0) < 1000;
  const [code, rows, columns, imaginary, nameBytes] = [0, 4, 8, 12, 16].map((at) => viewOf(head).getUint32(at, little));
  const type = numberType(TYPE_CODES[Math.floor((code - (little ? 0 : 1000)) / 10)] ?? '', little);
  const name = head.toString('latin1', HEADER_BYTES, HEADER_BYTES + Math.min(nameBytes, MAX_NAME_BYTES));
  if (!type || code % 10 > 2 || imaginary > 1 || !/^\w+\0$/.test(name)) return undefined;
  const bytes = type.bytes * rows * columns * (1 + imaginary);
  return {
    name: name.slice(0, -1),
    shape: [rows, columns],
    type,
    nameBytes,
    bytes,
    isReal: !imaginary && code % 10 === 0,
  };
}

async function* readMat4(source: Source, context: ReadContext): Chunks {
  const arrays: NumberArray[] = [];
  for (let [at, count] = [0, 0]; at < source.size; count++) {
    const matrix = matrixAt(await source.read(at, HEADER_BYTES + MAX_NAME_BYTES));
    if (!matrix || count > MAX_MATRICES) throw new Error('The MATLAB file is damaged or cut short.');
    const { name, shape, type, nameBytes, bytes, isReal } = matrix;
    const offset = at + HEADER_BYTES + nameBytes;
    if (isReal) arrays.push(checkFits({ name, shape, columnMajor: true, type, source, offset }, source.size));
    else context.warn(notNumbers(name));
    at = offset + bytes;
  }
  yield* readArrays(arrays, source, context);
}

/** Reads a .mat file of version 4. Its blocks throw if it is damaged, or holds no signal. */
export const mat4Reader: Reader = ({ source, head, extension }, context) =>
  extension !== '.dat' && matrixAt(head) ? readMat4(source, context) : undefined;
