/** What the page and the server agree on about an uploaded recording. */
import { WIRINGS } from '../core/installation';
import { flagOf } from '../core/settings';

export const MAX_UPLOAD_BYTES = 200e6;
export const TOO_LARGE = `The page takes up to ${MAX_UPLOAD_BYTES / 1e6} MB. For a larger file, use the command msogi-analyse.`;

/** The settings of `msogi-analyse` that the page offers. One with no example and no choices is a checkbox. */
export const FILE_FIELDS: Record<
  string,
  { label: string; hint: string; example?: string; choices?: Record<string, string> }
> = {
  units: { label: 'Units', hint: 'one for all channels, or one for each', example: 'V, A' },
  scale: { label: 'Scale', hint: 'the factor of a probe or clamp', example: '100, 10' },
  offset: { label: 'Offset', hint: 'a number, or auto for a converter’s bias', example: 'auto' },
  sampleRate: { label: 'Sample rate', hint: 'per second, if the file has no times', example: '10000' },
  channels: { label: 'Channels', hint: 'those to read', example: 'CH1, CH2' },
  stream: { label: 'Stream', hint: 'the svID in a capture', example: 'MU01' },
  voltages: { label: 'Voltages', hint: 'in phase order', example: 'ua, ub, uc' },
  currents: { label: 'Currents', hint: 'in the same order', example: 'ia, ib, ic' },
  wiring: { label: 'Wiring', hint: 'how the recorder was connected', choices: WIRINGS },
  nominalVoltage: {
    label: 'Nominal voltage',
    hint: 'in V to neutral, or with three wires between the lines',
    example: '230',
  },
  nominalFrequency: { label: 'Nominal frequency', hint: 'in Hz', example: '400' },
  label: { label: 'Label', hint: 'the report’s title', example: 'Main incomer' },
  site: { label: 'Site', hint: 'for the first page', example: 'Hall 2' },
  author: { label: 'Author', hint: 'likewise', example: 'Maintenance' },
  generation: { label: 'Generation', hint: 'power may flow backwards' },
};

const LABELS = new Map(Object.entries(FILE_FIELDS).map(([name, { label }]) => [`--${flagOf(name)}`, label])).set(
  '--frequency',
  FILE_FIELDS.nominalFrequency.label,
);

/** "Set --sample-rate" becomes "Set “Sample rate”". A flag that the page has no field for stays. */
export const adviceInFields = (text: string): string =>
  text.replace(/(?<= )--[a-z-]+/g, (flag) => (LABELS.has(flag) ? `“${LABELS.get(flag)}”` : flag));
