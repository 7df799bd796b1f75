/** What the sinks share. */
import { significant } from '../../dsp/tools/numbers';
import type { Flicker } from '../../quality/flicker/flicker';
import type { LimitReport } from '../../quality/limits/monitor';
import { type AnyMetrics, checkMetrics } from '../../quality/metrics/metrics';
import type { OccasionalResult } from '../../quality/occasional';

/** A message to send. It keeps nothing of the input message, because a chart clones every property for each point. */
export interface SinkMessage {
  topic: string;
  payload: unknown;
  qos?: 0 | 1;
  retain?: boolean;
}

export interface PublishInput {
  readonly stream: string;
  readonly payload: unknown;
  readonly nowMs: number;
  /** For a hub: whether this stream's events are looked for and published. */
  readonly isWatched?: boolean;
}

/** A point of a line chart: time `t` in ms, value `v` and series `s`. */
export interface ChartPoint {
  t: number;
  v: number;
  s: string;
}

export type Result = AnyMetrics & Partial<Pick<LimitReport, 'limits'>>;

/** The publish node's settings, as far as sinks use them. */
export interface SinkSettings {
  readonly quantity: string;
  readonly order: number;
  readonly stream: string | undefined;
  readonly channel: string | undefined;
  readonly prefix: string;
  readonly measurement: string;
  readonly highestOrder: number;
  readonly bands: boolean;
  readonly discoveryPrefix: string;
}

/** What the publisher knows at the moment of sending. */
export interface SinkContext {
  readonly nowMs: number;
  /** The pause after which the stream counts as offline. */
  readonly offlineMs: number;
  readonly streams: () => string[];
  /** Chooses the channel to show from those of the stream. */
  readonly pick: (names: string[]) => string;
}

/** A sink's state for one stream. It takes every payload, and shapes the newest when the publisher asks. */
export interface StreamSink {
  /** Keeps a payload. Throws if it is invalid, or of a kind that the sink does not take. */
  take(payload: unknown): void;
  /** Present if it shows flicker with the stream's other values. */
  takeFlicker?(flicker: Flicker): void;
  shape(context: SinkContext): SinkMessage[];
  goOffline?(): SinkMessage[];
  /** Repeats what the sink may have missed, if that is due or `force` is set. */
  remind?(nowMs: number, force: boolean): SinkMessage[];
}

/** A sink's state for all streams together. It decides for itself when to send. */
export type CombinedSink = (input: PublishInput, pick: SinkContext['pick'], order: number) => SinkMessage[];

/** One output format of the publish node. */
export type Sink = {
  readonly label: string;
  /** The settings that its dialog shows. A sink with `stream` is a chart, which shows one stream at a time. */
  readonly settings: readonly (keyof SinkSettings)[];
} & (
  | {
      /** The default for the setting `minInterval`. */
      readonly minIntervalMs: number;
      open(stream: string, settings: SinkSettings): StreamSink;
      /** Present if a chart can say that its stream is offline. `last` is its newest message, if there is one. */
      shapeOffline?(stream: string, streams: string[], last?: SinkMessage): SinkMessage[];
      /** Present if the format has a place for events, alarms and flicker. They are rare, so none is skipped. */
      shapeOccasional?(occasional: OccasionalResult, stream: string, settings: SinkSettings): SinkMessage[];
    }
  | { openCombined(settings: SinkSettings): CombinedSink }
);

/** The pace of charts: a browser slows down with more than two updates a second. */
export const CHART_INTERVAL_MS = 500;

/** A stream's sink that takes metrics, with or without limits. */
export function metricsSink(shape: (result: Result, context: SinkContext) => SinkMessage[]): StreamSink {
  let newest: Result;
  return {
    take(payload) {
      checkMetrics(payload);
      newest = payload;
    },
    shape: (context) => shape(newest, context),
  };
}

/** Rounds to six significant digits, which is more than a meter's accuracy and keeps messages short. */
export function rounded(value: number): number;
export function rounded(value: number | null | undefined): number | null;
export function rounded(value: number | null | undefined): number | null {
  return value === null || value === undefined ? null : significant(value, 6);
}

/** Writes each character that `special` matches as %XX, so that different names stay different. */
export const escape = (text: string, special: RegExp): string =>
  text.replace(special, (character) =>
    [...Buffer.from(character)].map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join(''),
  );

/** A stream's name, or "default" if it has none. */
export const nameOf = (stream: string): string => stream || 'default';
