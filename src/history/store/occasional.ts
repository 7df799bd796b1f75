/** Reads and writes one stream's events, alarms and flicker. */
import type { TimedWaveform } from '../../core/messages';
import { byName } from '../../core/records';
import { significant } from '../../dsp/tools/numbers';
import type { VoltageEvent } from '../../quality/event';
import type { Flicker } from '../../quality/flicker/flicker';
import type { Alarm } from '../../quality/limits/alarm';
import { SAME_MS, startsOf } from '../../quality/notices';
import type { OccasionalResult } from '../../quality/occasional';
import type { PstValue } from '../../quality/standards/period';
import type { Database } from './database';
import { type Blob, packFloats, unpackFloats } from './packing';

const IN_RANGE = 'stream = ? AND start_ms >= ? AND start_ms < ?';

export interface StoredEvent extends VoltageEvent {
  hasWaveform: boolean;
}

export interface FlickerRow extends PstValue {
  readonly plt: number | null;
  readonly pinstMax: number | null;
}

export interface EventRow {
  readonly event: VoltageEvent;
  /** Over all channels of its waveform. */
  readonly sampleCount: number;
  readonly readWaveform?: () => TimedWaveform;
}

export class OccasionalTables {
  constructor(
    private readonly database: Database,
    private readonly stream: number,
  ) {}

  /** False for an event or a flicker value that is left out, because its time is already recorded. */
  add(occasional: OccasionalResult): boolean {
    if (occasional.kind === 'event') return this.addEvent(occasional.event) || occasional.event.duration === null;
    if (occasional.kind === 'flicker') return this.addFlicker(occasional.flicker);
    this.addAlarm(occasional.alarm);
    return true;
  }

  /** An event takes the place of the notices of its start. */
  private addEvent({ waveform, ...event }: VoltageEvent): boolean {
    const { database, stream } = this;
    const { time, type, order = 0, duration, percent } = event;
    for (const start of startsOf(event))
      database.run(
        `DELETE FROM events WHERE ${IN_RANGE} AND type = ? AND harmonic_order = ? AND duration_ms IS NULL`,
        ...[stream, start.time - SAME_MS, start.time + SAME_MS, start.type, start.order ?? 0],
      );
    const isNew = database.run(
      'INSERT OR IGNORE INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)',
      stream,
      time,
      type,
      order,
      duration,
      percent,
      JSON.stringify(event),
    );
    if (!isNew || !waveform) return isNew > 0;
    const { sampleRate, time: startMs = time, units, response, labels, installation, channels } = waveform;
    const header = JSON.stringify({
      sampleRate,
      time: startMs,
      names: Object.keys(channels),
      units,
      response,
      labels,
      installation,
    });
    database.run(
      'INSERT INTO waveforms VALUES (last_insert_rowid(), ?, ?)',
      header,
      Buffer.concat(Object.values(channels).map(packFloats)),
    );
    return true;
  }

  /** The newest `limit` events of a period, oldest first. */
  events(fromMs: number, toMs: number, limit: number): EventRow[] {
    const rows = this.database.all<{ id: number; text: string; bytes: number | null }>(
      `SELECT id, events.event AS text, length(samples) AS bytes FROM events LEFT JOIN waveforms ON waveforms.event = id
       WHERE ${IN_RANGE} ORDER BY start_ms DESC LIMIT ?`,
      ...[this.stream, fromMs, toMs, limit],
    );
    return rows.reverse().map(({ id, text, bytes }) => ({
      event: JSON.parse(text) as VoltageEvent,
      sampleCount: (bytes ?? 0) / Float32Array.BYTES_PER_ELEMENT,
      readWaveform: bytes === null ? undefined : () => this.waveform(id),
    }));
  }

  private addAlarm(alarm: Alarm): void {
    this.database.run(
      'INSERT OR IGNORE INTO alarms VALUES (?, ?, ?, ?)',
      this.stream,
      alarm.time,
      alarm.state,
      JSON.stringify(alarm),
    );
  }

  alarms(fromMs: number, toMs: number, limit: number): Alarm[] {
    const rows = this.database.all<{ alarm: string }>(
      `SELECT alarm FROM alarms WHERE ${IN_RANGE} ORDER BY start_ms DESC LIMIT ?`,
      this.stream,
      fromMs,
      toMs,
      limit,
    );
    return rows.map(({ alarm }) => JSON.parse(alarm) as Alarm).reverse();
  }

  private addFlicker({ time, duration, flagged, incomplete, channels }: Flicker): boolean {
    let added = 0;
    for (const [name, { pst, plt, pinstMax }] of Object.entries(channels)) {
      const values = [pst, plt, pinstMax].map((value) => value ?? null);
      added += this.database.run(
        'INSERT OR IGNORE INTO flicker VALUES (?, ?, ?, ?, ?, ?, ?, ?)',
        this.stream,
        Math.round(time),
        name,
        Math.round(duration),
        Number(flagged || incomplete === true),
        ...values,
      );
    }
    return added === Object.keys(channels).length;
  }

  flicker(fromMs: number, toMs: number): FlickerRow[] {
    return this.database.all<FlickerRow>(
      `SELECT start_ms AS startMs, channel, duration_ms AS durationMs, flagged, pst, plt, pinst_max AS pinstMax FROM flicker WHERE ${IN_RANGE} ORDER BY start_ms`,
      ...[this.stream, fromMs, toMs],
    );
  }

  private waveform(id: number): TimedWaveform {
    const [{ header, samples }] = this.database.all<{ header: string; samples: Blob }>(
      'SELECT header, samples FROM waveforms WHERE event = ?',
      id,
    );
    const { names, ...rest } = JSON.parse(header) as Omit<TimedWaveform, 'channels'> & { names: string[] };
    const all = unpackFloats(samples).map((sample) => significant(sample, 7));
    const length = all.length / names.length;
    return { ...rest, channels: byName(names, (i) => all.slice(i * length, (i + 1) * length)), gap: true, last: true };
  }
}
