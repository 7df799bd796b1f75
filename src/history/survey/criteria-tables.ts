/** A report's criteria as tables, with one column for each phase. */
import { groupBy } from '../../core/groups';
import { significant } from '../../dsp/numbers';
import { quantityName } from '../../quality/limits/names';
import { capitalised, fixed } from '../../report/format';
import type { Table } from '../../report/table';
import { type Criterion, type CriterionStatus, statusOf } from './criterion';

/** In a longer table, neighbouring orders share a row if they are alike, and below this share of their limit. */
const MAX_PLAIN_ROWS = 35;
const QUIET_SHARE = 0.1;

export const VERDICTS: Record<CriterionStatus, string> = { met: 'met', 'not-met': 'NOT MET', incomplete: 'incomplete' };

function limitText({ limit, lowerLimit, unit }: Criterion): string {
  const size =
    lowerLimit === undefined
      ? `${significant(limit, 4)}`
      : lowerLimit === -limit
        ? `±${limit}`
        : `+${limit} / −${-lowerLimit}`;
  return `${size} ${unit}`.trim();
}

/** Rounded down, so that a share never looks better than it is. */
const shareText = (criterion: Criterion | undefined): string =>
  typeof criterion?.share === 'number' ? `${Math.floor(100 * criterion.share + 1e-9) / 100} %` : '–';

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
  return first === 'plt' ? 'Flicker Plt' : capitalised(quantityName(first));
}

function tableOf(title: string, criteria: readonly Criterion[]): Table {
  const channels = [...new Set(criteria.flatMap(({ channel }) => channel ?? []))];
  const columns = channels.length ? channels : ['all'];
  const all = [...groupBy(criteria, (own) => [own.quantity, own.required, limitText(own)].join()).values()];
  const rows = (all.length <= MAX_PLAIN_ROWS ? all : withQuietOrdersJoined(all)).map((row) => {
    const [first] = row;
    const values = row.flatMap(({ value }) => value ?? []);
    return [
      nameOf(row),
      first.values,
      limitText(first),
      `${first.required} %`,
      ...columns.map((name) => shareText(row.find(({ channel }) => channel === null || channel === name))),
      fixed(values.length ? Math.max(...values) : null, 2, first.unit),
      VERDICTS[statusOf(row)],
    ];
  });
  return {
    title,
    head: ['Criterion', 'Values', 'Limit', 'Needed', ...columns.map((name) => `Kept: ${name}`), 'Reached', 'Verdict'],
    rows,
    isBad: (row) => row.at(-1) === VERDICTS['not-met'],
  };
}

export function criteriaTables(criteria: readonly Criterion[], currents: readonly string[]): Table[] {
  const titleOf = ({ channel, values, required }: Criterion): string => {
    const subject = currents.includes(channel ?? '') ? 'Current' : 'Voltage';
    if (values === '3 s') return `${subject}: each day’s 99th percentile of the 3 s values`;
    return subject === 'Current' ? `Current: ${required} % of the 10-minute values` : 'Criteria of the voltage';
  };
  return Array.from(groupBy(criteria, titleOf), ([title, group]) => tableOf(title, group));
}
