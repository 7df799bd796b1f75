/** Validates incoming messages. ajv checks the envelope; a plain loop checks the samples, which is faster. */
import { INSTALLATION } from './installation';
import { createMark } from './mark';
import type { Estimate, Waveform } from './messages';
import { getOwn, isRecord } from './records';
import { allWithin, asFloats, firstBadSample } from './samples';
import { arrayOf, checker, FLAG, NUMBER, objectOf, recordOf, type Schema, TEXT } from './schema';
import { checkBlockSize, MAX_ORDERS, MAX_TIME_MS, MAX_TONES } from './size-limits';
import { describe, quote } from './text';

export const SAMPLE_RATE: Schema = {
  type: 'number',
  minimum: 1e-3,
  maximum: 1e10,
  description: 'a positive number of samples per second',
};
export const TIME: Schema = {
  type: 'number',
  minimum: -MAX_TIME_MS,
  maximum: MAX_TIME_MS,
  description: 'a time in milliseconds since the epoch',
};
export const STATE: Schema = { enum: ['settling', 'locked', 'unlocked', 'no-signal'], description: 'a lock state' };
const HERTZ: Schema = { type: 'number', exclusiveMinimum: 0, description: 'a positive frequency in hertz' };

const checkEnvelope = checker(
  'payload',
  objectOf(
    {
      sampleRate: SAMPLE_RATE,
      channels: {
        ...recordOf({ type: 'array', description: 'an ordinary array of samples' }),
        minProperties: 1,
        description: 'an object with an array of samples for each channel',
      },
    },
    {
      time: TIME,
      units: { ...recordOf(TEXT), description: 'an object with a unit for each channel' },
      gap: FLAG,
      last: FLAG,
      snapshot: FLAG,
      badClock: FLAG,
      installation: INSTALLATION,
      labels: recordOf(
        objectOf(
          {},
          {
            phase: TEXT,
            circuit: TEXT,
            skew: { type: 'number', minimum: -2e4, maximum: 2e4, description: 'a skew within ±20000 µs' },
          },
        ),
      ),
      response: {
        ...arrayOf(objectOf({ sampleRate: SAMPLE_RATE }, { lowPass: HERTZ, highPass: HERTZ, bandwidth: HERTZ })),
        maxItems: 16,
        description: 'the responses of at most 16 prefilters',
      },
    },
  ),
);

const TONES = { ...arrayOf(objectOf({ frequency: HERTZ, amplitude: NUMBER, phase: NUMBER })), maxItems: MAX_TONES };

const checkFrames = checker(
  'payload',
  objectOf(
    {
      time: TIME,
      orders: {
        ...arrayOf({ type: 'number', exclusiveMinimum: 0, description: 'a positive order' }),
        maxItems: MAX_ORDERS,
        contains: { const: 1 },
        description: `a list of at most ${MAX_ORDERS} orders that includes 1`,
      },
      frames: arrayOf(
        objectOf({
          time: TIME,
          frequency: HERTZ,
          rocof: NUMBER,
          state: STATE,
          channels: recordOf(
            objectOf({ dc: NUMBER, amplitude: { type: 'array' }, phase: { type: 'array' } }, { tones: TONES }),
          ),
        }),
      ),
    },
    {
      reference: TEXT,
      frequencyRange: { ...arrayOf(HERTZ), minItems: 2, maxItems: 2 },
      design: objectOf({}, { frequency: HERTZ }),
    },
  ),
);

const VALIDATED = createMark();

/** Spares an estimate or metrics further checks. Only for what a stage has made, and no foreign code can reach. */
export function markValidated(payload: unknown): void {
  if (isRecord(payload)) VALIDATED.add(payload);
}

export const isValidated = (payload: unknown): boolean => isRecord(payload) && VALIDATED.has(payload);

export type PayloadKind = 'waveform' | 'estimate' | 'metrics' | 'event' | 'flicker' | 'alarm' | 'reading';

const hasPst = (channels: unknown): boolean =>
  isRecord(channels) && Object.values(channels).some((channel) => isRecord(channel) && 'pst' in channel);

/** Which of our messages this looks like. It says nothing of whether it is valid. */
export function kindOf(payload: unknown): PayloadKind | undefined {
  if (!isRecord(payload)) return undefined;
  if ('frames' in payload) return 'estimate';
  if ('flagged' in payload) return 'frequency' in payload || !hasPst(payload.channels) ? 'metrics' : 'flicker';
  if (Array.isArray(payload.phases) && !('channels' in payload)) return 'reading';
  if ('exceeded' in payload) return 'alarm';
  if ('type' in payload && 'percent' in payload) return 'event';
  return 'sampleRate' in payload || 'channels' in payload ? 'waveform' : undefined;
}

const KIND_NAMES = {
  waveform: 'a waveform',
  estimate: 'an estimate',
  metrics: 'metrics',
  event: 'an event',
  flicker: 'flicker',
  alarm: 'an alarm',
  reading: 'a reading',
};

/** The error for a payload of the wrong kind. It names the node that is missing from the flow. */
export function wrongKind(payload: unknown, wanted: 'waveform' | 'estimate' | 'metrics'): Error {
  const found = kindOf(payload);
  const makers = {
    waveform: 'msogi-meter, msogi-replay or msogi-source',
    estimate: 'msogi-bank or msogi-fll',
    metrics: 'msogi-metrics',
  };
  let advice = `Wire it to the output of ${makers[wanted]}.`;
  if (found === 'waveform')
    advice = `Put ${wanted === 'metrics' ? 'msogi-bank, msogi-fll and msogi-metrics' : 'msogi-bank and msogi-fll'} before it.`;
  if (found === 'estimate') advice = 'Put msogi-metrics before it.';
  if (found === 'reading') advice = 'Wire the meter node’s second output to msogi-metrics.';
  return new Error(
    `This node needs ${KIND_NAMES[wanted]}, but payload is ${found ? KIND_NAMES[found] : describe(payload)}. ${advice}`,
  );
}

/** Throws unless the payload is a valid waveform within the size limits. An estimate passes too. */
export function checkWaveform(payload: unknown): asserts payload is Waveform {
  const kind = kindOf(payload);
  if (kind !== 'waveform' && kind !== 'estimate') throw wrongKind(payload, 'waveform');
  if (kind === 'estimate' && isValidated(payload)) return;
  checkEnvelope(payload);
  const { channels } = payload as Waveform;
  const names = Object.keys(channels);
  const { length } = channels[names[0]];
  checkBlockSize(names.length, names.length * length);
  for (const name of names) {
    const samples = channels[name];
    if (samples.length !== length) {
      throw new Error(
        `Channel ${quote(name)} has ${samples.length} samples and ${quote(names[0])} has ${length}. All channels must have the same length.`,
      );
    }
    const k = firstBadSample(samples);
    if (k >= 0) {
      throw new Error(
        `Sample ${k} of channel ${quote(name)} is ${describe(samples[k])}. Samples must be finite numbers within ±1e15.`,
      );
    }
  }
}

/** Throws unless the payload is a valid estimate within the size limits. */
export function checkEstimate(payload: unknown): asserts payload is Estimate {
  if (kindOf(payload) !== 'estimate') throw wrongKind(payload, 'estimate');
  if (isValidated(payload)) return;
  checkWaveform(payload);
  checkFrames(payload);
  const { frames, orders, channels } = payload as Estimate;
  const isPerOrder = (values: unknown[]): boolean =>
    values.length === orders.length && allWithin(asFloats(values), Number.MAX_VALUE);
  for (const name of Object.keys(channels)) {
    const index = frames.findIndex((frame) => {
      const channel = getOwn(frame.channels, name);
      return !channel || !isPerOrder(channel.amplitude) || !isPerOrder(channel.phase);
    });
    if (index >= 0)
      throw new Error(
        `payload.frames.${index} must have one finite amplitude and phase per order for channel ${quote(name)}.`,
      );
  }
}
