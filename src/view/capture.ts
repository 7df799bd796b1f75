import { significant } from '../dsp/tools/numbers';
import { comtradeOf, waveformCsv } from '../history/exports';
import type { Scope } from '../publish/sinks/scope';
import { nominalFrequencyOf } from '../quality/standards/nominal';
import { fileDate, fileStem, Refusal } from './http';

/** A meter's newest cycles as files. They are made together, so that the two halves of COMTRADE match. */

export interface CaptureFiles {
  /** Of the first sample. */
  time: number;
  /** For the files, without an extension. */
  name: string;
  csv: string;
  cfg: string;
  dat: string;
}

/** Throws if the stream has no live samples. */
export function captureFiles(stream: string, scope: Scope | undefined): CaptureFiles {
  if (!scope)
    throw new Refusal(
      404,
      'No samples of this meter reach the view. Wire the FLL node into it. A worker’s meter sends none.',
    );
  const { waveform, frequencyHz } = scope;
  const lineHz =
    waveform.installation?.nominalFrequency ?? nominalFrequencyOf(frequencyHz) ?? significant(frequencyHz, 3);
  const { time } = waveform;
  return {
    time,
    name: fileStem([stream, 'capture', fileDate(time)]),
    csv: waveformCsv(time, waveform),
    ...comtradeOf(stream, time, waveform, lineHz),
  };
}
