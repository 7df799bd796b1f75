/** VILLASnode: `[{ ts: { origin: [s, ns] }, sequence, data: [ch0, ch1] }, …]`, each item one instant. */
import { isRecord } from '../../core/records';
import { checkBlockSize } from '../../core/size-limits';
import { describe } from '../../core/text';
import type { Instant } from '../../time/block-assembler';
import { type JsonDecoder, namesFor, samplesOf } from './packet';

const isSample = (item: unknown): item is { ts?: { origin?: unknown }; sequence: unknown; data: unknown[] } =>
  isRecord(item) && (item.ts === undefined || isRecord(item.ts)) && Array.isArray(item.data);

function instantOf(item: unknown, index: number): Instant {
  const origin = isSample(item) ? item.ts?.origin : undefined;
  if (!isSample(item) || !(origin === undefined || (Array.isArray(origin) && origin.length === 2))) {
    throw new Error(
      `Item ${index} of a VILLASnode message must have ts.origin as [s, ns] and data, but is ${describe(item)}.`,
    );
  }
  const stamp = origin && samplesOf(origin, 'ts.origin');
  return {
    time: stamp && 1000 * stamp[0] + stamp[1] / 1e6,
    sequence: typeof item.sequence === 'number' ? item.sequence : undefined,
    values: samplesOf(
      item.data.map((value) => (typeof value === 'boolean' ? Number(value) : value)),
      'data',
    ),
  };
}

/** Decodes VILLASnode's samples. Throws if an item is faulty, or the values do not fit `names` or the size limits. */
export const decodeVillas: JsonDecoder = (json, names) => {
  const items: unknown[] = Array.isArray(json) ? json : [json];
  // With no timestamp, a single item could as well be a block of samples.
  if (!isSample(items[0]) || !(items[0].ts ?? Array.isArray(json))) return undefined;
  checkBlockSize(items[0].data.length, items[0].data.length * items.length);
  return { instants: { names: namesFor(items[0].data.length, names), instants: items.map(instantOf) } };
};
