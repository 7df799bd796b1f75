/** A period's report: its criteria, and its page. */
import { SLOT_MS } from '../../time/slot-clock';
import { DAY_MS } from '../../time/timestamps';
import type { Query } from '../query';
import type { StreamSnapshot } from '../store/snapshot';
import { type Criterion, type CriterionStatus, statusOf } from './criterion';
import { judgeEn50160 } from './en50160';
import { judgeIeee519 } from './ieee519';
import { surveyPage } from './page';
import { Period } from './period';

const MAX_EVENTS = 100_000;

export interface Report {
  status: CriterionStatus;
  standard: string;
  /** The period, widened to whole 10-minute slots. */
  from: number;
  to: number;
  /** The % of the period that has data, and that an event flagged. */
  measured: number;
  flagged: number;
  criteria: Criterion[];
  notes: string[];
  html: string;
}

export function reportOf(name: string, stream: StreamSnapshot, query: Query): Report {
  const [fromMs, toMs] = [SLOT_MS * Math.floor(query.fromMs / SLOT_MS), SLOT_MS * Math.ceil(query.toMs / SLOT_MS)];
  const period = new Period(stream, fromMs, toMs);
  const flicker = stream.flicker(fromMs, toMs);
  const judgement =
    query.standard === 'en50160'
      ? judgeEn50160(period, flicker, query)
      : judgeIeee519(period, stream.days(fromMs - DAY_MS, toMs), query);
  const { title, criteria } = judgement;
  const hasVoltage = period.phases('voltage').length > 0;
  const status = statusOf(criteria);
  const notes = [
    ...(period.measuredMs ? [] : ['The history has no metrics of this stream in this period.']),
    ...(period.measuredMs && !hasVoltage
      ? ['None of the channels is known to be a voltage. Set units in the meter node.']
      : []),
    ...judgement.notes,
  ];
  const report = {
    status: status === 'met' && !hasVoltage ? 'incomplete' : status,
    standard: title,
    from: fromMs,
    to: toMs,
    measured: (100 * period.measuredMs) / (toMs - fromMs),
    flagged: (100 * period.counts.disturbed) / period.counts.all,
    criteria,
    notes,
  };
  const events = stream.events(fromMs, toMs, MAX_EVENTS, 0);
  return {
    ...report,
    html: surveyPage({ name, report, period, flicker, events, nominal: judgement.nominal, timeZone: query.timeZone }),
  };
}
