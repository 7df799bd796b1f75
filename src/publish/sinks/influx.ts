/** Points for the batch node of node-red-contrib-influxdb, which takes flat fields only. */
import type { OccasionalResult } from '../../quality/occasional';
import { type Result, type Sink, type SinkMessage, type SinkSettings, escape, metricsSink, nameOf } from './sink';
import {
  channelValues,
  eventValues,
  flagValues,
  flickerValues,
  labelValue,
  limitValues,
  powerValues,
  streamValues,
} from './values';

/**
 * Characters that line protocol cannot carry safely in a tag, and %, which escapes them. The clients escape the rest.
 */
const UNSAFE = /[%\\\p{Cc}]/gu;

type PointFields = Record<string, number | string | boolean | null>;

function point(
  measurement: string,
  tags: Record<string, string | undefined>,
  fields: PointFields,
  timeMs: number,
): object {
  return {
    measurement,
    tags: Object.fromEntries(
      Object.entries(tags).flatMap(([name, value]) => (value ? [[name, escape(value, UNSAFE)]] : [])),
    ),
    fields: Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null)),
    timestamp: new Date(Math.round(timeMs)),
  };
}

function influxPoints(result: Result, topic: string, settings: SinkSettings): SinkMessage[] {
  const { measurement } = settings;
  const { time, state, flagged, channels, power, limits } = result;
  const stream = nameOf(topic);
  const payload = [
    point(
      measurement,
      { stream },
      {
        ...streamValues(result),
        state: state ?? null,
        flagged,
        ...labelValue(result),
        ...flagValues(result),
        ...limitValues(limits),
      },
      time,
    ),
    ...Object.entries(channels).map(([channel, values]) =>
      point(
        `${measurement}_channel`,
        { stream, channel, unit: values.unit },
        { ...channelValues(values, settings), flagged },
        time,
      ),
    ),
    ...(power?.phases ?? []).map((phase) =>
      point(`${measurement}_power`, { stream, channel: phase.current }, { ...powerValues(phase), flagged }, time),
    ),
  ];
  return [{ topic, payload }];
}

function occasionalPoints(occasional: OccasionalResult, stream: string, measurement: string): object[] {
  if (occasional.kind === 'flicker') {
    const { time, duration, flagged, pltFlagged = false, incomplete, provisional, channels } = occasional.flicker;
    return Object.entries(channels).map(([channel, values]) =>
      point(
        `${measurement}_flicker`,
        { stream, channel },
        {
          ...flickerValues(values),
          duration,
          flagged,
          pltFlagged,
          incomplete: incomplete === true || provisional === true,
        },
        time,
      ),
    );
  }
  if (occasional.kind === 'alarm') {
    const { state, time, since, message = '' } = occasional.alarm;
    return [
      point(`${measurement}_alarm`, { stream }, { state, since, message: message.replace(/[\\\p{Cc}]/gu, ' ') }, time),
    ];
  }
  const { type, time, order, channels, incomplete, origin } = occasional.event;
  const fields = {
    ...eventValues(occasional.event),
    incomplete: incomplete === true,
    channels: escape(channels.join(','), UNSAFE),
    ...(origin && { origin }),
  };
  // Events of several orders can begin at the same instant, and would overwrite each other without this tag.
  return [point(`${measurement}_event`, { stream, type, harmonic: order?.toString() }, fields, time)];
}

export const INFLUXDB: Sink = {
  label: 'InfluxDB',
  settings: ['measurement', 'highestOrder', 'bands'],
  minIntervalMs: 0,
  open: (stream, settings) => metricsSink((result) => influxPoints(result, stream, settings)),
  shapeOccasional: (occasional, topic, { measurement }) => [
    { topic, payload: occasionalPoints(occasional, nameOf(topic), measurement) },
  ],
};
