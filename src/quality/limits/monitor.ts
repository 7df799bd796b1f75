import { withFields } from '../../core/copy';
import { readOptions } from '../../core/settings';
import type { Stage } from '../../core/stage';
import { SLOT_MS } from '../../time/slot-clock';
import { type AnyMetrics, type Metrics, checkMetrics } from '../metrics/metrics';
import type { Alarm } from './alarm';
import { AlarmLatch } from './alarm-latch';
import { LimitChecker } from './checker';
import type { LimitCheck } from './checks';
import { LIMIT_FIELDS, type LimitOptions, type LimitSettings } from './settings';
import { Week, type WeekState } from './week';

/** A window's metrics with the result of checking them against the limits. */
export type LimitReport<Window extends AnyMetrics = Metrics> = Window & {
  limits: {
    /** The name of the table, such as "EN 50160:2010". */
    table: string;
    /** The verdict over all checks. `incomplete`: nothing is exceeded, but something was not measured. */
    status: 'within' | 'exceeded' | 'incomplete' | 'flagged';
    /** What the verdict covers: any of "harmonics", "thd", "tdd", "unbalance", "voltage" and "frequency". Never flicker. */
    covers: string[];
    /** True while the alarm is raised. */
    alarm: boolean;
    /** How many 10-minute values the checks' `week` rests on. A full week has 1008. */
    weekValues: number;
    checks: LimitCheck[];
    /** Says what could not be checked, and why. It is also added to the metrics' `note`. */
    note?: string;
    /** Your own limits, where they change a standard's for the voltage. The history's reports follow them. */
    ownLimits?: string;
  };
};

/** The longest time that one snapshot can stand for. After a longer pause it counts only for its own duration. */
const MAX_SNAPSHOT_STEP_MS = SLOT_MS;

/** The status of a whole set of checks. */
export function statusOf(checks: readonly Pick<LimitCheck, 'status'>[]): LimitReport['limits']['status'] {
  const has = (status: LimitCheck['status']): boolean => checks.some((check) => check.status === status);
  return has('flagged')
    ? 'flagged'
    : has('exceeded')
      ? 'exceeded'
      : has('not-measured') || !checks.length
        ? 'incomplete'
        : 'within';
}

/** Checks one stream's metrics against a table of limits, raises an alarm, and keeps a week of statistics. */
export class LimitMonitor implements Stage<
  AnyMetrics,
  { report: LimitReport<AnyMetrics>; alarm?: Alarm },
  { alarm?: Alarm }
> {
  private readonly settings: LimitSettings;
  private readonly checker: LimitChecker;
  private readonly latch: AlarmLatch;
  private readonly week: Week;
  private previous = { endMs: Infinity, sparse: false };

  /**
   * @param options The table, any limits of your own, and the alarm's settings. The default table is EN 50160.
   * @param storedWeek An earlier monitor's `weekState`, to continue its statistics.
   * @throws Error if an option is unknown or invalid, the options give no usable table, or `storedWeek` cannot be read.
   */
  constructor(options: LimitOptions = {}, storedWeek?: unknown) {
    this.settings = readOptions(LIMIT_FIELDS, options);
    this.checker = new LimitChecker(this.settings);
    this.latch = new AlarmLatch(this.settings.delay, this.settings.hysteresis, () => this.checker.table.label);
    this.week = new Week(storedWeek);
  }

  /** The week's statistics as plain JSON, to store and pass to a later constructor. `undefined` until there are any. */
  get weekState(): WeekState | undefined {
    return this.week.state;
  }

  /**
   * Checks the next window. A flagged window does not count, and an event takes its ten minutes out of the week.
   * @param metrics One result of an `Aggregator`.
   * @returns The `report`, and an `alarm` if this window raised or cleared it.
   * @throws Error if the metrics are invalid or lack a named channel, or the table lacks its demand current. The monitor is then unchanged.
   */
  push<Window extends AnyMetrics>(metrics: Window): { report: LimitReport<Window>; alarm?: Alarm } {
    checkMetrics(metrics);
    const { checks, covers, note } = this.checker.push(metrics);
    const { time, duration, flagged } = metrics;
    const weightMs = this.weightOf(time + duration, duration);
    // Filters and loads are still starting up in a stream's first window, so the delay counts from its end.
    const alarm =
      flagged || metrics.first || (metrics.source && !checks.length)
        ? undefined
        : this.latch.push(checks, time, time + duration, weightMs);
    // The frequency's and signalling's criteria are for values of seconds, so 10-minute values would flatter them.
    this.week.push(
      checks.filter(({ quantity }) => quantity !== 'frequency' && quantity !== 'signalling'),
      metrics,
      weightMs,
      this.checker.table.basis,
    );
    for (const check of checks) check.week = this.week.shareOf(check);
    const { label, quantity, ownLimits } = this.checker.table;
    const limits = {
      table: label,
      covers,
      status: statusOf(checks),
      alarm: this.latch.raised,
      weekValues: this.week.valueCount,
      checks,
      ...(note && { note }),
      ...(ownLimits && quantity === 'voltage' && { ownLimits: ownLimits.text }),
    };
    return {
      report: withFields(metrics, note ? { note: [metrics.note, note].filter(Boolean).join(' '), limits } : { limits }),
      alarm,
    };
  }

  /**
   * Ends the stream. The week's statistics are kept.
   * @returns An `alarm` that is cleared and marked `incomplete`, if one was raised.
   */
  flush(): { alarm?: Alarm } {
    const alarm = this.latch.abandon(this.previous.endMs);
    this.previous = { endMs: Infinity, sparse: false };
    return { alarm };
  }

  /**
   * The time that a window stands for: its duration, or the time since the previous window if the meter sends
   * snapshots.
   * Two holes in a row mean snapshots. A single hole is loss.
   */
  private weightOf(endMs: number, durationMs: number): number {
    const stepMs = endMs - this.previous.endMs;
    const sparse = stepMs > 1.5 * durationMs && stepMs <= MAX_SNAPSHOT_STEP_MS;
    const weightMs = sparse && this.previous.sparse ? stepMs : durationMs;
    this.previous = { endMs, sparse };
    return weightMs;
  }
}
