/** WAV and RF64: PCM of 8 to 32 bits and float, scaled to ±1. */
import { byName } from '../core/records';
import { SAMPLE_TYPES, type SampleType, numberedNames, readChannel } from '../core/sample-types';
import { MAX_SAMPLE_MAGNITUDE } from '../core/size-limits';
import { chooseChannels } from './channels';
import type { Chunks, Reader } from './reader';
import { type ReadContext, type Source, readRecords } from './source';

const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
const MAX_CHUNKS = 1000;

/** Programs that write to a pipe cannot know the size. They write 0, or nearly 2 or 4 GiB, and so does RF64. */
const isUnknownSize = (size: number): boolean =>
  !size || [2 ** 31, 2 ** 32].some((limit) => Math.abs(size - limit) <= 2 ** 16);

const TYPES: Record<string, SampleType | undefined> = {
  [`${PCM}/8`]: { bytes: 1, read: (view, at) => (view.getUint8(at) - 128) / 2 ** 7 },
  [`${PCM}/16`]: { bytes: 2, read: (view, at) => view.getInt16(at, true) / 2 ** 15 },
  [`${PCM}/24`]: {
    bytes: 3,
    read: (view, at) => (view.getInt8(at + 2) * 2 ** 16 + view.getUint16(at, true)) / 2 ** 23,
  },
  [`${PCM}/32`]: { bytes: 4, read: (view, at) => view.getInt32(at, true) / 2 ** 31 },
  [`${FLOAT}/32`]: SAMPLE_TYPES.float32le,
  [`${FLOAT}/64`]: { bytes: 8, read: (view, at) => view.getFloat64(at, true) },
};

interface Format {
  readonly type: SampleType;
  readonly channelCount: number;
  readonly sampleRate: number;
}

function parseFormat(chunk: Buffer): Format {
  if (chunk.length < 16) throw new Error('The WAV file’s format chunk is cut short.');
  const tag =
    chunk.readUInt16LE(0) === EXTENSIBLE && chunk.length >= 26 ? chunk.readUInt16LE(24) : chunk.readUInt16LE(0);
  const [channelCount, sampleRate, bits] = [chunk.readUInt16LE(2), chunk.readUInt32LE(4), chunk.readUInt16LE(14)];
  // Samples lie at the top of their container, which may be wider than their bits.
  const containerBits = (8 * chunk.readUInt16LE(12)) / channelCount;
  const type = TYPES[`${tag}/${containerBits >= bits ? containerBits : bits}`];
  if (!type) throw new Error(`The WAV file has format ${tag} with ${bits} bits. Save it as uncompressed PCM or float.`);
  if (!channelCount || !sampleRate || chunk.readUInt16LE(12) !== channelCount * type.bytes) {
    throw new Error(
      `The WAV header is damaged: ${channelCount} channels of ${bits} bits at ${sampleRate} S/s, in frames of ${chunk.readUInt16LE(12)} bytes.`,
    );
  }
  return { type, channelCount, sampleRate };
}

async function findData(source: Source): Promise<Format & { start: number; end: number }> {
  if ((await source.read(8, 4)).toString('latin1') !== 'WAVE')
    throw new Error('The file is a RIFF container, but not a WAV recording.');
  let format: Format | undefined;
  let longSize: number | undefined;
  for (let offset = 12, chunks = 0; offset + 8 <= source.size && chunks < MAX_CHUNKS; chunks++) {
    const header = await source.read(offset, 48);
    const [id, size, start] = [header.toString('latin1', 0, 4), header.readUInt32LE(4), offset + 8];
    if (id === 'fmt ') format = parseFormat(header.subarray(8, 8 + size));
    if (id === 'ds64' && header.length >= 24) longSize = Number(header.readBigUInt64LE(16));
    if (id === 'data' && format)
      return {
        ...format,
        start,
        end: isUnknownSize(size) ? (longSize ? start + longSize : source.size) : start + size,
      };
    offset = start + size + (size % 2);
  }
  throw new Error(`The WAV file has no ${format ? 'data' : 'format'} chunk. It is damaged or cut short.`);
}

async function* readWav(source: Source, context: ReadContext): Chunks {
  const { type, channelCount, sampleRate: stated, start, end } = await findData(source);
  const sampleRate = context.sampleRate ?? stated;
  const all = numberedNames(channelCount);
  const chosen = chooseChannels(all, context.channels);
  const frameBytes = channelCount * type.bytes;
  let done = 0;
  for await (const bytes of readRecords(source, start, end, frameBytes)) {
    const channels = byName(
      chosen.map((i) => all[i]),
      (i) => readChannel(bytes, type, chosen[i], channelCount),
    );
    for (const [name, samples] of Object.entries(channels)) {
      const bad = samples.findIndex((sample) => !(Math.abs(sample) <= MAX_SAMPLE_MAGNITUDE));
      if (bad >= 0) throw new Error(`Sample ${done + bad + 1} of ${name} is ${samples[bad]}. The WAV file is damaged.`);
    }
    yield { sampleRate, time: (1000 * done) / sampleRate, channels };
    done += bytes.length / frameBytes;
  }
  if (end > source.size)
    throw new Error(
      `The WAV file is cut short: it has ${done} of the ${Math.floor((end - start) / frameBytes)} samples that its header declares.`,
    );
}

/** Reads a RIFF or RF64 file. Its blocks throw if it is not WAV, or is compressed, damaged or cut short. */
export const wavReader: Reader = ({ source, head }, context) =>
  /^(RIFF|RF64)/.test(head.toString('latin1', 0, 4)) ? readWav(source, context) : undefined;
