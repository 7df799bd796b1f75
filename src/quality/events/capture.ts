import type { TimedWaveform } from '../../core/messages';
import { byName } from '../../core/records';
import { asFloats, toSamples } from '../../core/samples';
import { MAX_SAMPLES } from '../../core/size-limits';
import { SampleBuffer } from '../../dsp/tools/sample-buffer';
import type { EndedEvent, Moment, VoltageEvent } from '../event';

/** Of a longer event, only the beginning is kept. */
const MAX_CAPTURE_MS = 3000;

/** The samples of every channel around one event. Positions count the samples of its segment. */
interface Capture {
  readonly from: number;
  to: number;
  /** The time of sample `from`. */
  readonly timeMs: number;
  /** Present once it has been cut out of the buffer. */
  waveform?: TimedWaveform;
  /** Present once the event has ended. */
  event?: VoltageEvent;
}

/** Holds back each ended event until the signal after it is in, and adds the waveform around it. */
export class WaveformRecorder {
  private segment?: { block: TimedWaveform; names: string[]; startMs: number; buffer: SampleBuffer };
  private readonly captures = new Map<Moment, Capture>();
  private waiting: Capture[] = [];

  /** An event's start is noticed up to `lateMs` after it is in the signal, and may be dated back by `backdatedMs` more. */
  constructor(
    private readonly marginMs: number,
    private readonly lateMs: number,
    private readonly backdatedMs = 0,
  ) {}

  /** Starts a segment at the elapsed time `startMs`. Captures do not reach across a gap. */
  begin(block: TimedWaveform, startMs: number): void {
    for (const capture of [...this.captures.values(), ...this.waiting]) this.cut(capture);
    const names = Object.keys(block.channels);
    this.segment = { block: { ...block, channels: {} }, names, startMs, buffer: new SampleBuffer(names.length) };
  }

  append({ channels }: TimedWaveform): void {
    const samples = this.segment?.names.map((name, slot) => asFloats(channels[name], slot));
    if (samples) this.segment?.buffer.append(samples, 0, samples[0].length);
  }

  /** Takes the events as they stand after the newest block, and gives those whose waveform is whole. With `all`, it waits for none. */
  release(ended: readonly EndedEvent[], openStarts: readonly Moment[], all: boolean): VoltageEvent[] {
    if (!this.segment) return [];
    const { buffer, block } = this.segment;
    for (const { event, start, end } of ended) {
      const capture = this.captures.get(start) ?? this.open(start);
      this.waiting.push({
        ...capture,
        event,
        to: Math.min(capture.to, this.positionOf(end.elapsedMs + this.marginMs)),
      });
    }
    for (const start of this.captures.keys()) if (!openStarts.includes(start)) this.captures.delete(start);
    for (const start of openStarts) if (!this.captures.has(start)) this.captures.set(start, this.open(start));

    // Three times the delay covers the first events of a segment, which are found in samples that had to wait.
    let keptSamples = ((this.marginMs + 3 * this.lateMs + this.backdatedMs) * block.sampleRate) / 1000;
    for (const capture of [...this.captures.values(), ...this.waiting]) {
      if (all || capture.to <= buffer.end) this.cut(capture);
      if (!capture.waveform) keptSamples = Math.max(keptSamples, buffer.end - capture.from);
    }
    buffer.keepLast(keptSamples);
    const ready = this.waiting.filter(({ waveform }) => waveform);
    this.waiting = this.waiting.filter(({ waveform }) => !waveform);
    return ready.map(({ event, waveform }) => ({ ...(event as VoltageEvent), waveform }));
  }

  private positionOf(elapsedMs: number): number {
    const { startMs, block } = this.segment as NonNullable<typeof this.segment>;
    return Math.round(((elapsedMs - startMs) * block.sampleRate) / 1000);
  }

  private open({ elapsedMs, timeMs }: Moment): Capture {
    const { startMs, block, buffer, names } = this.segment as NonNullable<typeof this.segment>;
    const from = Math.max(buffer.start, this.positionOf(elapsedMs - this.lateMs - this.marginMs));
    const length = Math.floor(Math.min((MAX_CAPTURE_MS * block.sampleRate) / 1000, MAX_SAMPLES / names.length));
    return { from, to: from + length, timeMs: timeMs + startMs + (1000 * from) / block.sampleRate - elapsedMs };
  }

  private cut(capture: Capture): void {
    const { block, buffer, names } = this.segment as NonNullable<typeof this.segment>;
    const { sampleRate, units, response, labels, installation } = block;
    capture.waveform ??= {
      sampleRate,
      time: capture.timeMs,
      channels: byName(names, (i) => toSamples(buffer.view(i, capture.from, Math.min(capture.to, buffer.end)))),
      ...(units && { units }),
      ...(response && { response }),
      ...(labels && { labels }),
      ...(installation && { installation }),
      gap: true,
      last: true,
    };
  }
}
