/** Home Assistant's MQTT device discovery: one retained configuration per stream, and one flat state. */
import { createHash } from 'node:crypto';
import { getOwn } from '../../core/records';
import { capitalised } from '../../core/text';
import type { Flicker } from '../../quality/flicker/flicker';
import { checkMetrics } from '../../quality/metrics/metrics';
import { FLICKER_QUANTITIES, findQuantity, quantityNames } from '../../quality/quantities/table';
import { SLOT_MS } from '../../time/slot-clock';
import { streamTopic } from './mqtt';
import { type Result, type Sink, type SinkMessage, type SinkSettings, nameOf } from './sink';
import { channelValues, standsAlone, streamValues, trustedFlickerValues } from './values';

/**
 * The pauses after which the configuration is sent again, since `mqtt out` drops messages while its broker is away.
 * The last one repeats.
 */
const REMINDERS_MS = [6, 6, 6, 6, 6, 10, 10, 10, 30, 30, 60].map((seconds) => 1000 * seconds);
const MIN_EXPIRY_SECONDS = 60;
/**
 * Home Assistant's device class for each unit that it accepts. Only its recent releases know one for varh, and the others
 * would refuse the whole device.
 */
const DEVICE_CLASSES: Record<string, string> = {
  V: 'voltage',
  mV: 'voltage',
  kV: 'voltage',
  A: 'current',
  mA: 'current',
  Hz: 'frequency',
  W: 'power',
  var: 'reactive_power',
  VA: 'apparent_power',
  Wh: 'energy',
};
const FLICKER_ENTITIES = quantityNames(FLICKER_QUANTITIES.filter(({ published }) => published === 'main'));

/** A sensor's part of the configuration. `channel` is left out for a quantity of the whole stream. */
function styleOf(
  quantity: string,
  channelUnit: string | undefined,
  channel?: string,
): { name: string } & Record<string, unknown> {
  const { label = quantity, unit = channelUnit, averaging, published, decimals = 2 } = findQuantity(quantity) ?? {};
  const deviceClass = quantity === 'powerFactor' ? 'power_factor' : getOwn(DEVICE_CLASSES, unit ?? '');
  return {
    name: channel === undefined ? capitalised(label) : `${channel} ${label}`,
    state_class: averaging === 'sum' ? 'total_increasing' : 'measurement',
    enabled_by_default: published === 'main',
    suggested_display_precision: decimals,
    ...(unit && { unit_of_measurement: unit }),
    ...(deviceClass && { device_class: deviceClass }),
  };
}

/** A name as an id, which may hold only letters, digits, _ and -. A hash keeps the ids of different names apart. */
function idOf(name: string): string {
  const plain = name.replace(/[^a-zA-Z0-9]/g, '_').slice(0, 48);
  return /^[a-zA-Z0-9]{1,48}$/.test(name)
    ? name
    : `${plain}-${createHash('sha256').update(name).digest('hex').slice(0, 8)}`;
}

interface Sensor {
  readonly id: string;
  readonly style: ReturnType<typeof styleOf>;
  readonly value: number | null;
}

/** A result's values as entities. An entity cannot carry a flag, so in a flagged window most are unknown. */
function sensorsOf(result: Result, settings: SinkSettings): Sensor[] {
  const trusted = (quantity: string, value: number | null): number | null =>
    standsAlone(result, quantity) ? value : null;
  const voltageUnit = getOwn(result.channels, result.circuit?.voltages[0] ?? '')?.unit;
  return [
    ...Object.entries(streamValues(result)).map(([id, value]) => ({
      id,
      style: styleOf(id, voltageUnit),
      value: trusted(id, value),
    })),
    ...Object.entries(result.channels).flatMap(([name, channel]) =>
      Object.entries(channelValues(channel, settings)).map(([quantity, value]) => ({
        id: `${idOf(name)}_${quantity.replace('.', '_')}`,
        style: styleOf(quantity, channel.unit, name),
        value: trusted(quantity, value),
      })),
    ),
  ];
}

/** Whether the metrics have gone on for so long that a newer flicker result should have come. */
const isStale = ({ time, duration }: Flicker, result: Result | undefined): boolean =>
  result !== undefined && result.time - (time + duration) > 2 * Math.max(duration, SLOT_MS);

/** After a deploy the entities of flicker still exist, and must read as unknown until its next result. */
const unknownFlicker = ({ channels, circuit }: Result): [string, null][] =>
  Object.keys(channels)
    .filter((name) => !circuit?.currents.includes(name))
    .flatMap((name) => FLICKER_ENTITIES.map((quantity): [string, null] => [`${idOf(name)}_${quantity}`, null]));

const flickerSensors = (flicker: Flicker, result: Result | undefined): Sensor[] =>
  Object.entries(flicker.channels).flatMap(([name, channel]) =>
    FLICKER_ENTITIES.map((quantity) => ({
      id: `${idOf(name)}_${quantity}`,
      style: styleOf(quantity, undefined, name),
      value: isStale(flicker, result) ? null : (trustedFlickerValues(flicker, channel)[quantity] ?? null),
    })),
  );

/** One stream as a device. */
class HomeAssistantDevice {
  private readonly id: string;
  private readonly base: string;
  private announced?: { config: object; text: string; atMs: number; reminders: number };
  private state?: SinkMessage;
  private online = false;
  private readonly known = new Map<string, Sensor>();
  result?: Result;
  flicker?: Flicker;

  constructor(
    private readonly stream: string,
    private readonly settings: SinkSettings,
  ) {
    this.id = `msogi_${idOf(nameOf(stream))}`;
    this.base = `${streamTopic(settings.prefix, stream)}/ha`;
  }

  /**
   * The messages for the newest results, with the configuration if it is due. The next result is expected within `offlineMs`.
   */
  update(nowMs: number, offlineMs: number): SinkMessage[] {
    const { result, flicker } = this;
    const sensors = [
      ...(result ? this.withKnown(sensorsOf(result, this.settings), result) : []),
      ...(flicker ? flickerSensors(flicker, result) : []),
    ];
    // The expiry is in whole minutes, so that jitter in the pace does not change the configuration.
    const config = this.config(
      sensors,
      result?.limits,
      MIN_EXPIRY_SECONDS * Math.ceil(offlineMs / (1000 * MIN_EXPIRY_SECONDS)),
    );
    const text = JSON.stringify(config);
    const isNew = text !== this.announced?.text;
    if (isNew) this.announced = { config, text, atMs: nowMs, reminders: 0 };
    this.online = true;
    const state = {
      lock: result?.state ?? null,
      ...(result?.limits && { alarm: result.limits.alarm ? 'ON' : 'OFF' }),
      ...(result && !result.source && !flicker && Object.fromEntries(unknownFlicker(result))),
      ...Object.fromEntries(sensors.map(({ id, value }) => [id, value])),
    };
    this.state = { topic: `${this.base}/state`, payload: state };
    return isNew ? this.remind(nowMs, true) : [this.availability('online'), this.state];
  }

  /** A meter of readings gets an entity for each value that it has ever sent, and for no other. */
  private withKnown(sensors: Sensor[], { source }: Result): Sensor[] {
    if (!source) return sensors;
    for (const sensor of sensors) if (sensor.value !== null) this.known.set(sensor.id, sensor);
    return Array.from(this.known.values(), (known) => (sensors.includes(known) ? known : { ...known, value: null }));
  }

  /** The configuration and the newest state, if they are due again or `force` is set. */
  remind(nowMs: number, force: boolean): SinkMessage[] {
    const { announced, state } = this;
    if (!announced || !state || !this.online) return [];
    const waitMs = REMINDERS_MS[Math.min(announced.reminders, REMINDERS_MS.length - 1)];
    if (!force && nowMs - announced.atMs < waitMs) return [];
    Object.assign(announced, { atMs: nowMs, reminders: force ? 0 : announced.reminders + 1 });
    const topic = `${this.settings.discoveryPrefix}/device/${this.id}/config`;
    return [{ topic, payload: announced.config, qos: 1, retain: true }, this.availability('online'), state];
  }

  goOffline(): SinkMessage[] {
    const wasOnline = this.online;
    this.online = false;
    return wasOnline ? [this.availability('offline')] : [];
  }

  private availability(payload: 'online' | 'offline'): SinkMessage {
    return { topic: `${this.base}/availability`, payload, qos: 1, retain: true };
  }

  /**
   * The discovery configuration. `expire_after` marks the entities unavailable if Node-RED stops without saying
   * "offline".
   */
  private config(sensors: readonly Sensor[], limits: Result['limits'], expirySeconds: number): object {
    const entity = (platform: string, id: string, name: string, rest: object): [string, object] => [
      id,
      {
        platform,
        name,
        unique_id: `${this.id}_${id}`,
        value_template: `{{ value_json['${id}'] }}`,
        expire_after: expirySeconds,
        ...rest,
      },
    ];
    const components = [
      ...(this.result?.source
        ? []
        : [
            entity('sensor', 'lock', 'Lock state', {
              device_class: 'enum',
              options: ['settling', 'locked', 'unlocked', 'no-signal'],
              entity_category: 'diagnostic',
            }),
          ]),
      ...(limits ? [entity('binary_sensor', 'alarm', 'Limits exceeded', { device_class: 'problem' })] : []),
      ...sensors.map(({ id, style }) => entity('sensor', id, style.name, style)),
    ];
    return {
      device: {
        identifiers: [this.id],
        name: this.result?.installation?.label ?? nameOf(this.stream),
        model: 'Harmonics analyser',
      },
      origin: { name: '@msogi/node-red-harmonics' },
      state_topic: `${this.base}/state`,
      availability_topic: `${this.base}/availability`,
      components: Object.fromEntries(components),
    };
  }
}

export const HOME_ASSISTANT: Sink = {
  label: 'Home Assistant',
  settings: ['prefix', 'highestOrder', 'bands', 'discoveryPrefix'],
  minIntervalMs: 5000,
  open(stream, settings) {
    const device = new HomeAssistantDevice(stream, settings);
    return {
      take(payload) {
        checkMetrics(payload);
        device.result = payload;
      },
      takeFlicker: (flicker) => (device.flicker = flicker),
      shape: ({ nowMs, offlineMs }) => device.update(nowMs, offlineMs),
      goOffline: () => device.goOffline(),
      remind: (nowMs, force) => device.remind(nowMs, force),
    };
  },
};
