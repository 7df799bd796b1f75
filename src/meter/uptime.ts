import { MS_PER_UNIT } from '../formats/time';

/** Makes dates of timestamps that count from a meter's start. Their unit shows in how far they move per block. */
export class UptimeClock {
  private previous?: { uptime: number; timeMs: number; durationMs: number };
  private unitMs?: number;

  /** `guessMs` is the time to take when the uptime tells nothing: at first, and after a reboot. */
  timeOf(uptime: number, durationMs: number, guessMs: number): number {
    const { previous } = this;
    let timeMs = guessMs;
    if (previous) {
      const step = uptime - previous.uptime;
      // The units are a thousand apart, so a step within thirty times a block's length fits only one.
      this.unitMs ??= Object.values(MS_PER_UNIT).find(
        (unit) => Math.abs(Math.log10((step * unit) / previous.durationMs)) < 1.5,
      );
      const stepMs = this.unitMs === undefined ? previous.durationMs : step * this.unitMs;
      if (stepMs > -100 * previous.durationMs) timeMs = previous.timeMs + stepMs;
    }
    this.previous = { uptime, timeMs, durationMs };
    return timeMs;
  }
}
