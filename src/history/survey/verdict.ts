import { groupBy } from '../../core/groups';
import { capitalised, sentencesOf } from '../../core/text';
import { sum } from '../../dsp/tools/numbers';
import type { VoltageEvent } from '../../quality/event';
import { type Criterion, type CriterionStatus, bySeverity, worstStatus } from '../../quality/standards/judge';
import { MAX_SHORT_INTERRUPTION_MS } from '../../report/event-tables';
import { durationText, fixed, limitText, shareText } from '../../report/format';
import { namesOf } from '../../report/sheet';
import { SLOT_MS } from '../../time/slot-clock';
import { WEEK_MS } from '../../time/timestamps';
import { phaseName } from './criteria-tables';
import type { VoltageValue } from './evidence';
import type { Overview } from './overview';
import type { JudgedWeek } from './weeks';

/** A period's verdict, and its reason in a sentence. */

/** A period of this share of a week is one, also across a change to summer time. */
const MIN_WEEK_SHARE = 0.99;
/** With the supply off for more than this share of a week, nothing can be called met. */
export const MAX_OUTAGE_SHARE = 0.05;

export interface Report {
  status: CriterionStatus;
  /** Why, in a sentence or two. */
  reason: string;
  standard: string;
  /** The period, widened to whole 10-minute slots. */
  from: number;
  to: number;
  /** The % of the period that has data, and that an event flagged. */
  measured: number;
  flagged: number;
  /** Each as it was in its worst week. */
  criteria: Criterion[];
  weeks: { from: number; to: number; measured: number; status: CriterionStatus; notMet: string[] }[];
  /** Each 10-minute value outside EN 50160's usual band. */
  voltageOutside: VoltageValue[];
  notes: string[];
  html: string;
}

/** The time with no supply. The events tell it exactly, but only if an events node has seen them begin and end. */
export function outageMsOf(
  { interruptedMs }: Pick<Overview, 'interruptedMs'>,
  events: readonly VoltageEvent[],
  toMs: number,
): number {
  const lengths = events.flatMap(({ type, time, duration }) =>
    type === 'interruption' && duration !== null ? Math.min(duration, toMs - time) : [],
  );
  return interruptedMs > sum(lengths) + 2 * SLOT_MS * lengths.length ? interruptedMs : sum(lengths);
}

interface Facts {
  readonly criteria: readonly Criterion[];
  readonly weeks: readonly JudgedWeek[];
  readonly overview: Overview;
  readonly periodMs: number;
  readonly outageMs: number;
}

function failureText({ criteria, weeks, overview }: Facts): string {
  const failed = criteria.filter(({ status }) => status === 'not-met').sort(bySeverity);
  const [worst] = failed;
  const { quantity, channel, values, required, share, value, unit } = worst;
  const isOfCurrent = (criterion: Criterion): boolean =>
    overview.phases.get(criterion.channel ?? '')?.role === 'current';
  const subject = `${capitalised(namesOf([quantity]))}${isOfCurrent(worst) ? ' of the current' : ''}${channel === null ? '' : ` on ${phaseName(overview.phases, channel)}`}`;
  const limit = `its limit (${limitText(worst)})`;
  const fact =
    values === '3 s'
      ? `reached ${fixed(value, 2, unit)} as a day’s 99th percentile, over ${limit}`
      : `was within ${limit} in ${shareText(share)} of the ${values} values, where ${required} % are required`;
  const failedWeeks = weeks.filter((week) => worstStatus(week.criteria) === 'not-met');
  const others = Array.from(
    groupBy(
      failed.filter((other) => other.quantity !== quantity || isOfCurrent(other) !== isOfCurrent(worst)),
      isOfCurrent,
    ),
    ([ofCurrent, set]) =>
      `${namesOf(set.map((other) => other.quantity))}${ofCurrent ? ' of the current' : isOfCurrent(worst) ? ' of the voltage' : ''}`,
  );
  return `${subject} ${fact}${others.length ? `; also not met: ${others.join(', and ')}` : ''}.${weeks.length > 1 ? ` ${failedWeeks.length} of ${weeks.length} weeks failed.` : ''}`;
}

/** `doubts` are what keeps the period from being met, whatever its criteria say. */
export function verdictOf(facts: Facts): { status: CriterionStatus; reason: string; doubts: string[] } {
  const { criteria, overview, periodMs, outageMs } = facts;
  const outage =
    outageMs > MAX_SHORT_INTERRUPTION_MS && `The supply was off for ${durationText(outageMs)}, which is not judged.`;
  const doubts = overview.measuredMs
    ? sentencesOf([
        !overview.phasesOf('voltage').length &&
          'None of the channels is known to be a voltage. Set units in the meter node.',
        periodMs < MIN_WEEK_SHARE * WEEK_MS &&
          `The period of ${durationText(periodMs)} is shorter than the week that the standard asks for.`,
        facts.weeks.some(({ hasLongOutage }) => hasLongOutage) && outage,
      ])
    : ['The history has no metrics of this stream in this period.'];
  const status = worstStatus(doubts.length ? [...criteria, { status: 'incomplete' }] : criteria);
  const open = criteria.filter((criterion) => criterion.status === 'incomplete').map(({ quantity }) => quantity);
  const met = criteria.map(({ quantity }) => quantity).filter((quantity) => !open.includes(quantity));
  const reasonFor = {
    met: () =>
      `All ${criteria.length} criteria are met${facts.weeks.length > 1 ? ` in each of the ${facts.weeks.length} weeks` : ''}.`,
    'not-met': () => failureText(facts),
    incomplete: () =>
      doubts.at(0) ??
      `${met.length ? `Met: ${namesOf(met)}.` : 'No criterion has failed.'} The ${overview.readings.length ? 'meter’s readings' : 'data'} cannot decide ${namesOf(open)}.`,
  };
  return { status, reason: sentencesOf([...new Set([reasonFor[status](), outage])]).join(' '), doubts };
}
