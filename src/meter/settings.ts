import { CALIBRATION_FIELDS } from '../circuit/calibration-settings';
import { INSTALLATION_FIELDS } from '../core/installation';
import { type Options, type Settings, choice, flag, number, table, text } from '../core/settings';
import { splitList } from '../core/text';
import { checkFilter, matchesFilter } from '../core/topics';
import { FIELD_COLUMNS } from './readings/fields';
import type { WireFormat } from './wire/decode';

function checkNames(setting: string): void {
  const names = splitList(setting);
  if (new Set(names).size < names.length) throw new Error('It has a name twice.');
}

const STREAM_FIELDS = {
  ...INSTALLATION_FIELDS,
  format: choice<WireFormat>({
    label: 'Format',
    default: 'auto',
    choices: {
      auto: 'Automatic: JSON, text or XML',
      text: 'Text: numbers are always samples',
      int16le: 'int16, little-endian',
      int16be: 'int16, big-endian',
      uint16le: 'uint16, little-endian',
      uint16be: 'uint16, big-endian',
      int32le: 'int32, little-endian',
      int32be: 'int32, big-endian',
      float32le: 'float32, little-endian',
      float32be: 'float32, big-endian',
    },
    hint: 'Raw binary must be named here. The rest is recognised.',
  }),
  sampleRate: number({
    label: 'Sample rate',
    unit: 'S/s',
    min: 1,
    max: 1e8,
    empty: 'from the message',
    hint: 'Needed if the messages do not state it.',
  }),
  snapshots: flag({
    label: 'Snapshots',
    default: false,
    hint: 'Each message stands alone, as from a meter that sends a few cycles every few seconds.',
  }),
  byteStream: flag({
    label: 'Byte stream',
    default: false,
    hint: 'Messages are cut anywhere, as by TCP, a serial port or a pipe. Text must then come in lines.',
  }),
  channels: text({
    label: 'Channels',
    empty: 'from the message',
    parse: checkNames,
    expert: true,
    hint: 'Names for samples that come with none, in the order in which they are interleaved.',
  }),
  ...CALIBRATION_FIELDS,
  overrideRate: flag({
    label: 'Override rate',
    default: false,
    expert: true,
    hint: 'Use the sample rate set here even if the message states another.',
  }),
};

const { sampleRate, channels } = STREAM_FIELDS;

export const METER_COLUMNS = {
  topic: text({ label: 'Topic', parse: checkFilter, hint: 'It may have wildcards.' }),
  ...INSTALLATION_FIELDS,
  ...CALIBRATION_FIELDS,
  channels,
  sampleRate,
};

export const METER_FIELDS = {
  ...STREAM_FIELDS,
  meters: table({
    label: 'Meters',
    empty: 'all alike',
    columns: METER_COLUMNS,
    hint: 'For meters that differ. The first row whose topic fits wins over the other settings. You can paste rows from a spreadsheet.',
  }),
  fields: table({
    label: 'Fields',
    empty: 'known names',
    columns: FIELD_COLUMNS,
    expert: true,
    hint: 'Where the readings lie in JSON of any other make.',
  }),
};

export type MeterSettings = Settings<typeof STREAM_FIELDS>;

/** The first row of the table that fits any of a meter's `topics`. */
export const rowFor = (
  { meters = [] }: Settings<typeof METER_FIELDS>,
  ...topics: string[]
): Options<typeof METER_COLUMNS> | undefined =>
  meters.find((row) => topics.some((topic) => matchesFilter(row.topic ?? '', topic)));

export const settingsFor = (settings: Settings<typeof METER_FIELDS>, topic: string): MeterSettings => ({
  ...settings,
  ...rowFor(settings, topic),
});
