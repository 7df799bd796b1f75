/** A report's criteria as tables, with one column for each phase. */
import type { Place } from '../../circuit/conductors';
import { groupBy } from '../../core/groups';
import { type Criterion, type CriterionStatus, bySeverity, worstStatus } from '../../quality/standards/judge';
import { criterionName } from '../../quality/standards/names';
import { fixed, limitText, shareText, statisticText } from '../../report/format';
import type { Bar, Tone } from '../../report/sheet';
import type { Table } from '../../report/table';

/** In a longer table, neighbouring orders share a row if they are alike, and below this share of their limit. */
const MAX_PLAIN_ROWS = 35;
const QUIET_SHARE = 0.1;

export const VERDICTS: Record<CriterionStatus, string> = { met: 'met', 'not-met': 'NOT MET', incomplete: 'incomplete' };

const TONES = { met: 'good', 'not-met': 'bad', incomplete: 'open' } as const;
export const toneOf = (status: CriterionStatus): Tone => TONES[status];

export type Phases = ReadonlyMap<string, Place>;

export const phaseName = (phases: Phases, channel: string | null): string =>
  channel === null ? 'all' : phases.get(channel)?.conductor || channel;
const subjectOf = (phases: Phases, channel: string | null): string =>
  phases.get(channel ?? '')?.role === 'current' ? 'Current' : 'Voltage';

/** One criterion for each phase, of one order or of several. */
type Row = Criterion[];

const isQuietOrder = (row: Row): boolean =>
  row.every(({ quantity, value, limit }) => /^h\d/.test(quantity) && (value ?? 0) < QUIET_SHARE * limit);
const verdictsOf = (row: Row): string => row.map(({ limit, share, status }) => [limit, share, status]).join();

function withQuietOrdersJoined(rows: readonly Row[]): Row[] {
  const joined: Row[] = [];
  rows.forEach((row, i) => {
    const isAlike = i > 0 && [row, rows[i - 1]].every(isQuietOrder) && verdictsOf(row) === verdictsOf(rows[i - 1]);
    if (isAlike) joined[joined.length - 1].push(...row);
    else joined.push([...row]);
  });
  return joined;
}

function nameOf(row: Row): string {
  const [first, last] = [row[0].quantity, row[row.length - 1].quantity];
  if (first !== last) return `Orders ${first.slice(1)}–${last.slice(1)}`;
  return criterionName(first);
}

function tableOf(title: string, criteria: readonly Criterion[], phases: Phases): Table {
  const channels = [...new Set(criteria.flatMap(({ channel }) => channel ?? []))];
  const columns = channels.length ? channels : [null];
  const all = [
    ...groupBy(criteria, (criterion) => [criterion.quantity, criterion.required, limitText(criterion)].join()).values(),
  ];
  const rows = (all.length <= MAX_PLAIN_ROWS ? all : withQuietOrdersJoined(all)).map((row) => {
    const [first] = row;
    const values = row.flatMap(({ value }) => value ?? []);
    return [
      nameOf(row),
      first.values,
      limitText(first),
      `${first.required} %`,
      ...columns.map((name) => shareText(row.find(({ channel }) => channel === null || channel === name)?.share)),
      fixed(values.length ? Math.max(...values) : null, 2, first.unit),
      VERDICTS[worstStatus(row)],
    ];
  });
  return {
    title,
    head: [
      'Criterion',
      'Values',
      'Limit',
      'Required',
      ...columns.map((name) => `Within, ${phaseName(phases, name)}`),
      'Percentile',
      'Verdict',
    ],
    rows,
    isBad: (row) => row.at(-1) === VERDICTS['not-met'],
  };
}

export function criteriaTables(criteria: readonly Criterion[], phases: Phases): Table[] {
  const titleOf = ({ channel, values, required }: Criterion): string => {
    const subject = subjectOf(phases, channel);
    if (values === '3 s') return `${subject}: each day’s 99th percentile of the 3 s values`;
    return subject === 'Current'
      ? `Current: ${required}th percentile of the 10-minute values`
      : 'Criteria of the voltage';
  };
  return Array.from(groupBy(criteria, titleOf), ([title, group]) => tableOf(title, group, phases));
}

/** For each rule, its worst phase. */
export function barsOf(criteria: readonly Criterion[], phases: Phases): Bar[] {
  const hasCurrents = criteria.some(({ channel }) => subjectOf(phases, channel) === 'Current');
  const statisticOf = (criterion: Criterion): string =>
    (hasCurrents ? `${subjectOf(phases, criterion.channel)}, ` : '') + statisticText(criterion);
  return Array.from(
    groupBy(criteria, (criterion) => `${criterion.quantity} ${statisticOf(criterion)}`).values(),
    (row) => {
      const worst = row.toSorted(bySeverity).find(({ usage }) => usage !== null) ?? row[0];
      const { quantity, channel, value, unit, usage } = worst;
      const status = worstStatus(row);
      return {
        quantity,
        statistic: statisticOf(worst),
        place: phaseName(phases, channel),
        value: fixed(value, 2, unit),
        limit: limitText(worst),
        usage,
        verdict: VERDICTS[status],
        tone: toneOf(status),
      };
    },
  );
}
