import { type Settings, choice, flag, number, text } from '../core/settings';
import { quote } from '../core/text';
import { QUANTITIES, isPublished, parseOrderName, quantityNames } from '../quality/quantities/table';
import type { SinkSettings } from './sinks/sink';
import { SINKS, type SinkName } from './sinks/table';

function checkQuantity(name: string): void {
  const names = quantityNames(QUANTITIES.filter(isPublished));
  if (!names.includes(name) && !parseOrderName(name))
    throw new Error(`${quote(name)} is not a quantity. Use ${names.join(', ')}, or an order as in h5, sg5 or ih5.`);
}

function checkTopic(topic: string): void {
  if (/[+#\p{Cc}]|^\$|\/$/u.test(topic))
    throw new Error('A topic to publish on has no + or #, no $ at its start and no / at its end.');
}

/** Throws for a measurement name that needs escaping, which the client for InfluxDB 1 does not do. */
function checkMeasurement(name: string): void {
  if (/[\s,\\]|^#/.test(name)) throw new Error('A measurement’s name has no spaces, commas or backslashes.');
}

const FORMATS = Object.keys(SINKS) as SinkName[];

/** Shows a setting in the dialog only for the formats that use it. */
const usedBy = (setting: keyof SinkSettings): { format: SinkName[] } => ({
  format: FORMATS.filter((format) => SINKS[format].settings.includes(setting)),
});

export const PUBLISH_FIELDS = {
  format: choice({
    label: 'Shape for',
    default: 'spectrum',
    choices: Object.fromEntries(FORMATS.map((format) => [format, SINKS[format].label])) as Record<SinkName, string>,
    hint: 'Waveform and settling take estimates. The others take metrics, with or without limits. MQTT, a hub, InfluxDB and CSV also take events, alarms and flicker.',
  }),
  quantity: text({
    label: 'Quantity',
    default: 'thd',
    parse: checkQuantity,
    when: usedBy('quantity'),
    hint: 'frequency, rms, thd, active, imported, unbalance, pst, or an order such as h5.',
  }),
  order: number({
    label: 'Order',
    default: 1,
    min: 0.01,
    max: 10_000,
    when: usedBy('order'),
    hint: 'The harmonic to show.',
  }),
  stream: text({ label: 'Stream', empty: 'the first', when: usedBy('stream'), hint: 'The topic to show.' }),
  channel: text({
    label: 'Channel',
    empty: 'the first',
    when: usedBy('channel'),
    hint: 'The channel to show.',
  }),
  prefix: text({
    label: 'Topic prefix',
    default: 'harmonics',
    parse: checkTopic,
    when: usedBy('prefix'),
    hint: 'Keep it out of the topics that the meter node subscribes to.',
  }),
  measurement: text({
    label: 'Measurement',
    default: 'harmonics',
    parse: checkMeasurement,
    when: usedBy('measurement'),
    hint: 'Also the start of the names for channels, power and events.',
  }),
  highestOrder: number({
    label: 'Up to order',
    default: 25,
    min: 1,
    max: 10_000,
    when: usedBy('highestOrder'),
    hint: 'Higher orders are left out.',
  }),
  bands: flag({
    label: 'Subgroups',
    default: false,
    when: usedBy('bands'),
    hint: 'Adds each order’s subgroup (sg5) and the interharmonics above it (ih5). That triples the number of values.',
  }),
  discoveryPrefix: text({
    label: 'Discovery',
    default: 'homeassistant',
    parse: checkTopic,
    expert: true,
    when: usedBy('discoveryPrefix'),
    hint: 'Home Assistant’s discovery prefix.',
  }),
  minInterval: number({
    label: 'At most every',
    unit: 'ms',
    min: 0,
    max: 86_400_000,
    empty: 'charts 500, Home Assistant 5000, else all',
    expert: true,
    hint: 'Results in between are skipped, not averaged.',
  }),
};

export type PublishSettings = Settings<typeof PUBLISH_FIELDS>;
