/** Dates in a named time zone, the same in every language. */
import { quote } from '../core/text';
import { DAY_MS, HOUR_MS } from '../time/timestamps';
import type { LinePlot } from './charts';

const TICK_STEPS_MS = [1 / 6, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 720, 1440, 4380, 8760].map(
  (hours) => hours * HOUR_MS,
);
const MAX_TICKS = 8;
const TWO_DIGITS = '2-digit';

export function checkTimeZone(timeZone: string): void {
  try {
    new Intl.DateTimeFormat('en', { timeZone });
  } catch (cause) {
    throw new Error(`${quote(timeZone)} is not a time zone. Use a name such as Europe/Berlin or UTC.`, { cause });
  }
}

export class Dates {
  private readonly format: Intl.DateTimeFormat;

  /** With no `timeZone`, it is this machine's. */
  constructor(timeZone?: string) {
    const clock = { hour: TWO_DIGITS, minute: TWO_DIGITS, second: TWO_DIGITS, hourCycle: 'h23' } as const;
    this.format = new Intl.DateTimeFormat('en-US', {
      timeZone,
      year: 'numeric',
      month: TWO_DIGITS,
      day: TWO_DIGITS,
      ...clock,
    });
  }

  get zone(): string {
    return this.format.resolvedOptions().timeZone;
  }

  /** As in "2026-01-31 10:00:05". */
  second(timeMs: number): string {
    const { year, month, day, hour, minute, second } = Object.fromEntries(
      this.format.formatToParts(timeMs).map(({ type, value }) => [type, value]),
    );
    return `${year.padStart(4, '0')}-${month}-${day} ${hour}:${minute}:${second}`;
  }

  millisecond(timeMs: number): string {
    const wholeMs = Math.round(timeMs);
    return `${this.second(wholeMs)}.${String(new Date(wholeMs).getUTCMilliseconds()).padStart(3, '0')}`;
  }

  day(timeMs: number): string {
    return this.second(timeMs).slice(0, 10);
  }

  minute(timeMs: number): string {
    return this.second(timeMs).slice(0, -3);
  }

  /** A time axis with its ticks on the zone's whole hours or days. */
  axis(fromMs: number, toMs: number): Pick<LinePlot, 'xName' | 'xRange' | 'xLabel' | 'xTicks'> {
    const stepMs =
      TICK_STEPS_MS.find((candidateMs) => (toMs - fromMs) / candidateMs <= MAX_TICKS) ?? (toMs - fromMs) / MAX_TICKS;
    const offsetAt = (timeMs: number): number => Date.parse(`${this.second(timeMs).replace(' ', 'T')}Z`) - timeMs || 0;
    const firstLocalMs = stepMs * Math.ceil((fromMs + offsetAt(fromMs)) / stepMs);
    const xTicks = Array.from({ length: MAX_TICKS + 1 }, (_, i) => firstLocalMs + i * stepMs)
      .filter((localMs) => localMs <= toMs + DAY_MS)
      .map((localMs) => localMs - offsetAt(localMs - offsetAt(fromMs)))
      .filter((timeMs) => timeMs <= toMs);
    return {
      xName: '',
      xRange: [fromMs, toMs],
      xTicks,
      xLabel: (timeMs) => (stepMs < DAY_MS ? this.minute(timeMs).slice(5) : this.day(timeMs)),
    };
  }
}
