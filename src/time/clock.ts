/**
 * The clock policy, which this folder carries out:
 *
 * - Durations count samples. Timestamps only label them.
 * - Timeouts use the monotonic clock, which nobody can set.
 * - One odd stamp or sequence number is overruled by its neighbours. A step that lasts is followed, with one gap.
 * - A stream with no dates of its own takes the host's, and follows when the host's clock is set.
 * - No date makes stored values expire until it has lasted.
 */

/** When a message arrived, by the host's wall clock and by its monotonic one. */
export interface Arrival {
  readonly wallMs: number;
  readonly monotonicMs: number;
}

export const monotonicMs = (): number => performance.now();
export const arrivalNow = (): Arrival => ({ wallMs: Date.now(), monotonicMs: monotonicMs() });

/** A clock that moves by more than this at once was set. */
export const MIN_CLOCK_STEP_MS = 1000;

/** Timestamps that move on by less than this share of the signal stand still. Samples are then counted. */
export const MAX_STILL_RATIO = 0.1;

/** A window that holds this many times its length in samples is closed, since its timestamps are going nowhere. */
export const MAX_STRETCH = 3;

/** Notices when the host's clock is set. */
export class HostClock {
  private offsetMs?: number;

  /** By how much it was set since the last call: 0, as a rule. */
  stepAt({ wallMs, monotonicMs }: Arrival): number {
    const stepMs = wallMs - monotonicMs - (this.offsetMs ?? wallMs - monotonicMs);
    this.offsetMs = wallMs - monotonicMs;
    return Math.abs(stepMs) > MIN_CLOCK_STEP_MS ? stepMs : 0;
  }
}
