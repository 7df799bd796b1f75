/** Raw samples with the channels interleaved. */
import { byName } from '../../core/records';
import { SAMPLE_TYPES, readChannel } from '../../core/sample-types';
import { checkBlockSize } from '../../core/size-limits';
import { plural } from '../../core/text';
import { type Decoded, namesFor } from './packet';

/** Decodes raw samples. Throws if there are none or too many, or the bytes do not divide among the channels. */
export function decodeBinary(bytes: Uint8Array, format: keyof typeof SAMPLE_TYPES, names: readonly string[]): Decoded {
  const type = SAMPLE_TYPES[format];
  const count = names.length || 1;
  checkBlockSize(count, Math.floor(bytes.length / type.bytes));
  if (!bytes.length || bytes.length % (type.bytes * count)) {
    throw new Error(
      `The message has ${bytes.length} bytes, but ${format} with ${plural(count, 'channel')} needs a multiple of ${type.bytes * count}. Check the settings format and channels. If the bytes come from TCP, a serial port or a pipe, turn on byteStream.`,
    );
  }
  return {
    packet: { channels: byName(namesFor(count, names), (channel) => readChannel(bytes, type, channel, count)) },
  };
}
