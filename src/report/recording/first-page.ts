import { placeOf } from '../../circuit/conductors';
import { groupBy } from '../../core/groups';
import { capitalised, plural, sentencesOf } from '../../core/text';
import { orderOf } from '../../quality/standards/levels';
import { criterionName } from '../../quality/standards/names';
import { durationText, fixed, limitText, statisticText } from '../format';
import type { Markup } from '../html';
import { type Bar, type Sheet, namesOf, sheet } from '../sheet';
import type { Analysis, Summary } from './analyst';
import { VERDICTS, overview } from './tables';
import type { Verdict } from './verdicts';

/** The first page of a recording's report. */

const TONES = { within: 'good', exceeded: 'bad', incomplete: 'open', 'not-measured': 'open', flagged: 'open' } as const;

function barOf(check: Verdict, { circuit }: Summary): Bar {
  const { quantity, channel, status, criterion, unit, limit, nominal } = check;
  const value = criterion?.value ?? check.value;
  return {
    quantity,
    statistic: criterion ? statisticText(criterion) : 'mean of the file',
    place: channel === null ? 'all' : placeOf(channel, circuit).conductor || channel,
    value: fixed(value, 2, unit),
    limit: limitText(criterion ?? { limit, unit, lowerLimit: nominal && -limit }),
    usage: status === 'not-measured' || value === null ? null : (criterion?.usage ?? (100 * value) / limit),
    verdict: status === 'flagged' ? VERDICTS.flagged : status,
    tone: TONES[status],
  };
}

function reasonOf({ limits: { status, table, checks, note }, duration }: Summary, bars: readonly Bar[]): string {
  const having = (wanted: Verdict['status']): string[] =>
    checks.filter((check) => check.status === wanted).map(({ quantity }) => quantity);
  if (status === 'flagged') return 'Every window is disturbed, so no value is held against a limit.';
  if (status === 'within')
    return `All ${checks.length} limits of ${table} hold over these ${durationText(duration)}. ${note ?? ''}`.trim();
  if (status === 'incomplete')
    return having('within').length
      ? `No limit of ${table} is exceeded, but the file cannot decide ${namesOf(having('not-measured'))}.`
      : (note ?? 'Nothing could be checked.');
  const { quantity, place, value, limit } = bars
    .filter(({ tone }) => tone === 'bad')
    .reduce((a, b) => ((b.usage ?? 0) > (a.usage ?? 0) ? b : a));
  const others = having('exceeded').filter((name) => name !== quantity);
  const amount = /voltage|frequency/.test(quantity) ? `${value} off nominal` : value;
  return `${criterionName(quantity)}${place === 'all' ? '' : ` on ${place}`} is ${amount}, against a limit of ${limit} in ${table}${others.length ? `; also exceeded: ${namesOf(others)}` : ''}.`;
}

export function firstPage(analysis: Analysis, { site, author }: Pick<Sheet, 'site' | 'author'>): Markup {
  const { summary } = analysis;
  const { limits, eventCount, error } = summary;
  const bars = Array.from(groupBy(limits.checks, ({ quantity }) => quantity).values(), (checks) =>
    checks.map((check) => barOf(check, summary)).reduce((a, b) => ((b.usage ?? -1) > (a.usage ?? -1) ? b : a)),
  ).sort((a, b) => (orderOf(a.quantity) ?? 0) - (orderOf(b.quantity) ?? 0));
  const { rows, remark } = overview(analysis);
  const reason = sentencesOf([
    reasonOf(summary, bars),
    eventCount > 0 && `The file has ${plural(eventCount, 'event')}.`,
    error && 'It could be read only in part.',
  ]).join(' ');
  return sheet({
    verdict: capitalised(VERDICTS[limits.status]),
    tone: TONES[limits.status],
    reason,
    site,
    author,
    facts: [...rows, ...(remark ? [['Values', remark]] : [])],
    bars,
  });
}
