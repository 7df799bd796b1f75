import { sum } from '../../dsp/numbers';
import { type Criterion, type CriterionStatus, worstStatus } from '../../quality/standards/judge';
import { surveyOf } from '../../quality/standards/survey';
import { SLOT_MS } from '../../time/slot-clock';
import { startOfStep } from '../../time/timestamps';
import type { Query } from '../query';
import type { StreamSnapshot } from '../store/snapshot';
import { Overview } from './overview';
import { surveyPage } from './page';
import { outageMsOf, verdictOf } from './verdict';
import { type JudgedWeek, weekCountOf, weeksOf, worstOfWeeks } from './weeks';

/** A period's report: its criteria, and its page. */

const MAX_EVENTS = 100_000;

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
  notes: string[];
  html: string;
}

/** A window lies whole in the slot of its middle, so the slots may hold a little more than their time. */
const percentOf = (measuredMs: number, periodMs: number): number => Math.min(100, (100 * measuredMs) / periodMs);

export function reportOf(name: string, stream: StreamSnapshot, query: Query): Report {
  const [fromMs, toMs] = [startOfStep(query.fromMs, SLOT_MS), SLOT_MS * Math.ceil(query.toMs / SLOT_MS)];
  const periodMs = toMs - fromMs;
  const overview = new Overview(fromMs);
  const weeks = Array.from(weeksOf(stream, fromMs, toMs, query.standard === 'ieee519'), (week): JudgedWeek => {
    const { fromMs: from, toMs: to, slots } = week.values;
    const survey = surveyOf(week, query);
    overview.add(week, survey);
    return { ...survey, from, to, measured: percentOf(sum(slots.map(({ measuredMs }) => measuredMs)), to - from) };
  });
  const newest = weeks.findLast(({ measured }) => measured) ?? weeks[0];
  const criteria = worstOfWeeks(weeks, weekCountOf(fromMs, toMs));
  const events = stream.events(fromMs, toMs, MAX_EVENTS, 0);
  const { status, reason, doubts } = verdictOf({
    criteria,
    weeks,
    overview,
    periodMs,
    outageMs: outageMsOf(overview, events, toMs),
  });
  const report = {
    status,
    reason,
    standard: (weeks.find(({ tables }) => tables.voltage?.ownLimits) ?? newest).title,
    from: fromMs,
    to: toMs,
    measured: percentOf(overview.measuredMs, periodMs),
    flagged: percentOf(overview.counts.disturbed * SLOT_MS, periodMs),
    criteria,
    weeks: weeks.map((week) => ({
      from: week.from,
      to: week.to,
      measured: week.measured,
      status: worstStatus(week.criteria),
      notMet: [
        ...new Set(week.criteria.flatMap((criterion) => (criterion.status === 'not-met' ? criterion.quantity : []))),
      ],
    })),
    notes: [...new Set([...doubts, ...weeks.flatMap(({ notes }) => notes)])],
  };
  return { ...report, html: surveyPage({ name, report, overview, events, survey: newest, query }) };
}
