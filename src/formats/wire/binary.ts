/** Raw samples with the channels interleaved. */
import { checkBlockSize } from '../../stream/caps';
import { byName, plural } from '../../stream/text';
import { SAMPLE_TYPES, readChannel } from '../sample-types';
import { type Decoded, namesFor } from './packet';

export function decodeBinary(bytes: Uint8Array, format: keyof typeof SAMPLE_TYPES, names: readonly string[]): Decoded {
  const type = SAMPLE_TYPES[format];
  const count = names.length || 1;
  checkBlockSize(count, Math.floor(bytes.length / type.bytes));
  if (!bytes.length || bytes.length % (type.bytes * count)) {
    throw new Error(
      `The message has ${bytes.length} bytes, but ${format} with ${plural(count, 'channel')} needs a multiple of ${type.bytes * count}. Check the settings format and channels.`,
    );
  }
  return {
    packet: { channels: byName(namesFor(count, names), (channel) => readChannel(bytes, type, channel, count)) },
  };
}
