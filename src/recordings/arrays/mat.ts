/** MATLAB files of version 5 to 7, which Octave and SciPy write too. */
import { constants, inflateSync } from 'node:zlib';
import { viewOf } from '../../core/sample-types';
import { listOf } from '../../core/text';
import { sum } from '../../dsp/tools/numbers';
import type { Chunks, Reader } from '../reader';
import type { ReadContext, Source } from '../source';
import { checkFits, countOf, notNumbers, type NumberArray, numberType } from './array';
import { checkUnpackedSize, inflate } from './inflate';
import { readArrays } from './signals';

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED] = [14, 15];
const TYPE_CODES: Record<number, string | undefined> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};
const CLASSES = { struct: 2, object: 3, opaque: 17, text: 4, firstNumeric: 6, lastNumeric: 15 };
const WIDE_TEXT_TYPES = [4, 17];
const COMPLEX_OR_LOGICAL = 0x0a00;
const MAX_ELEMENTS = 2000;
const MAX_NESTING = 4;
const MAX_TEXT_BYTES = 65_536;

/** A tagged part of the file. Its data lies from `start` up to `end`. */
interface Element {
  readonly source: Source;
  readonly type: number;
  readonly start: number;
  readonly end: number;
}

const damaged = (): Error => new Error('The MATLAB file is damaged or cut short.');

class MatFile {
  private readonly arrays: NumberArray[] = [];
  /** The fields of structs that hold text, by their full names. */
  private readonly texts = new Map<string, string>();
  private elementCount = 0;
  private readonly objects: string[] = [];

  constructor(
    private readonly little: boolean,
    private readonly warn: ReadContext['warn'],
  ) {}

  async read(source: Source): Promise<NumberArray[]> {
    const elements = await this.elementsOf({ source, start: HEADER_BYTES, end: source.size });
    const sizes = await Promise.all(elements.map((element) => this.unpackedBytes(element)));
    checkUnpackedSize(sum(sizes), "Save it uncompressed, with save(name, '-v6').");
    for (const [i, element] of elements.entries()) {
      const unpacked =
        element.type === COMPRESSED &&
        (await inflate(await source.read(element.start, element.end - element.start), sizes[i]));
      for (const variable of unpacked
        ? await this.elementsOf({ source: unpacked, start: 0, end: unpacked.size })
        : [element])
        await this.addVariable(variable, undefined, 0);
    }
    const advice = `MATLAB objects, such as a timeseries or a Simulink log, cannot be read: ${listOf(this.objects)}. Save their numbers, as in t = x.Time; u = x.Data; save('signals.mat', 't', 'u').`;
    if (this.objects.length && this.arrays.every((array) => countOf(array) <= 1)) throw new Error(advice);
    if (this.objects.length) this.warn(advice);
    // Simulink logs each signal as a struct of `values` and its `label`.
    return this.arrays.map((array) => ({
      ...array,
      name: this.texts.get(array.name.replace(/\.values$/, '.label')) || array.name,
    }));
  }

  private async elementsOf({ source, start, end }: Omit<Element, 'type'>): Promise<Element[]> {
    const elements = [];
    for (let at = start; at + 8 <= end;) {
      if (++this.elementCount > MAX_ELEMENTS * 5)
        throw new Error(`The MATLAB file has over ${MAX_ELEMENTS} variables. Save only the signals.`);
      const tag = viewOf(await source.read(at, 8));
      const word = tag.getUint32(0, this.little);
      // Up to four bytes of data lie in the tag itself.
      const [from, bytes] = word >>> 16 ? [at + 4, word >>> 16] : [at + 8, tag.getUint32(4, this.little)];
      if (from + bytes > end) throw damaged();
      elements.push({ source, type: word & 0xffff, start: from, end: from + bytes });
      at = word === COMPRESSED ? from + bytes : at + 8 * Math.ceil((from + bytes - at) / 8);
    }
    return elements;
  }

  /** The size that a compressed element declares in its first bytes. 0 for any other element. */
  private async unpackedBytes({ source, type, start, end }: Element): Promise<number> {
    if (type !== COMPRESSED) return 0;
    const head = await source.read(start, Math.min(end - start, 512));
    try {
      const tag = viewOf(inflateSync(head, { finishFlush: constants.Z_SYNC_FLUSH }));
      return Math.max(end - start, 16 + tag.getUint32(4, this.little));
    } catch {
      throw damaged();
    }
  }

  private bytesOf({ source, start, end }: Element): Promise<Buffer> {
    return source.read(start, Math.min(end - start, MAX_TEXT_BYTES));
  }

  private async textOf(element: Element): Promise<string> {
    const isWide = WIDE_TEXT_TYPES.includes(element.type);
    return new TextDecoder(isWide ? (this.little ? 'utf-16le' : 'utf-16be') : 'utf-8').decode(
      await this.bytesOf(element),
    );
  }

  private async wordsOf(element: Element): Promise<number[]> {
    const view = viewOf(await this.bytesOf(element));
    return Array.from({ length: view.byteLength >> 2 }, (_, i) => view.getUint32(4 * i, this.little));
  }

  private async addVariable(element: Element, fieldName: string | undefined, depth: number): Promise<void> {
    if (element.type !== MATRIX) throw damaged();
    if (element.end === element.start) return;
    const [flags, dimensions, label, ...parts] = await this.elementsOf(element);
    if (!label) throw damaged();
    const [[kind = 0], shape] = [await this.wordsOf(flags), await this.wordsOf(dimensions)];
    const name = fieldName ?? (await this.bytesOf(label)).toString();
    const arrayClass = kind & 0xff;
    // An opaque object has no dimensions, so its name comes first.
    if (arrayClass === CLASSES.opaque)
      return void this.objects.push(fieldName ?? (await this.bytesOf(dimensions)).toString());
    if (arrayClass === CLASSES.object) return void this.objects.push(name);
    if (arrayClass === CLASSES.struct && countOf({ shape }) <= MAX_ELEMENTS && parts.length > 1 && depth < MAX_NESTING)
      return this.addFields(name, parts, depth);
    if (arrayClass === CLASSES.text && fieldName && parts.length)
      return void this.texts.set(name, await this.textOf(parts[0]));
    const isReal =
      arrayClass >= CLASSES.firstNumeric && arrayClass <= CLASSES.lastNumeric && !(kind & COMPLEX_OR_LOGICAL);
    const type = isReal && numberType(TYPE_CODES[parts[0]?.type] ?? '', this.little);
    // MATLAB keeps the data of its objects in a last variable with no name.
    if (!name) return;
    if (!type) return this.warn(notNumbers(name));
    const { source, start, end } = parts[0];
    this.arrays.push(checkFits({ name, shape, columnMajor: true, type, source, offset: start }, end));
  }

  private async addFields(name: string, [width, labels, ...values]: Element[], depth: number): Promise<void> {
    const [[labelBytes], text] = [await this.wordsOf(width), await this.bytesOf(labels)];
    const count = text.length / labelBytes;
    for (const [i, value] of values.entries()) {
      const field = text.toString('utf8', (i % count) * labelBytes, ((i % count) + 1) * labelBytes).split('\0')[0];
      const item = values.length > count ? `(${Math.floor(i / count) + 1})` : '';
      await this.addVariable(value, `${name}${item}.${field}`, depth + 1);
    }
  }
}

async function* readMat(source: Source, little: boolean, context: ReadContext): Chunks {
  const file = new MatFile(little, context.channels.length ? () => undefined : context.warn);
  yield* readArrays(await file.read(source), source, context);
}

/** Reads a .mat file. Its blocks throw if it is damaged, too large, or holds no signal. */
export const matReader: Reader = ({ source, head }, context) => {
  const version = head.toString('latin1', HEADER_BYTES - 4, HEADER_BYTES);
  return ['\0\x01IM', '\x01\0MI'].includes(version) ? readMat(source, version.endsWith('IM'), context) : undefined;
};
