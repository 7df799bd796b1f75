import { byName } from '../../core/records';
import type { Flicker } from '../../quality/flicker/flicker';
import { type Result, type Sink, type SinkMessage, type SinkSettings, escape, metricsSink, nameOf } from './sink';
import {
  type Values,
  channelValues,
  flagValues,
  flickerValues,
  labelValue,
  limitValues,
  standsAlone,
  streamValues,
  trustedFlickerValues,
} from './values';

/** Characters to escape in a topic: those that brokers refuse, and % itself. */
const UNSAFE = /[%+#\p{Cc}\p{Noncharacter_Code_Point}\p{Cs}]/gu;

/** A stream's topic under `prefix`. Slashes in the stream's name stay, as topic levels. */
export const streamTopic = (prefix: string, stream: string): string => `${prefix}/${escape(nameOf(stream), UNSAFE)}`;
const level = (name: string): string => escape(name, UNSAFE).replaceAll('/', '%2F');

function mqttState(result: Result, base: string, settings: SinkSettings): SinkMessage[] {
  const { time, duration, state, flagged, flags, channels, limits } = result;
  const names = Object.keys(channels);
  const payload = {
    ...labelValue(result),
    time: Math.round(time),
    duration: Math.round(duration),
    state,
    flagged,
    ...(flags && { flags }),
    ...(result.incomplete && { incomplete: true }),
    ...streamValues(result),
    ...limitValues(limits),
    channels: byName(names, (i) => channelValues(channels[names[i]], settings)),
  };
  return [{ topic: `${base}/state`, payload }];
}

/** One topic for each value. A number alone cannot carry a flag, so a flagged window gives only those that stand alone. */
function mqttValues(result: Result, base: string, settings: SinkSettings): SinkMessage[] {
  const { state, flagged, channels, limits } = result;
  const each = (topic: string, values: Values): SinkMessage[] =>
    Object.entries(values).flatMap(([name, payload]) =>
      payload === null || !standsAlone(result, name) ? [] : [{ topic: `${topic}/${name}`, payload }],
    );
  const status = Object.entries({
    ...labelValue(result),
    ...(state && { lock: state }),
    flagged,
    ...flagValues(result),
    ...limitValues(limits),
  });
  return [
    ...status.map(([name, payload]) => ({ topic: `${base}/${name}`, payload })),
    ...each(base, streamValues(result)),
    ...Object.entries(channels).flatMap(([name, channel]) =>
      each(`${base}/${level(name)}`, channelValues(channel, settings)),
    ),
  ];
}

function flickerState(flicker: Flicker, base: string): SinkMessage[] {
  const names = Object.keys(flicker.channels);
  return [
    {
      topic: `${base}/flicker`,
      payload: { ...flicker, channels: byName(names, (i) => flickerValues(flicker.channels[names[i]])) },
    },
  ];
}

const flickerTopics = (flicker: Flicker, base: string): SinkMessage[] =>
  Object.entries(flicker.channels).flatMap(([channel, values]) =>
    Object.entries(trustedFlickerValues(flicker, values)).flatMap(([name, payload]) =>
      payload === null ? [] : { topic: `${base}/${level(channel)}/${name}`, payload },
    ),
  );

const mqttSink = (label: string, shape: typeof mqttState, shapeFlicker: typeof flickerState): Sink => ({
  label: `MQTT: ${label}`,
  settings: ['prefix', 'highestOrder', 'bands'],
  minIntervalMs: 0,
  open: (stream, settings) => metricsSink((result) => shape(result, streamTopic(settings.prefix, stream), settings)),
  shapeOccasional(occasional, stream, { prefix }) {
    const base = streamTopic(prefix, stream);
    if (occasional.kind === 'flicker') return shapeFlicker(occasional.flicker, base);
    // The topic "alarm" holds the alarm's state.
    if (occasional.kind === 'alarm') return [{ topic: `${base}/notice`, payload: occasional.alarm, qos: 1 }];
    const { waveform: _samples, ...payload } = occasional.event;
    return [{ topic: `${base}/event`, payload, qos: 1 }];
  },
});

export const MQTT_STATE = mqttSink('one JSON state', mqttState, flickerState);
export const MQTT_TOPICS = mqttSink('one topic per value', mqttValues, flickerTopics);
