/** Our own `Waveform` as JSON, with an optional `sequence`. */
import type { Waveform } from '../../core/messages';
import { isRecord } from '../../core/records';
import { epochUnitMs } from '../../time/timestamps';
import type { JsonDecoder } from './packet';

const OTHER_STAMPS = /^(ts|time_?stamp|seq|uptime|millis|micros)$/i;

const startsWithNumber = (samples: unknown): boolean => !Array.isArray(samples) || typeof samples[0] !== 'string';

/** Decodes an exact `Waveform`. Near misses, such as numbers in quotes, are left to the decoder for home-made JSON. */
export const decodeNative: JsonDecoder = (json) => {
  if (!isRecord(json) || typeof json.sampleRate !== 'number' || !isRecord(json.channels)) return undefined;
  const { sequence } = json;
  const inMilliseconds =
    json.time === undefined || (typeof json.time === 'number' && (epochUnitMs(json.time) ?? 1) === 1);
  const stamped = inMilliseconds && !Object.keys(json).some((key) => OTHER_STAMPS.test(key));
  if (!stamped || typeof sequence === 'string' || !Object.values(json.channels).every(startsWithNumber))
    return undefined;
  const { sampleRate, time, channels, units, gap, last, snapshot, response, labels, badClock } =
    json as unknown as Waveform;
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
      labels,
      badClock,
      sequence: typeof sequence === 'number' ? sequence : undefined,
    },
  };
};
