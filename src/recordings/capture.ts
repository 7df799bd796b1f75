import type { TimedWaveform } from '../core/messages';
import { listOf, quote } from '../core/text';
import { beginsCapture } from '../sampled-values/capture';
import { DAMAGED_FRAMES, SampledValues } from '../sampled-values/receiver';
import type { Chunks, Reader } from './reader';
import { type ReadContext, readRecords, type Source } from './source';

/** Network captures of IEC 61850 sampled values, as pcap or pcapng. */

async function* readCapture(source: Source, { stream: wanted, channels, sampleRate, warn }: ReadContext): Chunks {
  const warned = new Set<string>();
  const options = {
    channels,
    sampleRate,
    warn(text: string): void {
      if (!warned.has(text)) warn(text);
      warned.add(text);
    },
  };
  const capture: SampledValues = new SampledValues((name) =>
    name === (wanted ?? capture.names[0]) ? options : undefined,
  );
  const blocks = (all: boolean): TimedWaveform[] => capture.take(all).map(([, block]) => block);
  try {
    for await (const bytes of readRecords(source, 0, source.size, 1)) {
      capture.push(bytes);
      yield* blocks(false);
    }
  } catch (error) {
    yield* salvaged(() => blocks(true));
    throw error;
  }
  const { names, damage } = capture;
  if (!names.length) throw damage ?? new Error('The capture has no sampled values of IEC 61850-9-2.');
  if (wanted !== undefined && !names.includes(wanted))
    throw new Error(`The capture has no stream ${quote(wanted)}. It has ${listOf(names)}.`);
  if (wanted === undefined && names.length > 1)
    warn(`Of the streams ${listOf(names)}, the first is taken. The setting stream chooses another.`);
  if (damage) warn(DAMAGED_FRAMES);
  if (capture.isInsideFrame) warn('The capture ends inside a frame, which is left out.');
  yield* blocks(true);
}

/** Too few samples before a fault give no rate, and the fault is the better message then. */
function salvaged(take: () => TimedWaveform[]): TimedWaveform[] {
  try {
    return take();
  } catch {
    return [];
  }
}

/** Reads a capture. Its blocks throw if it is damaged, or lacks the chosen stream. */
export const captureReader: Reader = ({ source, head }, context) =>
  head.length >= 12 && beginsCapture(head) ? readCapture(source, context) : undefined;
