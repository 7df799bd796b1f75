/** The members of a zip archive. Those that are not compressed stay in the file, so they may have any size up to 4 GiB. */
import { sum } from '../../dsp/tools/numbers';
import type { Source } from '../source';
import { checkUnpackedSize, inflate } from './inflate';

const [STORED, DEFLATED] = [0, 8];
const END_RECORD = { mark: 'PK\x05\x06', bytes: 22, maxCommentBytes: 65_535 };
const ENTRY_BYTES = 46;
const MAX_DIRECTORY_BYTES = 2 ** 18;
const GZIP_HEADER = Buffer.from([0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0]);

export interface Member {
  readonly name: string;
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

const damaged = (): Error => new Error('The archive is damaged, cut short or over 4 GiB.');

async function entriesOf(source: Source) {
  const tailBytes = Math.min(source.size, END_RECORD.bytes + END_RECORD.maxCommentBytes);
  const tail = await source.read(source.size - tailBytes, tailBytes);
  const end = tail.lastIndexOf(END_RECORD.mark, tail.length - END_RECORD.bytes, 'latin1');
  if (end < 0 || tail.readUInt32LE(end + 12) > MAX_DIRECTORY_BYTES) throw damaged();
  let rest = await source.read(tail.readUInt32LE(end + 16), tail.readUInt32LE(end + 12));
  return Array.from({ length: tail.readUInt16LE(end + 10) }, () => {
    const entry = rest;
    if (entry.length < ENTRY_BYTES || entry.toString('latin1', 0, 4) !== 'PK\x01\x02') throw damaged();
    const nameEnd = ENTRY_BYTES + entry.readUInt16LE(28);
    rest = entry.subarray(nameEnd + entry.readUInt16LE(30) + entry.readUInt16LE(32));
    return {
      name: entry.toString('utf8', ENTRY_BYTES, nameEnd),
      method: entry.readUInt16LE(10),
      packedBytes: entry.readUInt32LE(20),
      bytes: entry.readUInt32LE(24),
      offset: entry.readUInt32LE(42),
      // Its checksum and size are the trailer of a gzip stream, which zlib then checks.
      trailer: [entry.subarray(16, 20), entry.subarray(24, 28)],
    };
  });
}

/** Throws if the archive is damaged, or unpacks to too much. `remedy` then says what to do. */
export async function* zipMembers(file: Source, remedy: string): AsyncGenerator<Member> {
  const entries = await entriesOf(file);
  checkUnpackedSize(
    sum(entries.map(({ method, bytes, packedBytes }) => (method === STORED ? 0 : Math.max(bytes, packedBytes)))),
    remedy,
  );
  for (const { name, method, packedBytes, bytes, offset, trailer } of entries) {
    const header = await file.read(offset, 30);
    if (header.length < 30) throw damaged();
    const start = offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
    if (method === STORED) yield { name, source: file, start, end: start + bytes };
    else if (method !== DEFLATED) throw new Error(`The archive uses a compression that is not deflate. ${remedy}`);
    else {
      const source = await inflate(
        Buffer.concat([GZIP_HEADER, await file.read(start, packedBytes), ...trailer]),
        bytes,
      );
      yield { name, source, start: 0, end: source.size };
    }
  }
}
