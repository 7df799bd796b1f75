import { isRecord } from '../../core/records';
import type { Dialect } from './names';

/** How each make lays out its topics. */

export interface Make {
  /** Its groups are the `device`, and perhaps the value's `name`, its `place` from 0, or a Shelly's `component`. */
  readonly topic: RegExp;
  readonly dialect?: Dialect;
  /** Its places are circuits on one voltage. */
  readonly circuits?: true;
  /** Other things than meters of the mains have such topics, so a power alone proves nothing. */
  readonly isGeneral?: true;
}

/** The first that fits counts. */
const MAKES: readonly Make[] = [
  {
    topic: /^(?:tele|stat)\/(?<device>.+)\/(?:SENSOR|STATE|LWT|RESULT|STATUS\d*|INFO\d|POWER\d*)$/,
    dialect: 'tasmota',
  },
  { topic: /^(?<device>.+)\/(?:tele|stat)\/[A-Z]+\d*$/, dialect: 'tasmota' },
  { topic: /^(?<device>shellies\/[^/]+)\/emeter\/(?<place>\d)\/(?<name>\w+)$/, dialect: 'shellyMeter' },
  {
    topic: /^(?<device>shellies\/[^/]+)\/(?:relay|light|roller)\/(?<place>\d)\/(?<name>\w+)$/,
    dialect: 'shellyRelay',
    circuits: true,
  },
  { topic: /^(?<device>.+)\/(?:events\/rpc|status\/(?<component>[a-z\d]+:\d+|sys|wifi|cloud|mqtt|ble|eth|ws))$/ },
  { topic: /^(?<device>shellies\/[^/]+)\/(?:(?<name>voltage)|.*)$/ },
  {
    topic:
      /^(?<device>zigbee2mqtt\/.+?)(?:\/availability|\/(?<name>(?:voltage|current|power|energy|ac_frequency)\w*))?$/,
    dialect: 'zigbee',
    isGeneral: true,
  },
  { topic: /^(?<device>N\/[^/]+\/(?:grid|acload|pvinverter|genset)\/\d+)\/(?:Ac\/(?<name>.+)|.*)$/ },
  { topic: /^(?<device>N\/[^/]+\/\w+\/\d+)\//, isGeneral: true },
  { topic: /^(?<device>mbmd\/[^/]+)\/(?<name>.+)$/ },
  { topic: /^(?<device>(?:.*\/)?dsmr)\/(?:(?:reading|meter-stats)\/(?<name>\w+)|.*)$/ },
  { topic: /^(?<device>.+)\/meter\/(?<name>(?:l[1-3]|import|export)\/.+)$/, dialect: 'amsleser' },
  { topic: /^(?<device>emon\/[^/]+)(?:\/(?<name>[^/]+))?$/, circuits: true },
  { topic: /^(?<device>(?:.*\/)?pqopen\/[^/]+)\// },
  { topic: /^(?<device>.+)\/sensor\/(?<name>[^/]+)\/state$/, isGeneral: true },
];
/** For a number alone on any other topic. */
const BY_LAST_LEVELS: Make = {
  topic: /^(?:(?<device>.*?)\/)??(?<name>(?:l[1-3]\/)?[^/]+(?:\/l[1-3])?)(?:\/state)?$/i,
  isGeneral: true,
};

export interface Address extends Omit<Make, 'topic'> {
  readonly device: string;
  readonly name?: string;
  readonly place?: number;
  readonly component?: string;
  /** The topic has a known make's layout. */
  readonly isKnown: boolean;
}

export function addressOf(topic: string, isNumber: boolean): Address {
  const known = MAKES.find((make) => make.topic.test(topic));
  const { topic: pattern, ...make } = known ?? BY_LAST_LEVELS;
  const {
    device = topic,
    name,
    place,
    component,
  } = (known || isNumber ? pattern.exec(topic)?.groups : undefined) ?? {};
  return {
    ...make,
    device,
    name,
    component,
    place: place === undefined ? undefined : Number(place),
    isKnown: known !== undefined,
  };
}

/** Commands, discovery and a device's description, whose payloads may look like readings. */
export const isCommand = (topic: string): boolean =>
  /^(cmnd|homeassistant|tasmota\/discovery|[RW])\/|\/(set|get|config|command)(\/\w+)?$|^zigbee2mqtt\/bridge\/(?!state$)|^shellies\/[^/]+\/info$/.test(
    topic,
  );

/** If this is a last will: what it is the will of. That is a device, or a bridge whose name begins those of its devices. */
export function willOf(topic: string, content: unknown): string | undefined {
  const state = isRecord(content) ? content.state : content;
  if (typeof state !== 'string' || !/^(offline|false|disconnected)$/i.test(state)) return undefined;
  if (/\/(LWT|availability)$/.test(topic) && addressOf(topic, false).isKnown) return addressOf(topic, false).device;
  return /^(.+?)\/(online|status|availability|bridge\/state)$/.exec(topic)?.[1];
}
