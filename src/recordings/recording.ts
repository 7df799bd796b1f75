/** Opens a recording of any kind, and cuts it into blocks. */
import { readdir } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { Calibration } from '../circuit/calibration';
import { unicodeEncodingOf } from '../core/encoding';
import { type TimedWaveform, sampleCount } from '../core/messages';
import { byName } from '../core/records';
import { readOptions } from '../core/settings';
import { splitList } from '../core/text';
import { checkWaveform } from '../core/validate';
import { zeros } from '../dsp/tools/lists';
import type { Chunks, RecordingFile } from './reader';
import { RECORDING_FIELDS, type RecordingOptions, SEPARATORS } from './settings';
import { type ReadContext, type Source, bufferSource, fileSource } from './source';
import { READERS } from './table';
import { thinned } from './thinning';

const BLOCK_MS = 100;
const SNIFF_BYTES = 4096;

/** The file beside `path` with the same name and another extension, in any letter case. */
async function siblingOf(path: string, extension: string): Promise<string | undefined> {
  const stem = basename(path, extname(path));
  const names = await readdir(dirname(path)).catch((): string[] => []);
  const matches = names.filter((name) => name.toLowerCase() === (stem + extension).toLowerCase());
  const name = matches.find((match) => match.startsWith(stem)) ?? matches[0];
  return name && join(dirname(path), name);
}

/** The files that a recording may be read from: `path`, and the halves of a COMTRADE pair with its name. */
export async function filesOf(path: string): Promise<string[]> {
  const halves = await Promise.all(['.cfg', '.dat'].map((extension) => siblingOf(path, extension)));
  return [path, ...halves.filter((half) => half !== undefined)];
}

/** Opens the input with the first reader that knows it. `opened` collects the sources, for the caller to close. */
async function openReader(
  input: string | Uint8Array,
  filename: string | undefined,
  context: ReadContext,
  opened: Source[],
): Promise<Chunks> {
  const open = async (what: string | Uint8Array): Promise<Source> => {
    opened.push(typeof what === 'string' ? await fileSource(what) : bufferSource(what));
    return opened[opened.length - 1];
  };
  const source = await open(input);
  if (!source.size) throw new Error('The file is empty.');
  const head = await source.read(0, SNIFF_BYTES);
  const path = typeof input === 'string' ? input : filename;
  const file: RecordingFile = {
    source,
    head,
    headText: new TextDecoder(unicodeEncodingOf(head, false) ?? 'latin1').decode(head),
    extension: extname(path ?? '').toLowerCase(),
    openSibling: path
      ? (extension) => siblingOf(path, extension).then((found) => (found ? open(found) : undefined))
      : undefined,
  };
  for (const reader of READERS) {
    const chunks = await reader(file, context);
    if (chunks) return chunks;
  }
  throw new Error('The file is not a recording of a known kind.');
}

/** Applies the calibration. At a fault, it first gives the samples that the calibration still holds. */
async function* calibrated(chunks: Chunks, calibration: Calibration): Chunks {
  try {
    for await (const chunk of chunks) yield* calibration.push(chunk);
  } catch (error) {
    yield* calibration.flush();
    throw error;
  }
  yield* calibration.flush();
}

/** A copy of up to `size` samples. Unlike `slice`, it gives an array with no holes, which later stages copy faster. */
function sliceOf(samples: readonly number[], from: number, size: number): number[] {
  const slice = zeros(Math.min(size, samples.length - from));
  for (let k = 0; k < slice.length; k++) slice[k] = samples[from + k];
  return slice;
}

function* cut(chunk: TimedWaveform): Generator<TimedWaveform> {
  const { gap, ...rest } = chunk;
  const names = Object.keys(chunk.channels);
  const size = Math.max(1, Math.round((BLOCK_MS * chunk.sampleRate) / 1000));
  for (let from = 0; from < sampleCount(chunk); from += size) {
    const channels = byName(names, (i) => sliceOf(chunk.channels[names[i]], from, size));
    const block = {
      ...rest,
      time: chunk.time + (1000 * from) / chunk.sampleRate,
      channels,
      ...(gap && from === 0 && { gap }),
    };
    checkWaveform(block);
    yield block;
  }
}

/**
 * Reads a CSV, COMTRADE, WAV, MATLAB, NumPy or LabVIEW recording, or a capture of sampled values. Only compressed arrays are loaded whole into memory.
 * @param input The file's path, or its bytes. A COMTRADE .cfg and .dat pair needs a path, here or as `filename`.
 * @param options The channels to read, how to read them, and callbacks for warnings and progress.
 * @returns Blocks of up to about 100 ms. The final one is marked `last`.
 * @throws Error during iteration, if an option is invalid, or the file is unreadable, faulty or lacks a chosen channel.
 *   A file with a fault first gives the blocks before it.
 */
export async function* readRecording(
  input: string | Uint8Array,
  { onWarning, onProgress, filename, recorder, ...options }: RecordingOptions = {},
): AsyncGenerator<TimedWaveform> {
  const { channels, separator, ...settings } = readOptions(RECORDING_FIELDS, options);
  const context = {
    ...settings,
    recorder,
    channels: splitList(channels),
    separator: SEPARATORS[separator],
    warn: (text: string) => onWarning?.(text),
  };
  const opened: Source[] = [];
  let waiting: TimedWaveform | undefined;
  let played = 0;
  try {
    for await (const chunk of calibrated(
      thinned(await openReader(input, filename, context, opened), context.warn),
      new Calibration(settings),
    )) {
      // The readers run ahead, so the share is spread over the blocks that each chunk gives.
      const blocks = [...cut(chunk)];
      const [from, to] = [played, opened.reduce((a, b) => (b.size > a.size ? b : a)).progress];
      for (const [i, block] of blocks.entries()) {
        if (waiting) yield waiting;
        onProgress?.((played = from + ((to - from) * (i + 1)) / blocks.length));
        waiting = block;
      }
    }
  } catch (error) {
    if (waiting) yield { ...waiting, last: true };
    throw error;
  } finally {
    await Promise.all(opened.map((source) => source.close()));
  }
  if (!waiting) throw new Error('The recording has no row with a value for every chosen channel.');
  yield { ...waiting, last: true };
}
