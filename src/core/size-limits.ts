/** Size limits. Input beyond them is refused, so that the process does not run out of memory. */
export const MAX_MESSAGE_BYTES = 16 * 2 ** 20;
/** The most samples in one message, over all its channels. */
export const MAX_SAMPLES = 2 ** 20;
export const MAX_CHANNELS = 128;
/** Of a recording, before its channels are chosen. */
export const MAX_COLUMNS = 1000;
export const MAX_ORDERS = 200;
export const MAX_STREAMS = 1000;
/** The time without a message after which a stream's state is dropped. */
export const STREAM_IDLE_MS = 10 * 60_000;
/** The most numbers in the frames of one estimate. */
export const MAX_FRAME_NUMBERS = 4e6;
/** The most samples per second in one stream, over all its channels. Its last cycles are kept in memory. */
export const MAX_STREAM_RATE = 2e7;
/** The largest magnitude of a sample. It exceeds any measurement, and sums of squares still cannot overflow. */
export const MAX_SAMPLE_MAGNITUDE = 1e15;
/** The range of a JavaScript date, in milliseconds either side of the epoch. */
export const MAX_TIME_MS = 8.64e15;

/** Throws if there are too many channels, or too many samples over all channels. */
export function checkBlockSize(channelCount: number, sampleCount: number): void {
  if (channelCount > MAX_CHANNELS) {
    throw new Error(`There are ${channelCount} channels, and the limit is ${MAX_CHANNELS}. Choose the ones you need.`);
  }
  if (sampleCount > MAX_SAMPLES) {
    throw new Error(`The message holds ${sampleCount} samples, and the limit is ${MAX_SAMPLES}. Send shorter blocks.`);
  }
}

/** The tones that the bank follows in one channel. */
export const MAX_TONES = 16;

/** Of a stream's name. */
export const MAX_NAME_CHARACTERS = 1000;
