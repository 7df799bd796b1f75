import { scaleOf } from '../../circuit/units';
import { type UpperHistogram, scaleHistogram } from '../../quality/standards/upper-histogram';
import { DAY_MS } from '../../time/timestamps';

/** Upgrades the file of an earlier release. */

interface Statements {
  all<Row>(sql: string, ...values: (string | number)[]): Row[];
  run(sql: string, ...values: (string | number)[]): number;
}

/** Version 1 kept a current's 3 s values in its own unit, which could change within a day. Version 2 keeps amperes. */
export function daysToAmperes(database: Statements): void {
  const unitOfDay = `SELECT unit FROM slots JOIN channels ON slot = id
    WHERE slots.stream = days.stream AND name = channel AND role = 'current' AND slots.start_ms BETWEEN days.start_ms AND days.start_ms + ${DAY_MS - 1}
    ORDER BY slots.start_ms DESC`;
  for (const { id, unit } of database.all<{ id: number; unit: string | null }>(
    `SELECT rowid AS id, (${unitOfDay}) AS unit FROM days`,
  )) {
    const scale = scaleOf(unit ?? '');
    if (scale === 1) continue;
    const [{ tails }] = database.all<{ tails: string }>('SELECT tails FROM days WHERE rowid = ?', id);
    const scaled = (JSON.parse(tails) as UpperHistogram[]).map((histogram) => scaleHistogram(histogram, scale));
    database.run('UPDATE days SET tails = ? WHERE rowid = ?', JSON.stringify(scaled), id);
  }
}
