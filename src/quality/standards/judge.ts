import { significant } from '../../dsp/tools/numbers';
import { SLOT_MS } from '../../time/slot-clock';

/** The one judge: which 10-minute values count, whether a value keeps a limit, and whether enough of them did. */

/** A criterion can be met only if this share of its values was judged, leaving aside those that an event flagged. */
export const MIN_COVERAGE = 0.95;
/** Nor can it if events flagged more than this share. */
const MAX_DISTURBED_SHARE = 0.5;
/** A value that equals its limit must not fail by rounding. */
const ROUNDING = 1 + 1e-6;

export type CriterionStatus = 'met' | 'not-met' | 'incomplete';

export interface Rule {
  quantity: string;
  /** What is judged: "10 min", "10 s" or "2 h" values, or each day's 99th percentile of its "3 s" values. */
  values: '10 min' | '10 s' | '2 h' | '3 s';
  /** The highest allowed value, and for the voltage and frequency also the lowest. They are then in % off the nominal value. */
  limit: number;
  lowerLimit?: number;
  unit: string;
  /** The % of the values that must keep the limit. */
  required: number;
  /** The limit is the user's, not the standard's. */
  own?: true;
}

export interface Outcome {
  /** The % of the judged values that kept the limit. `null` if there were none. */
  share: number | null;
  status: CriterionStatus;
  /** The % of the period's values that were judged. */
  coverage: number;
  /** The value that `required` % of them kept. With a lower limit, it is the furthest from nominal, either way. */
  value: number | null;
  /** The same in % of the limit on its side. */
  usage: number | null;
  /** The stored values are too coarse to tell on which side of the limit they lie. */
  tooClose?: true;
}

export interface Criterion extends Rule, Outcome {
  /** `null` for what belongs to all phases. */
  channel: string | null;
}

/** How many values a period has, and how many of them an event flagged. */
export interface Counts {
  readonly all: number;
  readonly disturbed: number;
  /** The share of its own time that a judged value has data for, on average. */
  readonly filled?: number;
}

/** Whether the flags tell of an event. It takes its whole slot out of the statistics, and is counted in its place. */
export const isDisturbed = (flags: readonly string[]): boolean =>
  flags.some((flag) => flag === 'dip' || flag === 'swell' || flag === 'interruption');

/** Whether a slot with `cleanMs` of unflagged data gives a 10-minute value. */
export const isJudged = (disturbed: boolean, cleanMs: number): boolean => !disturbed && 2 * cleanMs >= SLOT_MS;

export const keeps = ({ limit, lowerLimit = -limit }: Pick<Rule, 'limit' | 'lowerLimit'>, value: number): boolean =>
  value <= limit * ROUNDING && value >= lowerLimit * ROUNDING;

/** The value that `percent` of them keep. NaN if there are none. */
export const percentile = (values: readonly number[], percent: number): number =>
  new Float64Array(values).sort().at(Math.max(0, Math.ceil((percent * values.length) / 100 - 1e-9) - 1)) ?? NaN;

/** `series` has NaN for what is not known. */
export function judge(rule: Rule, series: readonly number[], { all, disturbed, filled = 1 }: Counts): Outcome {
  const { limit, lowerLimit = -limit, required } = rule;
  const values = series.filter((value) => !Number.isNaN(value));
  const count = values.length;
  if (!count) return { share: null, status: 'incomplete', coverage: 0, value: null, usage: null };
  const beyond = values.filter((value) => !keeps(rule, value)).length;
  const expected = Math.max(count, all - disturbed);
  const isCovered = filled * count >= MIN_COVERAGE * expected && disturbed <= MAX_DISTURBED_SHARE * all;
  // With too few values it still fails, if the missing ones could not have saved it.
  const fails = 100 * beyond > (100 - required + 1e-9) * (isCovered ? count : expected);
  const size = percentile(values.map(Math.abs), required);
  const usage =
    lowerLimit === -limit
      ? size / limit
      : percentile(
          values.map((value) => value / (value < 0 ? lowerLimit : limit)),
          required,
        );
  return {
    share: (100 * (count - beyond)) / count,
    status: fails ? 'not-met' : isCovered ? 'met' : 'incomplete',
    coverage: Math.min(100, (100 * filled * count) / all || 0),
    value: significant(size, 5),
    usage: significant(100 * usage, 5),
  };
}

const WORST_FIRST = ['not-met', 'incomplete', 'met'] as const;

export const worstStatus = (outcomes: readonly Pick<Outcome, 'status'>[]): CriterionStatus =>
  WORST_FIRST.find((status) => outcomes.some((outcome) => outcome.status === status)) ?? 'incomplete';

/** For sorting: the worst comes first. */
export const bySeverity = (a: Outcome, b: Outcome): number =>
  WORST_FIRST.indexOf(a.status) - WORST_FIRST.indexOf(b.status) || (b.usage ?? 0) - (a.usage ?? 0);
