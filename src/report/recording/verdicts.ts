/** Judges a recording against a table of limits. */
import { scaleOf } from '../../circuit/units';
import { groupBy } from '../../core/groups';
import { pickSettings } from '../../core/settings';
import { sum } from '../../dsp/tools/numbers';
import { LimitChecker } from '../../quality/limits/checker';
import type { LimitCheck } from '../../quality/limits/checks';
import { statusOf } from '../../quality/limits/monitor';
import { LIMIT_FIELDS, type LimitSettings } from '../../quality/limits/settings';
import type { Metrics } from '../../quality/metrics/metrics';
import { type Aggregate, aggregateOf } from '../../quality/quantities/aggregate';
import { joinAggregates } from '../../quality/quantities/join';
import {
  FREQUENCY_MEAN_MS,
  type FrequencyValue,
  ShortValues,
  withFrequencies,
} from '../../quality/quantities/short-values';
import { type Criterion, MIN_COVERAGE, bySeverity } from '../../quality/standards/judge';
import { Period, type TenMinuteValue } from '../../quality/standards/period';
import { rulesOf } from '../../quality/standards/rules';
import type { LimitTable } from '../../quality/standards/tables';
import { SLOT_MS } from '../../time/slot-clock';
import { startOfStep } from '../../time/timestamps';

/** The windows that wait to be joined into their slot. */
const MAX_WAITING = 50;

export interface Verdict extends Omit<LimitCheck, 'week' | 'margin'> {
  /** The worst 200 ms value. */
  worst: number | null;
  /** The % of the 10-minute values that kept the limit, or for the frequency of the 10 s values. A shorter file is one value. */
  share: number | null;
  /** What decides, if the file has such values: the worst of the standard's rules for this limit. */
  criterion?: Criterion;
}

export interface Verdicts {
  table: string;
  basis: LimitTable['basis'];
  status: 'within' | 'exceeded' | 'incomplete' | 'flagged';
  covers: string[];
  checks: Verdict[];
  note?: string;
}

const keyOf = ({ channel, quantity }: LimitCheck): string => `${quantity} ${channel}`;

/** Gathers a recording's 10-minute values, as the history would. */
class Slots {
  private readonly closed: TenMinuteValue[] = [];
  private open: Aggregate[] = [];
  private startMs = NaN;
  private readonly shortValues = new ShortValues();
  private readonly frequencies: FrequencyValue[] = [];

  add(metrics: Metrics): void {
    const window = aggregateOf(metrics);
    const startMs = startOfStep((window.startMs + window.untilMs) / 2, SLOT_MS);
    if (startMs !== this.startMs) this.close();
    this.startMs = startMs;
    this.open.push(window);
    if (this.open.length > MAX_WAITING) this.open = [joinAggregates(startMs, this.open)];
    this.frequencies.push(
      ...this.shortValues.push({ ...window, channels: [] }).filter((value) => value.kind === 'frequency'),
    );
  }

  finish(): TenMinuteValue[] {
    this.close();
    const bySlot = groupBy(this.frequencies, ({ timeMs }) => startOfStep(timeMs, SLOT_MS));
    return this.closed.map((slot) => ({
      ...slot,
      frequencies: withFrequencies(undefined, bySlot.get(slot.startMs) ?? []),
    }));
  }

  private close(): void {
    if (this.open.length) this.closed.push(joinAggregates(this.startMs, this.open.splice(0)));
  }
}

export class VerdictTally {
  private readonly checkers: Record<'window' | 'whole', LimitChecker>;
  private readonly slots = new Slots();
  private readonly worst = new Map<string, number>();

  /** Throws if the settings give no usable table. */
  constructor(given: Omit<Partial<LimitSettings>, 'channels'>) {
    const settings = pickSettings(LIMIT_FIELDS, { ...given, channels: undefined });
    this.checkers = { window: new LimitChecker(settings), whole: new LimitChecker(settings) };
  }

  add(metrics: Metrics): void {
    this.slots.add(metrics);
    for (const check of metrics.flagged ? [] : this.checkers.window.push(metrics).checks)
      if (check.value !== null) this.worst.set(keyOf(check), Math.max(check.value, this.worst.get(keyOf(check)) ?? 0));
  }

  /** `whole` gives each check its value. That decides where the file is too short for the standard's own values. */
  verdicts(whole: Metrics): Verdicts {
    const { checks: all, covers, note } = this.checkers.whole.push(whole);
    const { table } = this.checkers.whole;
    const slots = this.slots.finish();
    const period = new Period(
      { fromMs: slots[0].startMs, toMs: slots[slots.length - 1].startMs + SLOT_MS, slots },
      true,
    );
    const level = all.find(({ quantity }) => quantity === 'voltage');
    const nominalVolts = level?.nominal && level.nominal * scaleOf(level.nominalUnit);
    const rules = rulesOf(table, { nominalVolts }).filter(
      ({ values }) => values === '10 s' || (values === '10 min' && whole.duration >= 0.99 * SLOT_MS),
    );
    const judgedMs = ({ values }: Criterion): number =>
      values === '10 s'
        ? FREQUENCY_MEAN_MS * slots.flatMap(({ frequencies = [] }) => frequencies).filter(Number.isFinite).length
        : sum(period.judged.map(({ measuredMs, flaggedMs }) => measuredMs - flaggedMs));
    const checks = all.map((check): Verdict => {
      const { week: _week, margin, ...rest } = check;
      const criteria = rules
        .filter(({ quantity }) => quantity === check.quantity)
        .map((rule) => period.judge(rule, check.channel, table, () => nominalVolts))
        .filter(({ share }) => share !== null);
      const worst = this.worst.get(keyOf(check)) ?? null;
      const criterion = criteria.toSorted(bySeverity).at(0);
      // Values that leave out part of the file cannot excuse its mean.
      const isUnproven =
        check.status === 'exceeded' &&
        criterion?.status === 'met' &&
        judgedMs(criterion) < MIN_COVERAGE * whole.duration;
      if (!criterion || whole.flagged || isUnproven)
        return { ...rest, worst, share: margin === null || whole.flagged ? null : check.status === 'within' ? 100 : 0 };
      return {
        ...rest,
        status: criterion.status === 'not-met' ? 'exceeded' : 'within',
        worst,
        share: criteria[0].share,
        criterion,
      };
    });
    return { table: table.label, basis: table.basis, covers, status: statusOf(checks), checks, ...(note && { note }) };
  }
}
