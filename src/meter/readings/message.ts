import type { Reading } from '../../core/reading';
import { isRecord } from '../../core/records';
import { statesRate } from '../wire/home-made';
import { numberOf, samplesOf } from '../wire/packet';
import { type FieldRow, mappedValues } from './fields';
import { type Address, addressOf, isCommand } from './makes';
import { type Dialect, type Value, meaningOf, meaningOfEnding, valuesOf } from './names';
import { readTelegram } from './p1';

/** Finds the values in one message of a meter that sends readings. It keeps no state. */

export interface DeviceMessage extends Pick<Reading, 'values' | 'duration' | 'circuits' | 'changesOnly'> {
  readonly device: string;
  readonly found: readonly Value[];
  /** Its time, as the meter wrote it. */
  readonly stamp?: unknown;
  /** Its make or the setting `fields` shows that it comes from a meter of the mains. */
  readonly isMeter: boolean;
  /** The words before the quantity's name, which tell one of a device's sensors from another. */
  readonly sensor?: string;
  /** It may repeat old values from a cache. */
  readonly mayBeCached?: boolean;
  /** It speaks of a battery or of DC, so its voltage does not show that it measures the mains. */
  readonly mayBeDc?: boolean;
}

type Json = Record<string, unknown>;

/** One value for each phase, and perhaps the neutral. A longer list is samples. */
const MAX_CONDUCTORS = 4;
const SHELLY_COMPONENT = /^(em1?|pm1|switch|cover|light)(?:data)?:(\d\d?)$/;
const DC_WORD = /(^|\/)(dc|bms|soc|battery(_level)?)(\/|$)/i;
const AMSLESER_EXTRAS = ['vcc', 'prices', 'temperatures'];
const STAMPS = ['Time', 'ts', 'timestamp', 'last_seen', 'time', 't'];

function valuesIn(json: Json, dialect?: Dialect, firstPlace?: number): Value[] {
  const values: Value[] = [];
  for (const key in json) {
    const [meaning, field] = [meaningOf(key, dialect), json[key]];
    if (!meaning) continue;
    // One meter gives its power with no sign, and the direction beside it.
    const isExport = meaning.quantity === 'active' && json[key.replace('power', 'energy_flow')] === 'producing';
    const scale = (meaning.scale ?? 1) * (isExport && Number(field) > 0 ? -1 : 1);
    values.push(
      ...valuesOf(
        { ...meaning, scale, place: meaning.place ?? firstPlace },
        isRecord(field) ? (field.total ?? field.value) : field,
      ),
    );
  }
  return values;
}

function shellyValues(components: Json): Pick<DeviceMessage, 'found' | 'circuits'> {
  const parts = Object.entries(components).flatMap(([key, fields]) => {
    const [, kind, id] = SHELLY_COMPONENT.exec(key) ?? [];
    return kind && isRecord(fields)
      ? { kind, found: valuesIn(fields, undefined, kind === 'em' ? undefined : Number(id)) }
      : [];
  });
  return {
    found: parts.flatMap(({ found }) => found),
    ...(parts.some(({ kind }) => !kind.startsWith('em')) && { circuits: true }),
  };
}

const holdsSamples = (json: Json): boolean =>
  statesRate(json) ||
  Object.entries(json).some(
    ([key, field]) =>
      Array.isArray(field) && field.length > MAX_CONDUCTORS && !Number.isNaN(numberOf(field[0])) && !/_I?H_/.test(key),
  );

function fromJson(
  whole: Json,
  { device, dialect, component, circuits, isGeneral, isKnown }: Address,
): DeviceMessage | undefined {
  const json = isRecord(whole.StatusSNS) ? whole.StatusSNS : whole;
  const isNotice = typeof json.method === 'string' && json.method.startsWith('Notify');
  const components = component ? { [component]: json } : ([json.params, json.result].find(isRecord) ?? json);
  const shelly = shellyValues(components);
  if (shelly.found.length || isNotice)
    return { device, ...shelly, stamp: components.ts, isMeter: true, ...(isNotice && { changesOnly: true }) };
  const stamp = STAMPS.map((key) => json[key]).find(Boolean);
  if (isRecord(json.ENERGY) && !statesRate(json.ENERGY)) {
    // Where the import has a counter of its own, the total may include the export.
    const energy = 'ImportActive' in json.ENERGY ? { ...json.ENERGY, Total: null } : json.ENERGY;
    return { device, stamp, found: valuesIn(energy, 'tasmota'), isMeter: true };
  }
  // A script for a smart meter names its own object.
  const inner = 'Time' in json ? Object.values(json).filter(isRecord) : [json.data].filter(isRecord);
  if ([json, ...inner].some(holdsSamples)) return undefined;
  const isAmsleser = 'vcc' in json || [json, ...inner].some((part) => 'PO' in part);
  const found = [json, ...inner].flatMap((part) =>
    valuesIn(
      part,
      isAmsleser ? 'amsleser' : 'linkquality' in json ? 'zigbee' : dialect === 'tasmota' ? undefined : dialect,
    ),
  );
  // A battery's voltage is no reading of the mains.
  const isMains = ({ quantity }: Value): boolean =>
    quantity === 'voltage' ? !('battery' in json) : !['frequency', 'powerFactor'].includes(quantity);
  if (!found.some(isMains)) return undefined;
  const has = (quantity: string): boolean => found.some((value) => value.quantity === quantity);
  const isMeter =
    dialect === 'tasmota'
      ? found.some(({ place }) => place !== undefined)
      : (isKnown && !isGeneral) || (isAmsleser && has('active')) || (has('active') && has('energy'));
  const duration = typeof json.interval_sec === 'number' ? 1000 * json.interval_sec : undefined;
  return { device, stamp, found, circuits, duration, isMeter, mayBeCached: dialect === 'zigbee' };
}

function fromNumber(
  value: number,
  { device, name = '', place, dialect, circuits, isGeneral }: Address,
): DeviceMessage | undefined {
  const meaning = isGeneral ? meaningOfEnding(name, dialect) : meaningOf(name, dialect);
  if (!meaning) return undefined;
  return {
    device,
    circuits,
    found: valuesOf({ place, ...meaning }, value),
    isMeter: !isGeneral,
    sensor: 'prefix' in meaning ? String(meaning.prefix) : undefined,
  };
}

export function telegramMessage(telegram: string, topic: string): DeviceMessage {
  const { values, stamp } = readTelegram(telegram);
  return { device: addressOf(topic, false).device, found: values, stamp, isMeter: true };
}

/** A row of `fields` comes before a value that was known by its name. */
const replaces = (row: Value, named: Value): boolean =>
  row.quantity === named.quantity &&
  (row.place === named.place || typeof row.place !== 'number' || typeof named.place !== 'number');

/** `content` is parsed JSON, or text. Nothing if it holds no reading. */
export function readMessage(
  content: unknown,
  topic: string,
  fields: readonly FieldRow[] = [],
): DeviceMessage | undefined {
  const single = isRecord(content) && 'value' in content ? content.value : content;
  const number = numberOf(single);
  const address = addressOf(topic, !Number.isNaN(number));
  const mapped = mappedValues(content, topic, fields);
  if (mapped.length) {
    const named = isRecord(content) && Number.isNaN(number) ? fromJson(content, address) : undefined;
    const others = named?.found.filter((value) => !mapped.some((row) => replaces(row, value))) ?? [];
    return {
      stamp: isRecord(content) && STAMPS.map((key) => content[key]).find(Boolean),
      ...named,
      device: address.device,
      found: [...others, ...mapped],
      isMeter: true,
    };
  }
  if (isCommand(topic)) return undefined;
  if (typeof content === 'string' && /(^|\/)rx\/\d+\/values$/.test(topic))
    return { device: topic, found: [], values: samplesOf(content.split(/[\s,]+/), 'payload'), isMeter: false };
  const message = Number.isNaN(number) ? isRecord(content) && fromJson(content, address) : fromNumber(number, address);
  if (!message) return undefined;
  const mayBeDc =
    !message.isMeter &&
    !address.isKnown &&
    [topic, ...(isRecord(content) ? Object.keys(content) : [])].some((name) => DC_WORD.test(name));
  return mayBeDc ? { ...message, mayBeDc } : message;
}

/** What a device says besides its readings: its state, its switches, prices, or that a sensor has no value. */
export const isHousekeeping = (content: unknown, topic: string): boolean =>
  (!Array.isArray(content) &&
    !(isRecord(content) && holdsSamples(content)) &&
    (addressOf(topic, false).isKnown ||
      isCommand(topic) ||
      (isRecord(content) && AMSLESER_EXTRAS.some((key) => key in content)))) ||
  (typeof content === 'string' &&
    /^(on|off|true|false|online|offline|(dis)?connected|nan|none|null|unknown|unavailable|)$/i.test(content));
