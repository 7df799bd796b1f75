/** All that one database holds of one stream. */
import type { Entry, WindowEntry } from '../entry';
import type { Database } from './database';
import { type Day, Days } from './days';
import { OccasionalTables } from './occasional';
import type { Blob } from './packing';
import { STEPS } from './schema';
import { type Slot, Slots } from './slots';

/** Rows that take the place of those with the same start, and the events, alarms and flicker to add. */
export interface Changes {
  readonly slots: readonly Slot[];
  readonly minutes: readonly Slot[];
  readonly days: readonly Day[];
  readonly others: readonly Exclude<Entry, WindowEntry>[];
}

export class StoredStream {
  readonly slots: Slots;
  readonly minutes: Slots;
  readonly days: Days;
  readonly occasional: OccasionalTables;

  private constructor(database: Database, id: number) {
    this.slots = new Slots(database, id, STEPS.slots);
    this.minutes = new Slots(database, id, STEPS.minutes);
    this.days = new Days(database, id);
    this.occasional = new OccasionalTables(database, id);
  }

  /** They are read as bytes, since the driver cuts a text at a zero. */
  static names(database: Database): string[] {
    const rows = database.all<{ bytes: Blob }>('SELECT CAST(name AS BLOB) AS bytes FROM streams');
    return rows.map(({ bytes }) => Buffer.from(new Uint8Array(bytes)).toString());
  }

  /** One that the database does not know is empty. */
  static find(database: Database, name: string): StoredStream {
    return new StoredStream(database, database.number('SELECT id FROM streams WHERE name = ?', name) || 0);
  }

  static open(database: Database, name: string): StoredStream {
    database.run('INSERT OR IGNORE INTO streams (name) VALUES (?)', name);
    return StoredStream.find(database, name);
  }

  /** Gives the events and flicker that were left out, because their time is already recorded. */
  apply({ slots, minutes, days, others }: Changes): Entry[] {
    for (const slot of slots) this.slots.put(slot);
    for (const minute of minutes) this.minutes.put(minute);
    for (const day of days) this.days.put(day);
    const repeats = [];
    for (const entry of others) if (!this.occasional.add(entry)) repeats.push(entry);
    return repeats;
  }
}
