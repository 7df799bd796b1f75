import { SPECTRUM, SUMMARY, TABLE } from './charts';
import { CSV } from './csv';
import { HOME_ASSISTANT } from './home-assistant';
import { HUB } from './hub';
import { INFLUXDB } from './influx';
import { MQTT_STATE, MQTT_TOPICS } from './mqtt';
import { WAVEFORM } from './scope';
import { SETTLING } from './settling';
import type { Sink } from './sink';
import { TREND } from './trend';

/** Every sink, by its value of the setting `format`. The dialog lists them in this order. */
export const SINKS = {
  spectrum: SPECTRUM,
  waveform: WAVEFORM,
  trend: TREND,
  table: TABLE,
  summary: SUMMARY,
  settling: SETTLING,
  mqtt: MQTT_STATE,
  'mqtt-topics': MQTT_TOPICS,
  hub: HUB,
  'home-assistant': HOME_ASSISTANT,
  influxdb: INFLUXDB,
  csv: CSV,
} satisfies Record<string, Sink>;

export type SinkName = keyof typeof SINKS;
