/** Reading an estimate's frames back into angles and samples. */
import { type Estimate, type Frame, type FrameChannel, sampleCount } from '../core/messages';
import { TAU, wrapAngle } from '../dsp/tools/complex';

/** Whether no change of this channel is passing through the bank. */
export const isSteady = ({ settled, steady }: FrameChannel): boolean => settled !== false || steady === true;

export const referenceOf = ({ reference, channels }: Estimate): string =>
  reference !== undefined && Object.hasOwn(channels, reference) ? reference : Object.keys(channels)[0];

export interface FrameAngle {
  readonly frame: Frame;
  /** The fundamental's angle, with its whole turns counted in, which rational orders need. */
  readonly angleRad: number;
}

/** The channel whose fundamental gives the angle at `frame`. */
export const referenceAt = ({ reference, channels }: Frame, usual: string): string =>
  reference !== undefined && Object.hasOwn(channels, reference) ? reference : usual;

/** The angle by which the fundamental turns from `frame` to `timeMs`. Negative for an earlier time. */
export const turnRad = (frame: Frame, timeMs: number): number => (TAU * frame.frequency * (timeMs - frame.time)) / 1000;

/** Adds whole turns to `phaseRad`, the fundamental's phase at `frame`, so that it continues from `earlier`. */
export function unwrapAngle(frame: Frame, phaseRad: number, earlier: FrameAngle | undefined): FrameAngle {
  const expectedRad = earlier ? earlier.angleRad + turnRad(earlier.frame, frame.time) : phaseRad;
  return { frame, angleRad: expectedRad + wrapAngle(phaseRad - expectedRad) };
}

/** The sum of the orders at `indices` and of the `toneCount` strongest tones, sample by sample. Each sample takes the next frame, or the last there is. */
export function synthesise(
  block: Pick<Estimate, 'time' | 'sampleRate' | 'channels' | 'orders'>,
  frames: readonly Frame[],
  name: string,
  indices: readonly number[],
  toneCount = 0,
): number[] {
  const sampleMs = 1000 / block.sampleRate;
  let f = 0;
  return Array.from({ length: sampleCount(block) }, (_, k) => {
    const timeMs = block.time + k * sampleMs;
    while (f + 1 < frames.length && frames[f].time < timeMs - sampleMs / 2) f++;
    const { amplitude, phase, tones = [] } = frames[f].channels[name];
    const turn = turnRad(frames[f], timeMs);
    let ofTones = 0;
    for (const tone of toneCount ? tones.slice(0, toneCount) : [])
      ofTones += tone.amplitude * Math.cos(tone.phase + (tone.frequency / frames[f].frequency) * turn);
    return indices.reduce(
      (total, i) => total + (amplitude[i] ?? 0) * Math.cos((phase[i] ?? 0) + block.orders[i] * turn),
      ofTones,
    );
  });
}
