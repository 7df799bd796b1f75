import { scaleOf } from '../../circuit/units';
import { median, sum } from '../../dsp/tools/numbers';
import { worstStatus } from '../../quality/standards/judge';
import { surveyOf } from '../../quality/standards/survey';
import { SLOT_MS } from '../../time/slot-clock';
import { type Query, wholeSlotsOf } from '../query';
import { WITHOUT_CHANNELS } from '../store/slots';
import type { StreamSnapshot } from '../store/snapshot';
import { Overview } from './overview';
import { surveyPage } from './page';
import { MAX_OUTAGE_SHARE, outageMsOf, type Report, verdictOf } from './verdict';
import { type JudgedWeek, weekCountOf, weeksOf, worstOfWeeks } from './weeks';

/** A period's report: its criteria, and its page. */

const MAX_EVENTS = 100_000;

/** A window lies whole in the slot of its middle, so the slots may hold a little more than their time. */
const percentOf = (measuredMs: number, periodMs: number): number => Math.min(100, (100 * measuredMs) / periodMs);

const readingsNote = (counts: readonly number[]): string[] =>
  counts.length
    ? [
        `The report rests on the meter’s readings. A 10-minute value had ${median(counts)} as a rule, and at least ${counts.reduce((a, b) => Math.min(a, b))}. Readings cannot show a dip.`,
      ]
    : [];

export function reportOf(name: string, stream: StreamSnapshot, query: Query): Report {
  const [fromMs, toMs] = wholeSlotsOf(query);
  const periodMs = toMs - fromMs;
  const { firstMs = 0, lastMs = 0 } = stream.extent ?? {};
  const nominalVolts =
    query.nominal && query.nominal * scaleOf([...stream.slots(lastMs, lastMs + 1, WITHOUT_CHANNELS)].at(0)?.unit);
  const overview = new Overview(fromMs, Math.max(SLOT_MS, Math.min(toMs, lastMs) - Math.max(fromMs, firstMs)));
  const weeks = Array.from(weeksOf(stream, fromMs, toMs, query.standard === 'ieee519'), (week): JudgedWeek => {
    const { fromMs: from, toMs: to, slots } = week.values;
    const survey = surveyOf(week, { ...query, nominalVolts });
    overview.add(week, survey);
    const interruptedMs = sum(slots.map(({ flags, flaggedMs }) => (flags.includes('interruption') ? flaggedMs : 0)));
    const outageMs = outageMsOf({ interruptedMs }, stream.events(from, to, MAX_EVENTS, 0), to);
    return {
      ...survey,
      from,
      to,
      hasLongOutage: outageMs > MAX_OUTAGE_SHARE * (to - from),
      measured: percentOf(sum(slots.map(({ measuredMs }) => measuredMs)), to - from),
    };
  });
  const newest = weeks.findLast(({ measured }) => measured) ?? weeks[0];
  const criteria = worstOfWeeks(weeks, weekCountOf(fromMs, toMs));
  const events = stream.events(fromMs, toMs, MAX_EVENTS, 0).filter(({ type }) => type !== 'capture');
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
      status: worstStatus(week.hasLongOutage ? [...week.criteria, { status: 'incomplete' }] : week.criteria),
      notMet: [
        ...new Set(week.criteria.flatMap((criterion) => (criterion.status === 'not-met' ? criterion.quantity : []))),
      ],
    })),
    voltageOutside: overview.evidence.outside,
    notes: [...new Set([...doubts, ...readingsNote(overview.readings), ...weeks.flatMap(({ notes }) => notes)])],
  };
  return { ...report, html: surveyPage({ name, report, overview, events, survey: newest, query }) };
}
