/** Reads and writes the tails of one stream's 3 s values, by day of UTC. */
import { VERY_SHORT_MS, type VeryShortValue } from '../short-values';
import { type Tail, extendTail } from '../tail';
import type { Database } from './database';

export interface Day {
  readonly startMs: number;
  readonly channel: string;
  readonly untilMs: number;
  readonly count: number;
  /** Of the total distortion, and then of the orders from 2. */
  readonly tails: readonly Tail[];
}

export class Days {
  constructor(
    private readonly database: Database,
    private readonly stream: number,
  ) {}

  between(fromMs: number, toMs: number): Day[] {
    const rows = this.database.all<Omit<Day, 'tails'> & { tails: string }>(
      'SELECT start_ms AS startMs, channel, until_ms AS untilMs, count, tails FROM days WHERE stream = ? AND start_ms >= ? AND start_ms < ?',
      ...[this.stream, fromMs, toMs],
    );
    return rows.map((row) => ({ ...row, tails: JSON.parse(row.tails) as Tail[] }));
  }

  /** The day's rows as they are with these values. */
  extendedBy(startMs: number, values: readonly VeryShortValue[]): Day[] {
    const stored = this.between(startMs, startMs + 1);
    const newestMs = values.reduce((latest, { timeMs }) => Math.max(latest, timeMs + VERY_SHORT_MS), -Infinity);
    return Array.from(new Set(values.flatMap(({ levels }) => [...levels.keys()])), (channel) => {
      const { untilMs = -Infinity, count = 0, tails = [] } = stored.find((day) => day.channel === channel) ?? {};
      const rows = values.map(({ levels }) => levels.get(channel)).filter((row) => row !== undefined);
      const extended = Array.from({ length: Math.max(tails.length, rows[0].length) }, (_, i) =>
        extendTail(
          tails[i] ?? [],
          rows.map((row) => row[i]),
        ),
      );
      return { startMs, channel, untilMs: Math.max(untilMs, newestMs), count: count + rows.length, tails: extended };
    });
  }

  put({ startMs, channel, untilMs, count, tails }: Day): void {
    const values = [this.stream, startMs, channel, untilMs, count, JSON.stringify(tails)];
    this.database.run('INSERT OR REPLACE INTO days VALUES (?, ?, ?, ?, ?, ?)', ...values);
  }
}
