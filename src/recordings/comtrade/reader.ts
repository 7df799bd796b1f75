/** COMTRADE recordings: a .cfg beside a .dat, or both in one .cff. */
import { looksBinary, unicodeEncodingOf } from '../../core/encoding';
import type { TimedWaveform } from '../../core/messages';
import { chooseChannels, withoutEmpty } from '../channels';
import type { Chunks, Reader } from '../reader';
import {
  encodingOf,
  HEAD_BYTES,
  LINE_END,
  type ReadContext,
  type RecorderDetails,
  type Source,
  warnOfGuess,
} from '../source';
import { type ComtradeConfig, COUNTS_LINE, parseComtradeConfig } from './config';
import { type DataPart, readData } from './data';
import { magnitudeFilter, timelineByRates, timelineByTimestamps } from './timeline';

/** The most bytes of configuration that are read. Even one for thousands of channels is far smaller. */
const MAX_CONFIG_BYTES = 4 * 2 ** 20;
const MAX_STATUS_CHANGES = 2000;
const CFF_SECTION = /^\W{0,3}-{2,} *file type[: ]+(\w+).*(?:\r\n|\r|\n)/gim;

const isCff = (headText: string): boolean => /^\s*-{2,} *file type[: ]+cfg/i.test(headText);
const isConfig = (headText: string): boolean => COUNTS_LINE.test(headText.trim().split(/[\r\n]+/, 2)[1] ?? '');

/** The bytes of a .cff's configuration, and where its data begins. */
async function splitCff(source: Source): Promise<{ configBytes: Buffer; start: number }> {
  const head = await source.read(0, MAX_CONFIG_BYTES);
  // Decoded so that each character is a fixed number of bytes, which turns places in the text into places in the file.
  const [encoding, width] =
    unicodeEncodingOf(head.subarray(0, 4), false) === 'utf-16le' ? (['utf16le', 2] as const) : (['latin1', 1] as const);
  const sections = [...head.toString(encoding).matchAll(CFF_SECTION)];
  const endOf = ({ index, 0: line }: RegExpExecArray): number => width * (index + line.length);
  const data = sections.find(([, type]) => type.toUpperCase() === 'DAT');
  if (!data || sections.length < 2)
    throw new Error('The .cff file has no "--- file type: DAT" section. It is cut short, or not saved as plain text.');
  return { configBytes: head.subarray(endOf(sections[0]), width * sections[1].index), start: endOf(data) };
}

/** Gives the function that takes each record's status, and notes what has changed. */
function statusFollower(
  names: readonly string[],
  { statusChanges }: RecorderDetails,
): (status: string, time: number) => void {
  let before: string | undefined;
  return (status, time) => {
    if (before !== undefined && status !== before)
      for (const [i, name] of names.entries())
        if (status[i] && before[i] && status[i] !== before[i] && statusChanges.length < MAX_STATUS_CHANGES)
          statusChanges.push({ name, time, value: Number(status[i]) });
    before = status;
  };
}

/** The chosen channels, without those that the first records mark as missing. */
async function withValues(
  config: ComtradeConfig,
  data: DataPart,
  chosen: readonly number[],
  context: ReadContext,
): Promise<number[]> {
  const head: number[][] = [];
  try {
    for await (const records of readData(data, config, chosen)) {
      for (const { counts } of records) if (head.length < (config.sampleCount || Infinity)) head.push(counts);
      break;
    }
  } catch {
    // The reading proper meets this fault again, and gives what lies before it.
  }
  const columns = chosen.map((index, place) => ({ name: config.analog[index].name, index, place }));
  return withoutEmpty(columns, ({ place }) => head.map((counts) => counts[place]), context).map(({ index }) => index);
}

async function* readBlocks(
  config: ComtradeConfig,
  data: DataPart,
  chosen: readonly number[],
  context: ReadContext,
): Chunks {
  const columns = chosen.map((i) => config.analog[i]);
  const sections = context.sampleRate ? [{ sampleRate: context.sampleRate, lastSample: Infinity }] : config.sections;
  const timeline = sections.length
    ? timelineByRates(sections, columns, context)
    : timelineByTimestamps(config.timestampUnitMs, columns, context);
  const labels =
    columns.some(({ label }) => Object.keys(label).length) &&
    Object.fromEntries(columns.map(({ name, label }) => [name, label]));
  const holdsWaveform = magnitudeFilter(config, context);
  const blocks = (all: boolean): TimedWaveform[] =>
    timeline
      .take(all)
      .filter(holdsWaveform)
      .map((block) => ({ ...block, ...(labels && { labels }), time: (config.startMs || 0) + block.time }));
  const followStatus =
    context.recorder && config.statusNames.length ? statusFollower(config.statusNames, context.recorder) : undefined;
  for (const { name, range, toPrimary } of columns)
    context.recorder?.ranges.set(name, range * (context.primary ? toPrimary : 1));
  const declared = config.sampleCount || Infinity;
  let count = 0;
  try {
    reading: for await (const records of readData(data, config, chosen)) {
      for (const { timestamp, counts, status } of records) {
        if (count === declared) {
          context.warn(
            `The data goes on after the ${declared} samples that the configuration declares. The rest is left out.`,
          );
          break reading;
        }
        const timeMs = timeline.add(
          ++count,
          timestamp,
          columns.map(({ a, b, toPrimary }, i) => (a * counts[i] + b) * (context.primary ? toPrimary : 1)),
        );
        followStatus?.(status(), (config.startMs || 0) + timeMs);
      }
      yield* blocks(false);
    }
  } catch (error) {
    // What follows the declared samples is padding, whatever it looks like.
    if (count < declared) {
      if (sections.length) yield* blocks(true);
      throw error;
    }
  }
  yield* blocks(true);
  if (count < config.sampleCount)
    throw new Error(
      `The data is cut short: it has ${count} of the ${config.sampleCount} samples that the configuration declares.`,
    );
}

/** Reads a recording's blocks. Without a `dataSource`, `configSource` is a .cff that holds both parts. */
async function* readComtrade(configSource: Source, dataSource: Source | undefined, context: ReadContext): Chunks {
  const { configBytes, start } = dataSource
    ? { configBytes: await configSource.read(0, MAX_CONFIG_BYTES), start: 0 }
    : await splitCff(configSource);
  const text = encodingOf(configBytes, context);
  const config = parseComtradeConfig(
    new TextDecoder(text.encoding).decode(configBytes).replaceAll('\x1a', '').split(LINE_END),
  );
  const chosen = chooseChannels(
    config.analog.map(({ name }) => name),
    context.channels,
  );
  warnOfGuess(
    text,
    chosen.flatMap((i) => [config.analog[i].name, config.analog[i].unit]),
    context,
  );
  if (Number.isNaN(config.startMs))
    context.warn('The start time of the recording cannot be read, so its times count from 0.');
  const source = dataSource ?? configSource;
  const { encoding } = encodingOf(await source.read(start, HEAD_BYTES), context);
  const data = { source, start, encoding };
  yield* readBlocks(config, data, await withValues(config, data, chosen, context), context);
}

/** Reads COMTRADE. Throws if the .cfg or the .dat is missing or faulty. */
export const comtradeReader: Reader = async ({ source, headText, extension, openSibling }, context) => {
  const config = extension === '.dat' ? await openSibling?.('.cfg') : undefined;
  if (config) return readComtrade(config, source, context);
  if (isCff(headText)) return readComtrade(source, undefined, context);
  if (extension === '.cfg' || isConfig(headText)) {
    if (!openSibling)
      throw new Error('A COMTRADE configuration needs its data file beside it. Give its filename too, or a .cff.');
    const data = await openSibling('.dat');
    if (!data) throw new Error('The COMTRADE configuration has no .dat file of the same name beside it.');
    return readComtrade(source, data, context);
  }
  if (extension === '.dat' && (looksBinary(headText) || !context.sampleRate))
    throw new Error(
      'The .dat file has no COMTRADE .cfg file of the same name beside it. If it is a table, rename it to .csv.',
    );
  return undefined;
};
