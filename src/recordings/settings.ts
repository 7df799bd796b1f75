import { CALIBRATION_FIELDS } from '../circuit/calibration-settings';
import { INSTALLATION_FIELDS } from '../core/installation';
import { choice, flag, number, type Options, text } from '../core/settings';
import { quote } from '../core/text';
import type { RecorderDetails } from './source';

function checkEncoding(name: string): void {
  try {
    new TextDecoder(name);
  } catch (cause) {
    throw new Error(`${quote(name)} is not an encoding. Use a name such as windows-1251 or shift_jis.`, { cause });
  }
}

export const SEPARATORS = { auto: undefined, comma: ',', semicolon: ';', tab: '\t' };

export const RECORDING_FIELDS = {
  channels: text({ label: 'Channels', empty: 'all', hint: 'Names, separated by commas, in the order wanted.' }),
  ...INSTALLATION_FIELDS,
  sampleRate: number({
    label: 'Sample rate',
    unit: 'S/s',
    min: 1,
    max: 1e9,
    empty: 'from the file',
    expert: true,
    hint: 'For a file that has no times, or wrong ones.',
  }),
  ...CALIBRATION_FIELDS,
  stream: text({
    label: 'Stream',
    empty: 'the first',
    expert: true,
    hint: 'The svID to read from a capture of sampled values.',
  }),
  primary: flag({
    label: 'Primary values',
    default: false,
    expert: true,
    hint: 'Applies the transformer ratios of a COMTRADE file.',
  }),
  separator: choice<keyof typeof SEPARATORS>({
    label: 'Separator',
    default: 'auto',
    choices: { auto: 'Automatic', comma: 'Comma', semicolon: 'Semicolon', tab: 'Tab' },
    expert: true,
    hint: 'Between the cells of a CSV file.',
  }),
  encoding: text({
    label: 'Code page',
    empty: 'automatic',
    parse: checkEncoding,
    expert: true,
    hint: 'For a file that is not Unicode, such as windows-1251.',
  }),
};

/**
 * Options of `readRecording`, all optional. `channels` is a list of names separated by commas.
 * `sampleRate`, in samples per second, overrides the file's own.
 */
export type RecordingOptions = Options<typeof RECORDING_FIELDS> & {
  /** The path that the bytes came from, so that the other half of a COMTRADE pair can be found. */
  filename?: string;
  /** Called with a sentence about anything that was left out or guessed. */
  onWarning?: (text: string) => void;
  /** Called with the share of the file that has been read, from 0 to 1. */
  onProgress?: (share: number) => void;
  /** @internal */
  recorder?: RecorderDetails;
};
