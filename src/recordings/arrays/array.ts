/** An array of numbers in a file, as MATLAB and NumPy store them. Its values stay in the file until they are read. */
import type { SampleType } from '../../core/sample-types';
import { quote } from '../../core/text';
import type { Source } from '../source';

export interface NumberArray {
  /** Empty if the file gives none. */
  readonly name: string;
  /** If its type has one, as NumPy's timedelta64 does. */
  readonly unit?: string;
  readonly shape: readonly number[];
  /** The first index runs fastest, as in MATLAB. */
  readonly columnMajor: boolean;
  readonly type: SampleType;
  readonly source: Source;
  readonly offset: number;
  /** For one field of records: the bytes of a whole record, and the field's place in it. */
  readonly record?: { readonly bytes: number; readonly fieldOffset: number };
}

const READERS: Record<string, ((view: DataView, at: number, little: boolean) => number) | undefined> = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

/** The type with NumPy's code, such as "f8" for a double. Nothing if it is no real number. */
export function numberType(code: string, little: boolean): SampleType | undefined {
  const read = READERS[code];
  return read && { bytes: Number(code[1]), read: (view, at) => read(view, at, little) };
}

export const countOf = ({ shape }: Pick<NumberArray, 'shape'>): number =>
  shape.reduce((total, size) => total * size, 1);

/** Gives the array back. Throws unless it ends by `end`. */
export function checkFits(array: NumberArray, end: number): NumberArray {
  if (array.offset + countOf(array) * (array.record?.bytes ?? array.type.bytes) <= Math.min(end, array.source.size))
    return array;
  throw new Error(
    `The file is cut short or damaged: ${array.name ? quote(array.name) : 'its array'} lacks some of its ${countOf(array)} values.`,
  );
}

export const notNumbers = (name: string): string => `${quote(name)} is not an array of real numbers, and is left out.`;
