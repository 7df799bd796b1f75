/** Numbers as they lie in the file: JSON for what people query, and little-endian floats for the bulk. */
import { scaleOf } from '../../circuit/units';
import { viewOf } from '../../core/sample-types';
import { significant } from '../../dsp/tools/numbers';
import { type Measured, type OrderRanges, type Ranges, shownScaleOf } from '../../quality/quantities/aggregate';
import { findQuantity } from '../../quality/quantities/table';

export type Blob = ArrayBuffer | Uint8Array;

const bytesOf = (blob: Blob): Uint8Array => (blob instanceof Uint8Array ? blob : new Uint8Array(blob));

const HALF = { nan: 0x7e00, largest: 0x7bff };
let halfValues: Float64Array | undefined;

/** The bits of the nearest IEEE 754 half float, which is right to 0.05 %. The value must not be negative. */
function toHalf(value: number): number {
  if (Number.isNaN(value)) return HALF.nan;
  const exponent = Math.max(-14, Math.floor(Math.log2(value)));
  return Math.min(HALF.largest, 1024 * (exponent + 14) + Math.round(value * 2 ** (10 - exponent)));
}

const fromHalf = (bits: number): number =>
  bits > HALF.largest ? NaN : bits < 1024 ? bits * 2 ** -24 : (1024 + (bits & 1023)) * 2 ** ((bits >> 10) - 25);

/** For each entry its minimum, mean and maximum, as half floats. */
export function packSpectrum({ minimum, mean, maximum }: OrderRanges): Buffer {
  const bytes = Buffer.alloc(6 * mean.length);
  [minimum, mean, maximum].forEach((values, part) =>
    values.forEach((value, i) => bytes.writeUInt16LE(toHalf(Math.abs(value)), 6 * i + 2 * part)),
  );
  return bytes;
}

export function unpackSpectrum(blob: Blob | undefined): OrderRanges {
  const table = (halfValues ??= new Float64Array(2 ** 16).map((_, bits) => fromHalf(bits)));
  const bytes = blob ? bytesOf(blob) : [];
  const [minimum, mean, maximum]: number[][] = [[], [], []];
  for (let at = 0; at + 6 <= bytes.length; at += 6) {
    minimum.push(table[bytes[at] | (bytes[at + 1] << 8)]);
    mean.push(table[bytes[at + 2] | (bytes[at + 3] << 8)]);
    maximum.push(table[bytes[at + 4] | (bytes[at + 5] << 8)]);
  }
  return { minimum, mean, maximum };
}

export function packFloats(values: ArrayLike<number>): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (let i = 0; i < values.length; i++) bytes.writeFloatLE(values[i], 4 * i);
  return bytes;
}

export function unpackFloats(blob: Blob): number[] {
  const view = viewOf(bytesOf(blob));
  const values = [];
  for (let at = 0; at + 4 <= view.byteLength; at += 4) values.push(view.getFloat32(at, true));
  return values;
}

/** As in {"rms":[229.1,230.2,231]}, in the meter's own unit. */
export function packQuantities({ values, unit }: Measured): string {
  const entries = Object.entries(values).map(([name, range]) => [
    name,
    range?.map((value) => significant(value / shownScaleOf(name, unit), findQuantity(name)?.storedDigits ?? 7)),
  ]);
  return JSON.stringify(Object.fromEntries(entries));
}

export function unpackQuantities(text: string, unit: string): Ranges {
  const ranges = JSON.parse(text) as Record<string, [number, number, number]>;
  if (scaleOf(unit) !== 1)
    for (const name in ranges) for (const k of [0, 1, 2]) ranges[name][k] *= shownScaleOf(name, unit);
  return ranges;
}
