import { zeros } from '../dsp/tools/lists';
import { markNumeric } from './samples';

/** How raw samples lie in bytes. A DataView reads them, since MQTT delivers buffers at any alignment. */
export interface SampleType {
  readonly bytes: number;
  readonly read: (view: DataView, offset: number) => number;
}

export const SAMPLE_TYPES = {
  int16le: { bytes: 2, read: (view, at) => view.getInt16(at, true) },
  int16be: { bytes: 2, read: (view, at) => view.getInt16(at) },
  uint16le: { bytes: 2, read: (view, at) => view.getUint16(at, true) },
  uint16be: { bytes: 2, read: (view, at) => view.getUint16(at) },
  int32le: { bytes: 4, read: (view, at) => view.getInt32(at, true) },
  int32be: { bytes: 4, read: (view, at) => view.getInt32(at) },
  float32le: { bytes: 4, read: (view, at) => view.getFloat32(at, true) },
  float32be: { bytes: 4, read: (view, at) => view.getFloat32(at) },
} satisfies Record<string, SampleType>;

export const viewOf = ({ buffer, byteOffset, byteLength }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, byteLength);

/** Reads one of `channelCount` interleaved channels. `channel` counts from 0. */
export function readChannel(
  bytes: Uint8Array,
  { bytes: size, read }: SampleType,
  channel: number,
  channelCount: number,
): number[] {
  const view = viewOf(bytes);
  const samples = zeros(Math.floor(bytes.length / (size * channelCount)));
  for (let k = 0; k < samples.length; k++) samples[k] = read(view, size * (k * channelCount + channel));
  return markNumeric(samples);
}

export const numberedNames = (count: number): string[] => Array.from({ length: count }, (_, i) => `ch${i + 1}`);

/** Makes repeated names differ, so that no channel hides another. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  const repeats = new Map<string, number>();
  return names.map((name) => {
    let unique = name;
    while (taken.has(unique)) {
      repeats.set(name, (repeats.get(name) ?? 1) + 1);
      unique = `${name} #${repeats.get(name)}`;
    }
    taken.add(unique);
    return unique;
  });
}
