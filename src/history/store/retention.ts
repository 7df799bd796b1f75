/** Deletes what is too old, or too much. */
import { SLOT_MS } from '../../time/slot-clock';
import { DAY_MS } from '../../time/timestamps';
import type { Database } from './database';

const DATED_TABLES = ['slots', 'minutes', 'days', 'flicker', 'events', 'alarms'];
/** Each stream keeps its newest minutes for a day and a bit. */
const KEPT_MINUTES = 26 * 60;
/** In a full file, waveforms may fill this share. A storm of events then cannot push out the trends. */
const MAX_WAVEFORM_SHARE = 0.2;
/** A slot with less signal than this is most likely that of a stray date. */
const THIN_MS = 0.002 * SLOT_MS;
/** Each round of making room deletes this share of a stream's rows. */
const ROUND_SHARE = 0.02;
const MAX_ROUNDS = 400;
/** The tables with large rows, and how many rows of the others take as much room as one. */
const WIDE_TABLES = ['slots', 'minutes', 'days'];
const ROWS_PER_SLOT = 25;

const streamIds = (database: Database): number[] =>
  database.all<{ id: number }>('SELECT id FROM streams').map(({ id }) => id);

function dropBefore(database: Database, stream: number, cutMs: number): void {
  for (const table of DATED_TABLES)
    database.run(
      `DELETE FROM ${table} WHERE stream = ? AND start_ms < ?`,
      stream,
      table === 'days' ? cutMs - DAY_MS : cutMs,
    );
}

/** The newest time up to `untilMs` at which anything was recorded. A slot knows when it was written, the rest only their dates. */
function lastRecordedMs(database: Database, untilMs: number): number {
  const times = [
    'SELECT written_ms FROM slots WHERE written_ms <= ? ORDER BY id DESC LIMIT 1',
    ...['flicker', 'events', 'alarms'].map(
      (table) =>
        `SELECT max((SELECT max(start_ms) FROM ${table} WHERE stream = streams.id AND start_ms <= ?)) FROM streams`,
    ),
  ].map((sql) => database.number(sql, untilMs));
  return Math.max(...times.filter(Number.isFinite));
}

/** After a pause in the recording, the clock is believed only when it has run for a day. A wrong one then wipes nothing. */
function trustedMs(database: Database, nowMs: number): number {
  const recordedMs = lastRecordedMs(database, nowMs - DAY_MS);
  return Number.isFinite(recordedMs) ? recordedMs + DAY_MS : nowMs;
}

export function dropOld(database: Database, nowMs: number, keepDays: number): void {
  const cutMs = trustedMs(database, nowMs) - keepDays * DAY_MS;
  for (const stream of streamIds(database)) dropBefore(database, stream, cutMs);
  database.run(
    `DELETE FROM streams WHERE ${DATED_TABLES.map((table) => `NOT EXISTS (SELECT 1 FROM ${table} WHERE stream = streams.id)`).join(' AND ')}`,
  );
}

/** Takes from the stream that has the most: its stray slots first, and then its oldest data. */
function dropSome(database: Database): void {
  const count = (table: string, stream: number): number =>
    database.number(`SELECT count(*) FROM ${table} WHERE stream = ?`, stream);
  const [largest] = streamIds(database)
    .flatMap((stream) => DATED_TABLES.map((table) => ({ stream, table, rows: count(table, stream) })))
    .map((part) => ({
      ...part,
      size: WIDE_TABLES.includes(part.table) ? part.rows : part.rows / ROWS_PER_SLOT,
    }))
    .sort((a, b) => b.size - a.size);
  if (!largest) return;
  const { stream, table, rows } = largest;
  const some = Math.ceil(ROUND_SHARE * rows);
  const thin = 'SELECT id FROM slots WHERE stream = ? AND measured_ms < ? ORDER BY start_ms LIMIT ?';
  if (table === 'slots' && database.run(`DELETE FROM slots WHERE id IN (${thin})`, stream, THIN_MS, some) >= some)
    return;
  const cutMs =
    1 +
    database.number(
      `SELECT start_ms FROM ${table} WHERE stream = ? ORDER BY start_ms LIMIT 1 OFFSET ?`,
      stream,
      some - 1,
    );
  if (table === 'slots') dropBefore(database, stream, cutMs || 0);
  else database.run(`DELETE FROM ${table} WHERE stream = ? AND start_ms < ?`, stream, cutMs || 0);
}

/** Gives whether the file was full. */
export function makeRoom(database: Database, maxBytes: number): boolean {
  for (const stream of streamIds(database)) {
    const oldest = 'SELECT id FROM minutes WHERE stream = ? ORDER BY start_ms DESC LIMIT -1 OFFSET ?';
    database.run(`DELETE FROM minutes WHERE id IN (${oldest})`, stream, KEPT_MINUTES);
  }
  if (database.usedBytes <= maxBytes) return false;
  const newerBytes = 'SELECT event, sum(length(samples)) OVER (ORDER BY event DESC) AS bytes FROM waveforms';
  database.run(
    `DELETE FROM waveforms WHERE event IN (SELECT event FROM (${newerBytes}) WHERE bytes > ?)`,
    MAX_WAVEFORM_SHARE * maxBytes,
  );
  for (let round = 0; round < MAX_ROUNDS && database.usedBytes > maxBytes; round++) dropSome(database);
  database.all('PRAGMA incremental_vacuum');
  return true;
}
