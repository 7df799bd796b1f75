/** What one message from a meter turns out to hold, and the helpers that its decoders share. */
import type { Waveform } from '../../core/messages';
import { byName } from '../../core/records';
import { numberedNames } from '../../core/sample-types';
import { parseDecimal } from '../../core/settings';
import { checkBlockSize } from '../../core/size-limits';
import { describe, plural, quote } from '../../core/text';
import type { Instants } from '../../time/block-assembler';
import type { Stamp } from '../../time/stamps';

/** A block of samples. Its rate may be left to the settings. */
export interface Packet extends Omit<Waveform, 'sampleRate'> {
  sampleRate?: number;
  /** A timestamp whose meaning depends on those around it. */
  stamp?: Stamp;
  /** Which of the meter's circuits it belongs to, if there are several. */
  circuit?: number;
  sequence?: number;
  /** The sequence returns to 0 at this count. */
  sequenceWrap?: number;
}

export type Decoded = { packet: Packet } | { instants: Instants } | { nothing: true };

/** Decodes one JSON format. It returns `undefined` for another format, and throws for a faulty payload of its own. */
export type JsonDecoder = (json: unknown, names: readonly string[]) => Decoded | undefined;
/** Decodes one text format that is not JSON. It returns and throws as a `JsonDecoder` does. */
export type PlainTextDecoder = (text: string, names: readonly string[]) => Decoded | undefined;

/** A number, or a text that spells one. NaN for anything else. */
export const numberOf = (value: unknown): number =>
  typeof value === 'number' ? value : typeof value === 'string' ? parseDecimal(value.trim()) : NaN;

/** The values as numbers. Throws if there are too many or one is not finite; `where` names them in the error. */
export function samplesOf(values: readonly unknown[], where: string): number[] {
  checkBlockSize(1, values.length);
  const samples = values.map(numberOf);
  const bad = samples.findIndex((sample) => !Number.isFinite(sample));
  if (bad >= 0)
    throw new Error(`Sample ${bad} of ${quote(where)} is ${describe(values[bad])}. Samples must be finite numbers.`);
  return samples;
}

/**
 * Names for `count` unnamed channels: `names`, or else defaults. Throws if `count` is 0, too large or not that of
 * `names`.
 */
export function namesFor(count: number, names: readonly string[]): string[] {
  checkBlockSize(count, 0);
  if (!count) throw new Error('The message holds no values.');
  if (!names.length) return count === 1 ? ['signal'] : numberedNames(count);
  if (names.length !== count)
    throw new Error(
      `The setting channels has ${plural(names.length, 'name')}, but the message has ${plural(count, 'channel')}.`,
    );
  return [...names];
}

/** Splits interleaved samples into the named channels. Throws if they do not divide evenly. */
export function deinterleave(samples: readonly number[], names: readonly string[]): Packet['channels'] {
  const count = names.length || 1;
  if (samples.length % count)
    throw new Error(
      `${plural(samples.length, 'sample')} do not divide among the ${count} channels of the setting channels.`,
    );
  return byName(namesFor(count, names), (channel) => samples.filter((_, k) => k % count === channel));
}

/** Turns rows, one per instant, into channels. Throws if they are too many, differ in length or do not fit `names`. */
export function channelsFromRows(rows: readonly (readonly number[])[], names: readonly string[]): Packet['channels'] {
  const width = rows[0].length;
  checkBlockSize(width, width * rows.length);
  const uneven = rows.findIndex((row) => row.length !== width);
  if (uneven >= 0)
    throw new Error(`Row ${uneven + 1} has ${plural(rows[uneven].length, 'value')}, and the first has ${width}.`);
  return byName(namesFor(width, names), (channel) => rows.map((row) => row[channel]));
}

/** With no names, this many values side by side are taken for channels, and more for samples. */
export const FEW_CHANNELS = 8;
