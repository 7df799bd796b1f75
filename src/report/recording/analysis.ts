import { areScopeInputs } from '../../circuit/roles';
import { durationMs, sampleCount, type TimedWaveform } from '../../core/messages';
import { getOwn } from '../../core/records';
import { pickSettings } from '../../core/settings';
import { messageOf } from '../../core/text';
import type { Metrics } from '../../quality/metrics/metrics';
import { readRecording } from '../../recordings/recording';
import { RECORDING_FIELDS, type RecordingOptions } from '../../recordings/settings';
import type { RecorderDetails } from '../../recordings/source';
import { type Analysis, Analyst } from './analyst';
import { NoteTally } from './notes';
import { SCREENED, screeningOf } from './screening';
import type { AnalysisSettings } from './settings';

/** Reads a recording, screens its first seconds, and has it analysed. */

const STOPPED = 'The analysis was stopped.';

export interface AnalysisHooks extends Pick<RecordingOptions, 'onProgress'> {
  readonly withPlots?: boolean;
  readonly onWindow?: (metrics: Metrics) => Promise<void> | void;
  readonly signal?: AbortSignal;
}

const PROBES_NOTE =
  'Every channel is taken for a voltage, but a scope reads volts whatever its probes measure. If one is a current, give the setting units, and the probes’ factors in the setting scale.';

function areInputsInVolts({ channels, units }: TimedWaveform): boolean {
  const inputs = Object.keys(channels).map((name) => ({ name, unit: getOwn(units, name) }));
  return inputs.every(({ unit }) => unit) && areScopeInputs(inputs);
}

/** Throws if a setting is wrong, or the file gives no result at all. A later fault goes into the summary's `error`. */
export async function analyseRecording(
  input: string | Uint8Array,
  settings: AnalysisSettings,
  { withPlots = false, onWindow, onProgress, signal }: AnalysisHooks = {},
): Promise<Analysis> {
  const notes = new NoteTally();
  const recorder: RecorderDetails = { statusChanges: [], ranges: new Map() };
  const blocks = readRecording(input, {
    ...pickSettings(RECORDING_FIELDS, settings),
    recorder,
    onProgress,
    onWarning: (text) => notes.addWarning(text),
  });
  let analyst = undefined as Analyst | undefined;
  let fault: unknown;
  const head: TimedWaveform[] = [];
  /** Screens the blocks that wait, at first, and then passes them on. */
  async function analyse(isWhole: boolean): Promise<void> {
    if (!analyst && head.length) {
      const ranges = Number(settings.scale || 1) === 1 ? recorder.ranges : new Map<string, number>();
      const screening = screeningOf(head, isWhole, settings.nominalFrequency ?? settings.frequency, ranges);
      if (!settings.units && !settings.voltages && areInputsInVolts(head[0])) notes.addWarning(PROBES_NOTE);
      analyst = new Analyst(
        { ...settings, frequency: screening.frequencyHz ?? settings.frequency },
        notes,
        withPlots,
        screening,
      );
    }
    for (const block of head.splice(0)) {
      if (signal?.aborted) throw new Error(STOPPED);
      for (const metrics of analyst?.push(block) ?? []) await onWindow?.(metrics);
    }
  }
  try {
    try {
      let [ms, samples] = [0, 0];
      for await (const block of blocks) {
        if (signal?.aborted) throw new Error(STOPPED);
        head.push(block);
        [ms, samples] = [ms + durationMs(block), samples + sampleCount(block) * Object.keys(block.channels).length];
        if (!block.last && (ms > SCREENED.ms || samples > SCREENED.samples)) await analyse(false);
      }
    } finally {
      await analyse(true);
    }
  } catch (error) {
    fault = error;
  }
  const analysis = analyst?.finish(fault === undefined ? undefined : messageOf(fault), recorder.statusChanges);
  if (analysis) return analysis;
  throw fault instanceof Error
    ? fault
    : new Error('The recording is too short to measure. It needs a whole cycle, and 16 samples or more in a row.');
}
