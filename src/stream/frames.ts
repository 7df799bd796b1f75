/** Reading an estimate's frames back into angles and samples. */
import { TAU, wrapAngle } from '../dsp/complex';
import { type Estimate, type Frame, sampleCount } from './messages';

export const referenceOf = ({ reference, channels }: Estimate): string =>
  reference !== undefined && Object.hasOwn(channels, reference) ? reference : Object.keys(channels)[0];

/** How far the fundamental turns from `frame` to `timeMs`. */
export const turnRad = (frame: Frame, timeMs: number): number => (TAU * frame.frequency * (timeMs - frame.time)) / 1000;

/** The fundamental's `phaseRad` at `frame`, with the whole turns since an earlier frame counted in. */
export function unwrapAngle(
  frame: Frame,
  phaseRad: number,
  earlier: { frame: Frame; angleRad: number } | undefined,
): number {
  if (!earlier) return phaseRad;
  const expectedRad = earlier.angleRad + turnRad(earlier.frame, frame.time);
  return expectedRad + wrapAngle(phaseRad - expectedRad);
}

/** The sum of the orders at `indices`, sample by sample. Each sample takes the next frame, or the last there is. */
export function synthesise(
  block: Pick<Estimate, 'time' | 'sampleRate' | 'channels' | 'orders'>,
  frames: readonly Frame[],
  name: string,
  indices: readonly number[],
): number[] {
  const sampleMs = 1000 / block.sampleRate;
  let f = 0;
  return Array.from({ length: sampleCount(block) }, (_, k) => {
    const timeMs = block.time + k * sampleMs;
    while (f + 1 < frames.length && frames[f].time < timeMs - sampleMs / 2) f++;
    const { amplitude, phase } = frames[f].channels[name];
    const turn = turnRad(frames[f], timeMs);
    return indices.reduce(
      (total, i) => total + (amplitude[i] ?? 0) * Math.cos((phase[i] ?? 0) + block.orders[i] * turn),
      0,
    );
  });
}
