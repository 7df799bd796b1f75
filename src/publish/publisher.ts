import { checkChannelsExist } from '../circuit/circuit';
import { isRecord } from '../core/records';
import { checker, NUMBER, objectOf, TEXT } from '../core/schema';
import type { Stage } from '../core/stage';
import { Streams } from '../core/streams';
import { occasionalResultOf } from '../quality/occasional';
import { offlineAfterMs } from '../time/timeouts';
import type { PublishSettings } from './settings';
import type { CombinedSink, PublishInput, Result, Sink, SinkMessage, StreamSink } from './sinks/sink';
import { SINKS } from './sinks/table';

interface Selection {
  stream?: string;
  channel?: string;
  order?: number;
}

interface Entry {
  readonly sink?: StreamSink;
  takenMs: number;
  offlineMs: number;
  sentMs: number;
  waiting: boolean;
  /** Whether the stream has brought anything besides flicker. */
  hasOthers?: boolean;
  /** Readings may have only a power, which the charts cannot show. */
  hasChannels?: boolean;
}

const checkSelection = checker('select', {
  ...objectOf({}, { stream: TEXT, channel: TEXT, order: NUMBER }),
  additionalProperties: false,
});

const isOffline = ({ takenMs, offlineMs }: Entry, nowMs: number): boolean => nowMs - takenMs > offlineMs;

const emptyChart = (): SinkMessage => ({ topic: '', payload: [] });

/** Passes payloads to a sink. It decides which stream a chart shows, and how often each stream is sent. */
export class Publisher implements Stage<PublishInput, SinkMessage[]> {
  readonly streams: Streams<Entry>;
  private readonly sink: Sink;
  private readonly intervalMs: number;
  private readonly isChart: boolean;
  private readonly combined?: CombinedSink;
  private selection: Selection = {};
  /** The stream that a chart shows. */
  private shown?: string;
  /** The stream and the list of streams in the newest offline message, so that it is sent once. */
  private toldOffline?: string;

  constructor(private readonly settings: PublishSettings) {
    const sink = (this.sink = SINKS[settings.format]);
    this.streams = new Streams<Entry>(
      (stream) => ({
        sink: 'open' in sink ? sink.open(stream, settings) : undefined,
        takenMs: NaN,
        offlineMs: offlineAfterMs(0),
        sentMs: -Infinity,
        waiting: false,
      }),
      ({ offlineMs }) => 2 * offlineMs,
    );
    this.isChart = sink.settings.includes('stream');
    this.intervalMs = settings.minInterval ?? ('open' in sink ? sink.minIntervalMs : 0);
    if ('openCombined' in sink) this.combined = sink.openCombined(settings);
  }

  /** Returns what is due for the sink. Throws if the format has no use for the payload. */
  push(input: PublishInput): SinkMessage[] {
    const { stream, payload, nowMs } = input;
    const { sink, settings } = this;
    if (this.combined) return this.combined(input, (names) => this.pick(names), this.selection.order ?? settings.order);
    const occasional = occasionalResultOf(payload);
    if (occasional && 'open' in sink && sink.shapeOccasional) return sink.shapeOccasional(occasional, stream, settings);
    if (isRecord(payload) && payload.offline === true) {
      Object.assign(this.streams.get(stream) ?? {}, { takenMs: -Infinity, waiting: false });
      return this.tick(nowMs);
    }
    const entry = this.streams.use(stream, nowMs, (known) => {
      const isAside = occasional?.kind === 'flicker' && known.sink?.takeFlicker !== undefined;
      if (isAside) known.sink?.takeFlicker?.(occasional.flicker);
      else known.sink?.take(payload);
      // Beside metrics, flicker says nothing of the stream's pace, and must not bring their old values back online.
      if (isAside && known.hasOthers)
        return Object.assign(known, {
          waiting: known.waiting || this.isChart || nowMs - known.takenMs <= known.offlineMs,
        });
      known.hasOthers ||= !isAside;
      const { channels, duration, readingInterval } = payload as Result;
      known.hasChannels = Object.keys(channels).length > 0;
      if (this.isChart && settings.channel !== undefined && stream === (this.wanted() ?? this.shown ?? stream))
        this.pick(Object.keys(channels));
      const usualMs = Math.max(
        this.intervalMs,
        readingInterval ?? duration ?? 0,
        Number.isFinite(known.takenMs) ? nowMs - known.takenMs : 0,
      );
      return Object.assign(known, { takenMs: nowMs, waiting: true, offlineMs: offlineAfterMs(usualMs) });
    });
    const before = this.shown;
    if (this.isChart) this.chooseStream(stream, nowMs);
    const isSwitch = before !== undefined && before !== this.shown;
    return [...(isSwitch && settings.format === 'trend' ? [emptyChart()] : []), ...this.emit(stream, entry, nowMs)];
  }

  /** Gives the results that had to wait, and tells of streams that went offline. Call it a few times a second. */
  tick(nowMs: number): SinkMessage[] {
    const due = [...this.streams].flatMap(([stream, entry]) =>
      !entry.waiting && isOffline(entry, nowMs)
        ? (entry.sink?.goOffline?.() ?? [])
        : [...this.emit(stream, entry, nowMs), ...(entry.sink?.remind?.(nowMs, false) ?? [])],
    );
    return [...due, ...this.tellOffline(nowMs)];
  }

  /** Whether a message tells that the sink has lost what it was told: Home Assistant's own, or the status of `mqtt out`. */
  isRestartNotice(topic: string, status: unknown): boolean {
    return (
      this.sink.settings.includes('discoveryPrefix') &&
      (topic === `${this.settings.discoveryPrefix}/status` || isRecord(status))
    );
  }

  /** Says again all that the sink must know of each stream. */
  announce(nowMs: number): SinkMessage[] {
    return [...this.streams].flatMap(([, { sink }]) => sink?.remind?.(nowMs, true) ?? []);
  }

  /** Gives the results that the pace has held back. */
  sendWaiting(): SinkMessage[] {
    return [...this.streams].flatMap(([stream, entry]) => {
      if (entry.waiting) entry.sentMs = -Infinity;
      return this.emit(stream, entry, entry.takenMs);
    });
  }

  /** Gives every result that is waiting, and takes every stream offline. */
  flush(): SinkMessage[] {
    return [...this.sendWaiting(), ...[...this.streams].flatMap(([, { sink }]) => sink?.goOffline?.() ?? [])];
  }

  /**
   * Applies a viewer's choice of stream, channel or order, which overrides the settings. A trend starts afresh.
   * A chart is emptied if it has nothing of that stream. Throws if the selection is invalid.
   */
  select(selection: unknown, nowMs: number): SinkMessage[] {
    checkSelection(selection);
    this.selection = { ...this.selection, ...(isRecord(selection) && selection) };
    this.shown = this.wanted() ?? this.shown;
    if (!this.isChart || this.shown === undefined) return [];
    const entry = this.streams.get(this.shown);
    this.toldOffline = undefined;
    const offline = this.tellOffline(nowMs);
    if (offline.length) return offline;
    if (!entry) return this.settings.format === 'summary' ? [] : [emptyChart()];
    Object.assign(entry, { waiting: true, sentMs: -Infinity });
    return [...(this.settings.format === 'trend' ? [emptyChart()] : []), ...this.emit(this.shown, entry, nowMs)];
  }

  /** Says that the shown stream is offline, and says it again whenever the list of streams changes. */
  private tellOffline(nowMs: number): SinkMessage[] {
    const { sink, shown } = this;
    if (shown === undefined || !('open' in sink) || !sink.shapeOffline) return [];
    const entry = this.streams.get(shown);
    // A stream that is named in the settings may just not have started yet.
    if (entry ? !isOffline(entry, nowMs) : this.selection.stream === undefined) {
      this.toldOffline = undefined;
      return [];
    }
    const names = this.names();
    const told = JSON.stringify([shown, names]);
    if (told === this.toldOffline) return [];
    this.toldOffline = told;
    return sink.shapeOffline(shown, names, entry && this.shape(entry, nowMs).at(-1));
  }

  private names(): string[] {
    return [...this.streams].map(([name]) => name).sort();
  }

  private wanted(): string | undefined {
    return this.selection.stream ?? this.settings.stream;
  }

  /**
   * Sets the stream that a chart shows. With no choice made, it stays with its first stream until that goes offline.
   */
  private chooseStream(arrived: string, nowMs: number): void {
    const entry = this.shown === undefined ? undefined : this.streams.get(this.shown);
    this.shown = this.wanted() ?? (entry && !isOffline(entry, nowMs) ? this.shown : arrived);
  }

  /** The channel to show. If the stream lacks it, a viewer's choice falls back to the first, and a setting throws. */
  private pick(names: string[]): string {
    const { channel: chosen } = this.selection;
    if (chosen !== undefined) return names.includes(chosen) ? chosen : names[0];
    const { channel } = this.settings;
    if (channel !== undefined) checkChannelsExist('channel', [channel], names);
    return channel ?? names[0];
  }

  private emit(stream: string, entry: Entry, nowMs: number): SinkMessage[] {
    if (!entry.waiting || Math.abs(nowMs - entry.sentMs) < this.intervalMs) return [];
    entry.waiting = false;
    if (this.isChart && (stream !== this.shown || !entry.hasChannels)) return [];
    entry.sentMs = nowMs;
    return this.shape(entry, nowMs);
  }

  private shape({ sink, offlineMs }: Entry, nowMs: number): SinkMessage[] {
    return sink?.shape({ nowMs, offlineMs, streams: () => this.names(), pick: (names) => this.pick(names) }) ?? [];
  }
}
