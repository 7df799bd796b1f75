/** Reads and writes the upper histograms of one stream's 3 s values, by day of UTC. */
import { VERY_SHORT_MS, type VeryShortValue } from '../../quality/quantities/short-values';
import type { DayValues } from '../../quality/standards/period';
import { type UpperHistogram, extendHistogram } from '../../quality/standards/upper-histogram';
import type { Database } from './database';

export interface Day extends DayValues {
  readonly untilMs: number;
}

export class Days {
  constructor(
    private readonly database: Database,
    private readonly stream: number,
  ) {}

  between(fromMs: number, toMs: number): Day[] {
    const rows = this.database.all<Omit<Day, 'histograms'> & { histograms: string }>(
      'SELECT start_ms AS startMs, channel, until_ms AS untilMs, count, tails AS histograms FROM days WHERE stream = ? AND start_ms >= ? AND start_ms < ?',
      ...[this.stream, fromMs, toMs],
    );
    return rows.map((row) => ({ ...row, histograms: JSON.parse(row.histograms) as UpperHistogram[] }));
  }

  /** The day's rows as they are with these values. */
  extendedBy(startMs: number, values: readonly VeryShortValue[]): Day[] {
    const stored = this.between(startMs, startMs + 1);
    const newestMs = values.reduce((latest, { timeMs }) => Math.max(latest, timeMs + VERY_SHORT_MS), -Infinity);
    return Array.from(new Set(values.flatMap(({ levels }) => [...levels.keys()])), (channel) => {
      const { untilMs = -Infinity, count = 0, histograms = [] } = stored.find((day) => day.channel === channel) ?? {};
      const rows = values.map(({ levels }) => levels.get(channel)).filter((row) => row !== undefined);
      const extended = Array.from({ length: Math.max(histograms.length, rows[0].length) }, (_, i) =>
        extendHistogram(
          histograms[i] ?? [],
          rows.map((row) => row[i]),
        ),
      );
      return {
        startMs,
        channel,
        untilMs: Math.max(untilMs, newestMs),
        count: count + rows.length,
        histograms: extended,
      };
    });
  }

  put({ startMs, channel, untilMs, count, histograms }: Day): void {
    const values = [this.stream, startMs, channel, untilMs, count, JSON.stringify(histograms)];
    this.database.run('INSERT OR REPLACE INTO days VALUES (?, ?, ?, ?, ?, ?)', ...values);
  }
}
