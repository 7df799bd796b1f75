import type { TimedWaveform } from '../core/messages';
import type { Settings } from '../core/settings';
import { Streams } from '../core/streams';
import { quote, splitList } from '../core/text';
import { beginsCapture } from '../sampled-values/capture';
import { DAMAGED_FRAMES, SampledValues } from '../sampled-values/receiver';
import { METER_FIELDS, settingsFor } from './settings';

/** The byte streams of one node that are network captures, as `tcpdump -w -` gives them. Each svID becomes a stream. */

/** After this long with no bytes, the samples that wait are given. */
const QUIET_MS = 2000;
const MARK_BYTES = 12;

interface Capture {
  readonly values: SampledValues;
  newestMs: number;
}

/** The topic of the stream, and its block. */
export type CapturedBlock = readonly [topic: string, block: TimedWaveform];

const topicFor = (topic: string, name: string): string =>
  [topic, name.replace(/[/+#]|[^ -~]/g, '_')].filter(Boolean).join('/');

export class Captures {
  private readonly captures = new Streams<Capture>((topic) => ({
    newestMs: NaN,
    values: new SampledValues((name) => {
      const { channels, sampleRate } = settingsFor(this.settings, topicFor(topic, name));
      return {
        channels: splitList(channels),
        sampleRate,
        isLive: true,
        warn: (text) => this.warn(`${quote(topicFor(topic, name))}: ${text}`),
      };
    }),
  }));
  /** The first bytes on a topic, while they are too few to tell. */
  private first?: { readonly topic: string; readonly bytes: Buffer };

  constructor(
    private readonly settings: Settings<typeof METER_FIELDS>,
    private readonly warn: (text: string) => void,
  ) {}

  /** False if the payload is no part of a capture. Throws if it is a damaged one. */
  push(topic: string, payload: unknown, nowMs: number): boolean {
    const { byteStream, format } = this.settings;
    // The exec node gives text where a piece happens to be valid UTF-8.
    if (!byteStream || format !== 'auto' || !(typeof payload === 'string' || payload instanceof Uint8Array))
      return false;
    let bytes =
      typeof payload === 'string'
        ? Buffer.from(payload)
        : Buffer.from(payload.buffer, payload.byteOffset, payload.length);
    if (!this.captures.get(topic)) {
      if (this.first?.topic === topic) bytes = Buffer.concat([this.first.bytes, bytes]);
      const mayBe = beginsCapture(bytes);
      this.first = mayBe && bytes.length < MARK_BYTES ? { topic, bytes } : undefined;
      // A line end alone may just as well belong to text.
      if (!mayBe || this.first) return mayBe && bytes.toString('latin1') !== '\n';
    }
    const capture = this.captures.use(topic, nowMs, (state) => state);
    capture.newestMs = nowMs;
    capture.values.push(bytes);
    if (capture.values.damage) this.warn(`${quote(topic)}: ${DAMAGED_FRAMES}`);
    return true;
  }

  /** The blocks that are ready. Throws if a stream that has fallen quiet is too short to show its rate. */
  take(nowMs: number): CapturedBlock[] {
    this.captures.dropIdle(Number.isFinite(nowMs) ? nowMs : 0);
    return [...this.captures].flatMap(([topic, { values, newestMs }]) =>
      values.take(nowMs - newestMs > QUIET_MS).map(([name, block]): CapturedBlock => [topicFor(topic, name), block]),
    );
  }
}
