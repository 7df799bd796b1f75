/** All streams that the view has heard of. Those that fall silent stay, so that a dead meter is seen. */
import { MAX_PHASES } from '../circuit/phase-choice';
import { MAX_STREAMS } from '../core/size-limits';
import { LiveStream } from './live-stream';
import { LEVELS, type MeterDetail, type MeterSummary } from './snapshot';

/** A missing supply is worse than any exceeded limit. */
const outageOf = ({ isBlackout, lost }: MeterSummary): number => (isBlackout ? MAX_PHASES : lost.length);

/** Coarse, so that two similar meters do not keep changing places. */
const rankOf = ({ load, thd }: MeterSummary): number => Math.round(20 * (load || (thd ?? 0) / 8));

export class Board {
  private readonly streams = new Map<string, LiveStream>();

  /** Throws if the payload is faulty. */
  take(name: string, payload: unknown, nowMs: number): void {
    const stream = this.streams.get(name) ?? new LiveStream(name, nowMs);
    stream.take(payload, nowMs);
    this.streams.set(name, stream);
    if (this.streams.size > MAX_STREAMS)
      this.streams.delete([...this.streams.values()].reduce((a, b) => (b.newestMs < a.newestMs ? b : a)).name);
  }

  forget(name: string | undefined): void {
    if (name === undefined) this.streams.clear();
    else this.streams.delete(name);
  }

  /** The worst comes first. */
  meters(nowMs: number): MeterSummary[] {
    return Array.from(this.streams.values(), (stream) => stream.summary(nowMs)).sort(
      (a, b) =>
        LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level) ||
        outageOf(b) - outageOf(a) ||
        rankOf(b) - rankOf(a) ||
        (a.name < b.name ? -1 : 1),
    );
  }

  find(name: string): LiveStream | undefined {
    return this.streams.get(name);
  }

  detail(name: string, nowMs: number): MeterDetail | undefined {
    return this.streams.get(name)?.detail(nowMs);
  }
}
