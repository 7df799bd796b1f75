/** RMS-only meters: Tasmota, Shelly, Zigbee2MQTT, emonHub, and bare numbers on a topic that names the quantity. */
import { isRecord } from '../../core/records';
import { statesRate } from './home-made';
import { type Decoded, type JsonDecoder, type PhaseReading, numberOf } from './packet';

type ReadingName = keyof PhaseReading;

/** Each quantity's names, in lower case with no separators. */
const NAMES: [ReadingName, RegExp][] = [
  ['voltage', /^(voltage|volts?|[uv]rms)$/],
  ['current', /^(current|amps?|irms)$/],
  ['active', /^((active|act|real|a)?power|watts?|p)$/],
  ['apparent', /^((apparent|aprt)power|powerapparent)$/],
  ['powerFactor', /^(pf|(power)?factor)$/],
  ['frequency', /^(ac)?freq(uency)?$/],
  ['energy', /^(totalactenergy|aenergy)$/],
];
/** emonHub's names, which count only with a circuit's number behind them. */
const LETTERS: Record<string, ReadingName | undefined> = { v: 'voltage', i: 'current', e: 'energy' };
const PHASE_PREFIX = /^([abc])_/;
const PHASE_SUFFIX = /(?:_(?:phase_)?([abc])|_?l?([1-9]\d?))$/;
/** One value per phase, and perhaps the neutral. A longer array is samples. */
const MAX_CONDUCTORS = 4;
const MAX_CIRCUITS = 100;
const SHELLY_COMPONENT = /^(?:em1?|pm1|switch)(?:data)?:(\d\d?)$/;

/** The quantity and the place, from 0, that a key names: "b_voltage", "voltage_phase_b" and "V2" are all the second. */
function placeOf(key: string): { quantity?: ReadingName; place: number } {
  const name = key.toLowerCase();
  const mark = PHASE_PREFIX.exec(name) ?? PHASE_SUFFIX.exec(name);
  const word = (mark ? name.replace(mark[0], '') : name).replace(/[-_ ]/g, '');
  const place = !mark ? 0 : mark[1] ? 'abc'.indexOf(mark[1]) : Number(mark[2]) - 1;
  return {
    quantity:
      NAMES.find(([, pattern]) => pattern.test(word))?.[0] ??
      (mark?.[2] && word.length === 1 ? LETTERS[word] : undefined),
    place,
  };
}

/** `groups` are the fields of each component, with the place of its first phase. */
function phasesOf(groups: readonly [Record<string, unknown>, number][]): PhaseReading[] {
  const phases: (PhaseReading | undefined)[] = [];
  for (const [fields, first] of groups) {
    for (const [key, field] of Object.entries(fields)) {
      const { quantity, place } = placeOf(key);
      // A Shelly gives the sum of its three phases under the name that it uses for a single one.
      if (!quantity || (key === 'total_act_energy' && 'a_total_act_energy' in fields)) continue;
      (Array.isArray(field) ? field : [isRecord(field) && quantity === 'energy' ? field.total : field])
        .map(numberOf)
        .forEach((value, i) => {
          if (Number.isFinite(value) && first + place + i < MAX_CIRCUITS)
            (phases[first + place + i] ??= {})[quantity] =
              quantity === 'powerFactor' && Math.abs(value) > 1 ? value / 100 : value;
        });
    }
  }
  return Array.from(phases, (phase) => phase ?? {});
}

/** Tasmota nests its readings, and so does a Shelly in its notifications, with one component for each circuit. */
function groupsOf(json: Record<string, unknown>): [Record<string, unknown>, number][] {
  if (isRecord(json.ENERGY)) return [[json.ENERGY, 0]];
  const components = Object.entries(isRecord(json.params) ? json.params : {}).flatMap(
    ([key, fields]): [Record<string, unknown>, number][] => {
      const id = SHELLY_COMPONENT.exec(key)?.[1];
      return id !== undefined && isRecord(fields) ? [[fields, Number(id)]] : [];
    },
  );
  return components.length ? components : [[json, 0]];
}

export const decodeReading: JsonDecoder = (json) => {
  if (!isRecord(json)) return undefined;
  const tasmota = isRecord(json.StatusSNS) ? json.StatusSNS : json;
  const groups = groupsOf(tasmota);
  const [[fields]] = groups;
  const holdsSamples = ([key, value]: [string, unknown]): boolean =>
    Array.isArray(value) &&
    value.length > MAX_CONDUCTORS &&
    (fields === json ? !Number.isNaN(numberOf(value[0])) : Boolean(placeOf(key).quantity));
  if (statesRate(fields) || Object.entries(fields).some(holdsSamples)) return undefined;
  const phases = phasesOf(groups);
  // A battery's voltage is no reading of the mains.
  const isMains = ({ voltage, current, active, apparent, energy }: PhaseReading): boolean =>
    (current ?? active ?? apparent ?? energy ?? ('battery' in fields ? undefined : voltage)) !== undefined;
  // A Shelly also notifies of its switches and its network, which is no error.
  if (!phases.some(isMains))
    return typeof json.method === 'string' && json.method.startsWith('Notify') ? { nothing: true } : undefined;
  // Tasmota writes its local time with no zone. It is read as this machine's local time.
  const time = typeof tasmota.Time === 'string' ? Date.parse(tasmota.Time) : NaN;
  return { reading: Number.isNaN(time) ? { phases } : { time, phases } };
};

/** Shelly gen 1, ESPHome and emonHub: `…/emeter/0/voltage`, `…/sensor/plug_voltage/state`, `emon/tx/power1`. */
export function decodeBareReading(value: number, topic: string): Decoded | undefined {
  const level =
    topic
      .toLowerCase()
      .split('/')
      .findLast((part) => part !== 'state') ?? '';
  const words = level.split(/[-_ ]/);
  if (/reactive|energy|battery/.test(level) || !Number.isFinite(value)) return undefined;
  const endings = words.map((_, i) => words.slice(i).join('_'));
  const quantity = endings.map((ending) => placeOf(ending).quantity).find(Boolean);
  return quantity && { reading: { phases: [{ [quantity]: value }] } };
}

/** Whether a topic is emonHub's `emonhub/rx/10/values`, whose list of numbers is readings with no names. */
export const isEmonHubList = (topic: string): boolean => /(^|\/)rx\/\d+\/values$/.test(topic);
