/** How far a stream has fallen behind, as it does when a queue builds up under overload. */
import type { AnyMetrics } from '../quality/metrics/metrics';

/** A smaller lag is jitter. One that grows by more than this at once is a pause, or a clock that was set back. */
const MAX_JITTER_MS = 5000;
/**
 * The share of the passing time that is put down to a slow clock. Once a stream is behind, it is only a crystal's
 * error, so that a lag that lasts is not soon forgotten.
 */
const DRIFT_SHARES = { inTime: 0.005, behind: 0.0002 };

/** Counts from the least recent lag, and uses only differences, so the stream's dates may be any. */
export class Lag {
  private lagMs = 0;
  private previous?: { endMs: number; arrivalMs: number };

  /** 0 unless the stream is clearly behind. */
  get behindMs(): number {
    return this.lagMs > MAX_JITTER_MS ? this.lagMs : 0;
  }

  /** `arrivalMs` is by the monotonic clock. */
  add({ time, duration, flags }: AnyMetrics, arrivalMs: number): void {
    const { previous } = this;
    const endMs = time + duration;
    this.previous = { endMs, arrivalMs };
    if (flags?.includes('clock')) this.lagMs = 0;
    else if (previous && endMs > previous.endMs) {
      const waitedMs = arrivalMs - previous.arrivalMs;
      const growthMs = waitedMs * (1 - DRIFT_SHARES[this.behindMs ? 'behind' : 'inTime']) - (endMs - previous.endMs);
      if (growthMs <= MAX_JITTER_MS) this.lagMs = Math.max(0, this.lagMs + growthMs);
    }
  }
}
