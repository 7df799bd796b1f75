/** Gathers entries in memory and writes them together, since SD cards wear with every write. */
import { statSync } from 'node:fs';
import { groupBy } from '../core/groups';
import { type Entry, type EntryLabel, labelOf, type PackedEntry, unpackEntry } from './entry';
import type { WriterReply } from './protocol';
import type { HistorySettings } from './settings';
import { changesOf } from './store/changes';
import { Database } from './store/database';
import { dropOld, makeRoom } from './store/retention';
import { explaining, StorageError, storageError } from './store/storage-error';
import { StoredStream } from './store/stream';

/** Beyond this, what waits is written at once. */
const MAX_WAITING_BYTES = 24e6;

const CONSEQUENCES = {
  lasting: 'It is left as it is, and nothing is stored.',
  passing: 'New data waits in memory for a while.',
};

export class Writer {
  private database?: Database;
  private inode?: bigint;
  private fault?: StorageError;
  private waiting: PackedEntry[] = [];
  private waitingBytes = 0;

  /** Opens the file, or creates it. */
  constructor(
    private readonly settings: HistorySettings,
    private readonly reply: (reply: WriterReply) => void,
  ) {
    this.commit();
  }

  add(entries: readonly PackedEntry[]): void {
    if (this.fault?.isLasting) return;
    for (const entry of entries) {
      this.waiting.push(entry);
      this.waitingBytes += entry.bytes.length;
    }
    if (!this.fault && this.waitingBytes >= MAX_WAITING_BYTES) this.commit();
  }

  /** Writes what is waiting. After a fault of the file it keeps waiting. */
  commit(): void {
    if (this.fault?.isLasting) return;
    try {
      const database = (this.database ??= Database.forWriting(this.settings.file));
      this.checkStillThere(database);
      const written = database.transaction('BEGIN IMMEDIATE', 'COMMIT', () => this.write(database));
      this.waiting = [];
      this.waitingBytes = 0;
      this.fault = undefined;
      this.reply(written);
    } catch (error) {
      if (!(error instanceof StorageError)) throw error;
      this.fault = error;
      const { message, isLasting } = error;
      const consequence = CONSEQUENCES[isLasting ? 'lasting' : 'passing'];
      this.reply({ kind: 'fault', fault: { message: `${message} ${consequence}`, isLasting } });
    }
  }

  close(): void {
    this.commit();
    if (!this.fault) this.database?.close();
  }

  /** SQLite would go on writing to a file that has lost its name. */
  private checkStillThere(database: Database): void {
    const { file } = this.settings;
    const found = explaining(file, () => statSync(file, { throwIfNoEntry: false, bigint: true }), 'closed');
    this.inode ??= found?.ino;
    if (found && found.ino === this.inode) return;
    // The log stays behind when a file is moved, so what it holds must go into the file now.
    this.database = undefined;
    database.close();
    throw storageError(file, 'gone');
  }

  private write(database: Database): WriterReply {
    const repeats: EntryLabel[][] = [];
    const refused: EntryLabel[][] = [];
    for (const [name, packed] of groupBy(this.waiting, ({ stream }) => stream)) {
      try {
        const ignored = database.savepoint(() => {
          const stream = StoredStream.open(database, name);
          const changes = changesOf(stream, packed.map(unpackEntry), Date.now());
          return [...changes.repeats, ...stream.apply(changes)];
        });
        repeats.push(ignored.filter(({ mayRepeat }: Entry) => !mayRepeat).map((entry) => labelOf(name, entry)));
      } catch (error) {
        // One stream's data must not keep the others' from being written.
        if (error instanceof StorageError) throw error;
        refused.push(packed.map(({ bytes: _bytes, ...label }) => label));
      }
    }
    dropOld(database, Date.now(), this.settings.keepDays);
    const isFull = makeRoom(database, 1e6 * this.settings.maxSize);
    return { kind: 'written', count: this.waiting.length, repeats: repeats.flat(), refused: refused.flat(), isFull };
  }
}
