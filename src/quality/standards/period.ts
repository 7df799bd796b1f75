import type { ChannelKind } from '../../circuit/units';
import { groupBy } from '../../core/groups';
import type { Installation } from '../../core/installation';
import { mean, median } from '../../dsp/tools/numbers';
import { SLOT_MS } from '../../time/slot-clock';
import { DAY_MS } from '../../time/timestamps';
import { pltOf, PST_PER_PLT } from '../flicker/severity';
import { type Aggregate, type ChannelAggregate, meanOf } from '../quantities/aggregate';
import { FREQUENCY_MEAN_MS, signallingKey, VERY_SHORT_MS } from '../quantities/short-values';
import { type Counts, type Criterion, isDisturbed, isJudged, judge, keeps, type Outcome, type Rule } from './judge';
import {
  type Distortion,
  distortionInAggregate,
  knownValue,
  orderLevel,
  orderOf,
  percentOff,
  totalLevel,
} from './levels';
import { nominalFrequencyOf } from './nominal';
import type { LimitTable } from './tables';
import { CLASS_SPREAD, percentile99, type UpperHistogram } from './upper-histogram';

/** The values of up to about a week, and the series that each rule judges among them. */

const PLT_MS = PST_PER_PLT * SLOT_MS;
const TENS_PER_SLOT = SLOT_MS / FREQUENCY_MEAN_MS;
const DAY_VALUES = DAY_MS / VERY_SHORT_MS;
/** A day counts if it has this share of its 3 s values. */
const MIN_DAY_SHARE = 0.9;

export interface TenMinuteValue extends Aggregate {
  /** The 10 s values in their places, with NaN for a missing one. */
  readonly frequencies?: readonly number[];
}

export interface PstValue {
  readonly startMs: number;
  readonly channel: string;
  readonly durationMs: number;
  readonly flagged: number;
  readonly pst: number | null;
}

/** One phase's 3 s values on one day of UTC: a voltage's in %, and a current's in amperes. */
export interface DayValues {
  readonly startMs: number;
  readonly channel: string;
  readonly count: number;
  /** Of the total distortion, and then of the orders from 2. */
  readonly histograms: readonly UpperHistogram[];
}

export interface PeriodValues {
  /** Multiples of ten minutes. */
  readonly fromMs: number;
  readonly toMs: number;
  readonly slots: readonly TenMinuteValue[];
  readonly flicker?: readonly PstValue[];
  readonly days?: readonly DayValues[];
}

/** The nominal voltage at the time of a slot, in V. */
export type NominalOf = (slot: Aggregate) => number | undefined;

export const isJudgedSlot = ({ flags, measuredMs, flaggedMs }: Aggregate): boolean =>
  isJudged(isDisturbed(flags), measuredMs - flaggedMs);

export class Period {
  readonly counts: Required<Counts>;
  readonly judged: readonly TenMinuteValue[];
  /** Each phase as it was last seen. */
  private readonly newest = new Map<string, ChannelAggregate>();
  /** Each channel's judged values. */
  private readonly series: Map<string, { slot: Aggregate; channel: ChannelAggregate; distortion: Distortion }[]>;

  /** With `isAsMeasured`, only the values that there are count, as in a recording. Otherwise the period asks for all. */
  constructor(
    readonly values: PeriodValues,
    private readonly isAsMeasured = false,
  ) {
    const { fromMs, toMs, slots } = values;
    this.judged = slots.filter(isJudgedSlot);
    this.counts = {
      all: (toMs - fromMs) / SLOT_MS,
      disturbed: slots.filter(({ flags }) => isDisturbed(flags)).length,
      // A window lies whole in the slot of its middle, so one slot may have more than its length and the next less.
      filled: Math.min(1, mean(this.judged.map(({ measuredMs }) => measuredMs)) / SLOT_MS || 1),
    };
    for (const channel of slots.flatMap(({ channels }) => channels))
      if (channel.role) this.newest.set(channel.name, channel);
    const entries = this.judged.flatMap((slot) =>
      slot.channels.map((channel) => ({ slot, channel, distortion: distortionInAggregate(channel) })),
    );
    this.series = groupBy(entries, ({ channel }) => channel.name);
  }

  /** As it was at the period's end. */
  get installation(): Installation | undefined {
    return this.values.slots.at(-1)?.installation;
  }

  get hasReadings(): boolean {
    return this.values.slots.some(({ values }) => values.readings);
  }

  get isLineToLine(): boolean {
    return this.phases('voltage').some(({ conductor }) => conductor.includes('–'));
  }

  phases(role: ChannelKind): ChannelAggregate[] {
    return [...this.newest.values()].filter((phase) => phase.role === role);
  }

  /** The usual value of a quantity of a channel, or with `null` of the stream. NaN if there is none. */
  median(channel: string | null, quantity: string): number {
    const parts = channel === null ? this.judged : this.seriesOf(channel).map((entry) => entry.channel);
    return median(parts.map((part) => meanOf(part, quantity)).filter(Number.isFinite)) ?? NaN;
  }

  /** The 10-minute values of one order, as a table would judge them. */
  orderLevels(channel: string, order: number, table: LimitTable): number[] {
    return this.seriesOf(channel).map(({ distortion }) => orderLevel(distortion, order, table));
  }

  /** `channel` is `null` for the frequency and the unbalance. */
  judge(rule: Rule, channel: string | null, table: LimitTable, nominalOf: NominalOf): Criterion {
    const outcome =
      rule.values === '10 s'
        ? this.judgeFrequency(rule)
        : rule.values === '2 h'
          ? this.judgeFlicker(rule, channel)
          : rule.values === '3 s'
            ? this.judgeDays(rule, channel, table)
            : this.outcomeOf(rule, this.tenMinuteSeries(rule, channel, table, nominalOf), this.counts);
    return { channel, ...rule, ...outcome };
  }

  private outcomeOf(rule: Rule, series: readonly number[], counts: Counts): Outcome {
    return judge(
      rule,
      series,
      this.isAsMeasured ? { all: series.filter(Number.isFinite).length, disturbed: 0 } : counts,
    );
  }

  private seriesOf(channel: string) {
    return this.series.get(channel) ?? [];
  }

  private tenMinuteSeries(
    { quantity, limit }: Rule,
    channel: string | null,
    table: LimitTable,
    nominalOf: NominalOf,
  ): number[] {
    if (channel === null) return this.judged.map((slot) => meanOf(slot, quantity));
    const order = orderOf(quantity);
    if (order) return this.orderLevels(channel, order, table);
    return this.seriesOf(channel).map((entry) =>
      quantity === 'voltage'
        ? percentOff(meanOf(entry.channel, 'rms'), nominalOf(entry.slot) ?? NaN)
        : knownValue(totalLevel(entry.distortion, quantity, table), limit),
    );
  }

  /** An event takes out only its own 10 s values. A slot of longer windows has only the bounds that they must have kept. */
  private judgeFrequency(rule: Rule): Outcome {
    const { slots } = this.values;
    const usualHz = median(slots.flatMap((slot) => meanOf(slot, 'frequency') || []));
    const series: number[] = [];
    let [disturbed, unclear] = [0, 0];
    for (const slot of slots) {
      const { frequencies, flags, values, installation } = slot;
      const off = (hertz: number): number =>
        percentOff(hertz, installation?.nominalFrequency ?? nominalFrequencyOf(usualHz) ?? NaN);
      if (isDisturbed(flags)) disturbed += frequencies?.filter(Number.isNaN).length ?? TENS_PER_SLOT;
      if (frequencies) series.push(...frequencies.map(off));
      if (frequencies || !values.frequency || !isJudgedSlot(slot)) continue;
      const [low, , high] = values.frequency.map(off);
      const isClear = (keeps(rule, low) && keeps(rule, high)) || low > rule.limit || high < (rule.lowerLimit ?? 0);
      if (isClear) series.push(...new Array<number>(TENS_PER_SLOT).fill(high > -low ? high : low));
      else unclear += TENS_PER_SLOT;
    }
    const filled = slots.some(({ frequencies }) => frequencies) ? 1 : this.counts.filled;
    const counts = { all: TENS_PER_SLOT * this.counts.all, disturbed, filled };
    const outcome = this.outcomeOf(rule, series, counts);
    const worstCase = unclear ? judge(rule, series.concat(new Array<number>(unclear).fill(Infinity)), counts) : outcome;
    return outcome.status === 'met' && worstCase.status !== 'met' ? { ...outcome, status: 'incomplete' } : outcome;
  }

  /** Plt for each two hours from an even hour of UTC, from its twelve Pst. */
  private judgeFlicker(rule: Rule, channel: string | null): Outcome {
    const { fromMs, toMs, flicker = [] } = this.values;
    const [first, end] = [Math.ceil(fromMs / PLT_MS), Math.floor(toMs / PLT_MS)];
    const blocks = groupBy(
      flicker.filter((value) => value.channel === channel && Math.abs(value.durationMs - SLOT_MS) < 1000),
      ({ startMs }) => Math.floor((startMs + SLOT_MS / 2) / PLT_MS),
    );
    const whole = [...blocks].flatMap(([index, block]) =>
      index >= first && index < end && block.length === PST_PER_PLT ? [block] : [],
    );
    const calm = whole.filter((block) => block.every(({ flagged }) => !flagged));
    // A gap flags Pst too, but only an event excuses it.
    const disturbed = Math.min(whole.length - calm.length, 2 * this.counts.disturbed);
    return judge(
      rule,
      calm.map((block) => pltOf(block.map(({ pst }) => pst ?? NaN))),
      { all: end - first, disturbed },
    );
  }

  /** Of the days of UTC that lie in the period for the most part. One that the period cuts need not be whole. */
  private judgeDays(
    rule: Rule,
    channel: string | null,
    { basis, totalOrder, demandAmperes = NaN }: LimitTable,
  ): Outcome {
    const { fromMs, toMs, days = [] } = this.values;
    const [first, end] = [fromMs, toMs].map((timeMs) => DAY_MS * Math.round(timeMs / DAY_MS));
    const index = (orderOf(rule.quantity) ?? 1) - 1;
    const isSignalling = rule.quantity === 'signalling';
    const key = isSignalling ? signallingKey(channel ?? '') : channel;
    const levels = new Map<number, number>();
    for (const { startMs, histograms, count } of days.filter(
      (day) => day.channel === key && day.startMs >= first && day.startMs < end,
    )) {
      const isWhole = count >= MIN_DAY_SHARE * DAY_VALUES;
      const value =
        (basis === 'demand' ? 100 / demandAmperes : 1) *
        percentile99(histograms[index] ?? [], isWhole ? count : DAY_VALUES);
      const level = knownValue(
        { value, isPartial: !isWhole || (!index && !isSignalling && histograms.length < totalOrder) },
        rule.limit,
      );
      if (!Number.isNaN(level)) levels.set(startMs, level);
    }
    const excused = [...new Set(first < end ? [first, end - DAY_MS] : [])].filter(
      (startMs) => !levels.has(startMs) && (startMs < fromMs || startMs + DAY_MS > toMs),
    );
    const counts = { all: (end - first) / DAY_MS - excused.length, disturbed: 0 };
    const [best, outcome, worst] = [1 / CLASS_SPREAD, 1, CLASS_SPREAD].map((factor) =>
      judge(
        rule,
        Array.from(levels.values(), (level) => factor * level),
        counts,
      ),
    );
    return best.status === worst.status ? outcome : { ...outcome, status: 'incomplete', tooClose: true };
  }
}
