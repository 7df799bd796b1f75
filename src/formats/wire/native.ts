/** Our own `Waveform` as JSON, with an optional `sequence`. */
import type { Waveform } from '../../stream/messages';
import { isRecord } from '../../stream/text';
import type { JsonDecoder } from './packet';

const startsWithNumber = (samples: unknown): boolean => !Array.isArray(samples) || typeof samples[0] !== 'string';

/** Near misses, such as numbers in quotes or a time as text, are left to the decoder for home-made JSON. */
export const decodeNative: JsonDecoder = (json) => {
  if (!isRecord(json) || typeof json.sampleRate !== 'number' || !isRecord(json.channels)) return undefined;
  const { sequence } = json;
  const stamped = json.time === undefined ? !('ts' in json || 'timestamp' in json) : typeof json.time === 'number';
  if (!stamped || typeof sequence === 'string' || !Object.values(json.channels).every(startsWithNumber))
    return undefined;
  const { sampleRate, time, channels, units, gap, last, snapshot, response } = json as unknown as Waveform;
  return {
    packet: {
      sampleRate,
      time,
      channels,
      units,
      gap,
      last,
      snapshot,
      response,
      sequence: typeof sequence === 'number' ? sequence : undefined,
    },
  };
};
