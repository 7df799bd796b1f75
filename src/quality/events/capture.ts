import type { TimedWaveform } from '../../core/messages';
import { MAX_SAMPLES } from '../../core/size-limits';
import type { EndedEvent, Moment, VoltageEvent } from '../event';
import { RecentSamples } from './recent-samples';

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
  private segment?: { samples: RecentSamples; startMs: number };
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
    this.segment = { samples: new RecentSamples(block), startMs };
  }

  append(block: TimedWaveform): void {
    this.segment?.samples.append(block);
  }

  /** Takes the events as they stand after the newest block, and gives those whose waveform is whole. With `all`, it waits for none. */
  release(ended: readonly EndedEvent[], openStarts: readonly Moment[], all: boolean): VoltageEvent[] {
    if (!this.segment) return [];
    const { buffer, sampleRate } = this.segment.samples;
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
    let keptSamples = ((this.marginMs + 3 * this.lateMs + this.backdatedMs) * sampleRate) / 1000;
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
    const { startMs, samples } = this.segment as NonNullable<typeof this.segment>;
    return Math.round(((elapsedMs - startMs) * samples.sampleRate) / 1000);
  }

  private open({ elapsedMs, timeMs }: Moment): Capture {
    const { startMs, samples } = this.segment as NonNullable<typeof this.segment>;
    const { buffer, names, sampleRate } = samples;
    const from = Math.max(buffer.start, this.positionOf(elapsedMs - this.lateMs - this.marginMs));
    const length = Math.floor(Math.min((MAX_CAPTURE_MS * sampleRate) / 1000, MAX_SAMPLES / names.length));
    return { from, to: from + length, timeMs: timeMs + startMs + (1000 * from) / sampleRate - elapsedMs };
  }

  private cut(capture: Capture): void {
    capture.waveform ??= this.segment?.samples.cut(capture.from, capture.to, capture.timeMs);
  }
}
