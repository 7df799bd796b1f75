/** Reads a file or a buffer in chunks, so that memory does not grow with its size. */
import { constants, open } from 'node:fs/promises';
import { likelyCodePage, unicodeEncodingOf } from '../core/encoding';
import { quote } from '../core/text';

const CHUNK_BYTES = 256 * 1024;
export const HEAD_BYTES = CHUNK_BYTES;
export const LINE_END = /\r{0,2}\n|\r/;
export const MAX_LINE_CHARACTERS = 2 ** 20;

export interface Source {
  readonly size: number;
  /** Where the latest read ended, as a share of the size from 0 to 1. */
  progress: number;
  /** Reads `length` bytes from `offset`, or fewer at the end of the source. */
  read(offset: number, length: number): Promise<Buffer>;
  close(): Promise<void>;
}

/** A status channel of a relay, such as its trip, has changed to `value`, which is 0 or 1. */
export interface StatusChange {
  name: string;
  time: number;
  value: number;
}

/** What a file says beside its samples. The reader fills it as it goes. */
export interface RecorderDetails {
  readonly statusChanges: StatusChange[];
  /** The largest value that each channel can record. */
  readonly ranges: Map<string, number>;
}

export interface ReadContext {
  readonly recorder?: RecorderDetails;
  /** The svID to read from a capture. */
  readonly stream?: string;
  /** The names of the channels to read. Empty means all. */
  readonly channels: readonly string[];
  readonly sampleRate?: number;
  readonly encoding?: string;
  readonly separator?: string;
  readonly primary: boolean;
  readonly warn: (text: string) => void;
}

function sourceOf(size: number, read: Source['read'], close: Source['close']): Source {
  const source: Source = {
    size,
    progress: 0,
    close,
    read(offset, length) {
      const available = Math.max(0, Math.min(length, size - offset));
      source.progress = size && Math.min(1, (offset + available) / size);
      return available ? read(offset, available) : Promise.resolve(Buffer.alloc(0));
    },
  };
  return source;
}

export const bufferSource = (bytes: Uint8Array): Source =>
  sourceOf(
    bytes.length,
    (offset, length) => Promise.resolve(Buffer.from(bytes.buffer, bytes.byteOffset + offset, length)),
    () => Promise.resolve(),
  );

const REASONS: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission is denied' };

/** Opens a file. Rejects if it cannot be read or is not a regular file. */
export async function fileSource(path: string): Promise<Source> {
  const refuse = (reason: string): Error => new Error(`Cannot read ${JSON.stringify(path)}: ${reason}.`);
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK).catch((error: NodeJS.ErrnoException) => {
    throw refuse(REASONS[error.code ?? ''] ?? error.message);
  });
  const stats = await file.stat();
  if (!stats.isFile()) {
    await file.close();
    throw refuse('it is not a file');
  }
  const read: Source['read'] = async (offset, length) => {
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
    return buffer.subarray(0, bytesRead);
  };
  return sourceOf(stats.size, read, () => file.close());
}

/** Whole records of `recordBytes`, from `start` to `end`. */
export async function* readRecords(
  source: Source,
  start: number,
  end: number,
  recordBytes: number,
): AsyncGenerator<Buffer> {
  const step = Math.ceil(CHUNK_BYTES / recordBytes) * recordBytes;
  for (let offset = start; offset < Math.min(end, source.size); offset += step) {
    const bytes = await source.read(offset, Math.min(step, end - offset));
    yield bytes.subarray(0, bytes.length - (bytes.length % recordBytes));
  }
}

/**
 * Lines without their ends, some thousands at a time. The first batch is the head of the file.
 * Throws if a line is over a million characters long.
 */
export async function* readLines(source: Source, encoding: string, start = 0): AsyncGenerator<string[]> {
  const decoder = new TextDecoder(encoding);
  let rest = '';
  let count = 0;
  for (let offset = start; offset < source.size; offset += CHUNK_BYTES) {
    const more = offset + CHUNK_BYTES < source.size;
    const text = rest + decoder.decode(await source.read(offset, CHUNK_BYTES), { stream: more });
    // A carriage return at the end of a chunk may be half of a line end.
    const cut = more && text.endsWith('\r') ? text.length - 1 : text.length;
    // eslint-disable-next-line no-control-regex
    const lines = (more ? text.slice(0, cut) : text.replace(/(?<![\x1a\0])[\x1a\0]+\s*$/, '')).split(LINE_END);
    rest = more ? (lines.pop() ?? '') + text.slice(cut) : '';
    count += lines.length;
    if (rest.length > MAX_LINE_CHARACTERS)
      throw new Error(`Line ${count + 1} is over a million characters long. A recording has one row per line.`);
    if (lines.length) yield lines;
  }
}

export function encodingOf(head: Uint8Array, { encoding }: ReadContext): { encoding: string; guessed: boolean } {
  const unicode = unicodeEncodingOf(head, head.length < HEAD_BYTES);
  return { encoding: unicode ?? encoding ?? likelyCodePage(head), guessed: !unicode && !encoding };
}

/** Warns that the code page was guessed, if a name or unit is not plain ASCII and so may be wrong. */
export function warnOfGuess(
  { encoding, guessed }: ReturnType<typeof encodingOf>,
  names: readonly string[],
  { warn }: ReadContext,
): void {
  const affected = guessed && names.find((name) => /[^ -~]/.test(name));
  if (affected)
    warn(`The file is not Unicode and was read as ${encoding}. If ${quote(affected)} looks wrong, set the encoding.`);
}
