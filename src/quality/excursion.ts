/** Follows dips, interruptions and swells through a series of RMS values, after IEC 61000-4-30. */
import type { EventChanges, Moment, VoltageEvent } from './event';
import { FaultLevel } from './fault-level';

/** All in % of the normal level. */
export interface Thresholds {
  readonly dip: number;
  readonly swell: number;
  readonly interruption: number;
  readonly hysteresis: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = { dip: 90, swell: 110, interruption: 5, hysteresis: 2 };

export type ExcursionType = 'dip' | 'swell' | 'interruption';

interface OpenExcursion {
  readonly start: Moment;
  readonly phases: Set<number>;
  percent: number;
  volts?: number;
  incomplete: boolean;
  readonly fault: FaultLevel;
  /** From the first time that all phases were off, to the last time that one came back. */
  off?: { start: Moment; end?: Moment };
}

/** The events on one side of the normal level. `sign` is −1 for dips and +1 for swells. */
export class Excursion {
  private open?: OpenExcursion;

  constructor(
    private readonly sign: -1 | 1,
    private readonly names: readonly string[],
    private readonly thresholds: Thresholds,
    private readonly reference: VoltageEvent['reference'],
  ) {}

  get start(): Moment | undefined {
    return this.open?.start;
  }

  /** What is going on at present, if anything. */
  get type(): ExcursionType | undefined {
    const { open } = this;
    return open && (this.sign > 0 ? 'swell' : open.off && !open.off.end ? 'interruption' : 'dip');
  }

  /** How far `percent` lies beyond the threshold. It is negative inside it. */
  beyond(percent: number): number {
    return this.sign < 0 ? this.thresholds.dip - percent : percent - this.thresholds.swell;
  }

  /** Takes the latest value of every phase. A phase that cannot be judged has NaN. */
  push(now: Moment, percents: readonly number[], changes: EventChanges, voltsOf: () => readonly number[]): void {
    const margin = this.open ? this.thresholds.hysteresis : 0;
    if (!percents.some((percent) => this.beyond(percent) > -margin)) return this.close(now, false, changes);
    const starts = !this.open;
    const open = (this.open ??= {
      start: now,
      phases: new Set(),
      percent: 100,
      incomplete: false,
      fault: new FaultLevel(this.thresholds.dip, this.thresholds.interruption),
    });
    if (this.sign < 0) open.fault.push(percents);
    const judged = percents.filter((percent) => !Number.isNaN(percent));
    percents.forEach((percent, phase) => this.beyond(percent) > 0 && open.phases.add(phase));
    open.percent = (this.sign < 0 ? Math.min : Math.max)(open.percent, ...judged);
    if (percents.includes(open.percent)) open.volts = voltsOf()[percents.indexOf(open.percent)];
    const goesOff = this.sign < 0 && this.followInterruption(open, now, Math.max(...judged));
    if (!starts && !goesOff) return;
    const { dip: _dip, incomplete: _incomplete, ...notice } = this.eventOf(open, now);
    changes.started.push({ ...notice, duration: null });
  }

  markIncomplete(): void {
    if (this.open) this.open.incomplete = true;
  }

  close(now: Moment, incomplete: boolean, changes: EventChanges): void {
    if (incomplete) this.markIncomplete();
    if (this.open) changes.ended.push({ event: this.eventOf(this.open, now), start: this.open.start, end: now });
    this.open = undefined;
  }

  /** True when the dip first turns into an interruption. */
  private followInterruption(open: OpenExcursion, now: Moment, highestPercent: number): boolean {
    const { interruption, hysteresis } = this.thresholds;
    const first = !open.off && highestPercent < interruption;
    if (highestPercent < interruption) open.off = { start: open.off?.start ?? now };
    else if (open.off && highestPercent >= interruption + hysteresis) open.off.end ??= now;
    return first;
  }

  private eventOf({ start, phases, percent, volts, incomplete, fault, off }: OpenExcursion, end: Moment): VoltageEvent {
    const between = (from: Moment, to: Moment) => ({ time: from.timeMs, duration: to.elapsedMs - from.elapsedMs });
    const rest = {
      percent,
      ...(volts !== undefined && { voltage: volts }),
      reference: this.reference,
      channels: this.names.filter((_, phase) => phases.has(phase)),
      ...(incomplete && { incomplete }),
    };
    if (!off) return { type: this.sign < 0 ? 'dip' : 'swell', ...between(start, end), ...rest };
    const dip = {
      ...between(start, end),
      ...(fault.percent !== undefined && {
        percent: fault.percent,
        channels: this.names.filter((_, phase) => fault.phases.has(phase)),
      }),
    };
    return { type: 'interruption', ...between(off.start, off.end ?? end), ...rest, dip };
  }
}
