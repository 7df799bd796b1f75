import { FIRST_READING_INTERVAL_MS } from './timeouts';
import { DAY_MS, HOUR_MS, MINUTE_MS, epochUnitMs, parseDateTime } from './timestamps';

/** Dates one device's readings. Some of its messages have a time, with or without a zone, and others none. */

/** Every zone is a multiple of this from UTC, and less than a day. */
const ZONE_STEP_MS = 15 * MINUTE_MS;
const MAX_ZONE_MS = 27 * HOUR_MS;
/** A clock that shows an earlier date has not been set. */
const MIN_DATE_MS = Date.UTC(2015, 0, 1);

const KEPT_PAUSES = 8;
/** Many meters send flurries between their regular reports. Such a pause is remembered for `lengths` times its length. */
const REGULAR = { fromMs: 5000, toMs: 1.1 * FIRST_READING_INTERVAL_MS, lengths: 12 };

const longestFirst = (pausesMs: readonly number[]): number[] => pausesMs.toSorted((a, b) => b - a);

/** The usual time between a meter's readings. */
export class Pace {
  /** Nothing before the first pause. */
  intervalMs?: number;
  private latestMs: number[] = [];
  private regular: { pauseMs: number; untilMs: number }[] = [];
  private elapsedMs = 0;

  add(pauseMs: number): void {
    this.elapsedMs += pauseMs;
    this.latestMs = [...this.latestMs, pauseMs].slice(-KEPT_PAUSES);
    if (pauseMs > REGULAR.fromMs && pauseMs <= REGULAR.toMs)
      this.regular.push({ pauseMs, untilMs: this.elapsedMs + REGULAR.lengths * pauseMs });
    this.regular = this.regular.filter(({ untilMs }) => untilMs > this.elapsedMs).slice(-KEPT_PAUSES);
    // One long pause among the latest is no pace, and nor are two further back.
    this.intervalMs = Math.max(
      longestFirst(this.latestMs)[this.latestMs.length > 2 ? 1 : 0],
      longestFirst(this.regular.map((pause) => pause.pauseMs)).at(2) ?? 0,
    );
  }
}

export class ReadingClock {
  /** The newest time less its arrival, and the same for the newest stamp with no zone, with the zone found for it. */
  private leadMs = 0;
  private local?: { leadMs: number; zoneMs: number };

  timeOf(stamp: unknown, arrivalMs: number): number {
    const timeMs = this.read(stamp, arrivalMs);
    if (timeMs >= MIN_DATE_MS && timeMs < arrivalMs + 366 * DAY_MS) this.leadMs = timeMs - arrivalMs;
    return arrivalMs + this.leadMs;
  }

  private read(stamp: unknown, arrivalMs: number): number {
    const count = typeof stamp === 'number' || typeof stamp === 'string' ? Number(stamp) : NaN;
    if (count) return count * (epochUnitMs(count) ?? NaN);
    if (typeof stamp !== 'string') return NaN;
    const writtenMs = parseDateTime(stamp);
    if (/(Z|[+-]\d\d:?\d\d)$/.test(stamp) || Number.isNaN(writtenMs)) return writtenMs;
    // Unless the year comes first, the day cannot be told from the month.
    if (writtenMs < MIN_DATE_MS || !/^\d{4}/.test(stamp)) return NaN;
    const leadMs = writtenMs - arrivalMs;
    // Older data is being played back, and is taken to be from this machine's zone.
    if (Math.abs(leadMs) > MAX_ZONE_MS && !this.local) return Date.parse(stamp);
    // A leap is a change to or from summer time, or a clock that was set.
    const isSteady = this.local && Math.abs(leadMs - this.local.leadMs) < 1.5 * ZONE_STEP_MS;
    this.local = {
      leadMs,
      zoneMs: this.local && isSteady ? this.local.zoneMs : ZONE_STEP_MS * Math.round(leadMs / ZONE_STEP_MS),
    };
    return writtenMs - this.local.zoneMs;
  }
}
