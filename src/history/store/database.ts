/** Opens the SQLite file, and refuses one that it must not touch. */
import { mkdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type Sqlite from 'libsql';
import { messageOf } from '../../core/text';
import { daysToAmperes } from './migration';
import { APPLICATION_ID, CHANGES_IN_2, SCHEMA_1, SCHEMA_VERSION } from './schema';
import { StorageError, explaining, fileNamed, storageError } from './storage-error';

export type Value = string | number | Uint8Array | null;

/** Long enough for another node's write to the same file. */
const LOCK_WAIT_MS = 5000;
/** A larger file would take too long to check at every start. Damage in it is found when it is met. */
const MAX_CHECKED_BYTES = 64e6;

function loadSqlite(): typeof Sqlite {
  try {
    return createRequire(__filename)('libsql') as typeof Sqlite;
  } catch (error) {
    const reason = messageOf(error).split('\n')[0];
    throw new StorageError(
      `SQLite cannot be loaded on this platform (${reason}). The other nodes work without it and the history file.`,
      true,
    );
  }
}

export class Database {
  private readonly sqlite: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();

  private constructor(
    private readonly path: string,
    address: string,
    prepare: (database: Database) => void,
  ) {
    const Sqlite = loadSqlite();
    this.sqlite = explaining(path, () => new Sqlite(address), 'closed');
    try {
      this.exec(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}; PRAGMA cache_size = -16000`);
      this.exec('PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY');
      prepare(this);
    } catch (error) {
      this.sqlite.close();
      throw error;
    }
  }

  /** Creates the file if there is none. Throws if it is damaged, newer, or another program's. */
  static forWriting(path: string): Database {
    explaining(path, () => mkdirSync(dirname(path), { recursive: true }), 'closed');
    return new Database(path, path, (database) => database.prepareForWriting());
  }

  /** SQLite itself refuses any write on this connection. */
  static forReading(path: string): Database {
    return new Database(path, `${pathToFileURL(path).href}?mode=ro`, (database) => {
      if (database.checkIdentity() < SCHEMA_VERSION)
        throw new StorageError(`${fileNamed(path)} is not yet upgraded for this release. Ask again.`, false);
    });
  }

  static inMemory(): Database {
    return new Database('in memory', ':memory:', (database) => database.exec(SCHEMA_1 + CHANGES_IN_2));
  }

  /** The bytes that hold data. */
  get usedBytes(): number {
    return (this.number('PRAGMA page_count') - this.number('PRAGMA freelist_count')) * this.number('PRAGMA page_size');
  }

  exec(sql: string): void {
    explaining(this.path, () => this.sqlite.exec(sql));
  }

  /** Gives the number of rows that it changed. */
  run(sql: string, ...values: Value[]): number {
    const statement = this.statement(sql);
    return explaining(this.path, () => statement.run(values).changes);
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    const statement = this.statement(sql);
    return explaining(this.path, () => statement.all(values) as Row[]);
  }

  /** The first column of the first row. NaN if there is none. */
  number(sql: string, ...values: Value[]): number {
    return Object.values(this.all<Record<string, number | null>>(sql, ...values).at(0) ?? {}).at(0) ?? NaN;
  }

  /** Runs `work` as one transaction. A plain `BEGIN` sees one state of the file, and locks nobody out. */
  transaction<Result>(begin: 'BEGIN' | 'BEGIN IMMEDIATE', end: 'COMMIT' | 'ROLLBACK', work: () => Result): Result {
    this.exec(begin);
    try {
      const result = work();
      this.exec(end);
      return result;
    } finally {
      if (this.sqlite.inTransaction) this.exec('ROLLBACK');
    }
  }

  /** Inside a transaction: if `work` throws, only its own writes are undone. */
  savepoint<Result>(work: () => Result): Result {
    this.exec('SAVEPOINT part');
    try {
      const result = work();
      this.exec('RELEASE part');
      return result;
    } catch (error) {
      if (this.sqlite.inTransaction) this.exec('ROLLBACK TO part; RELEASE part');
      throw error;
    }
  }

  /** Leaves all data in the one file, if no other program is reading it. */
  close(): void {
    this.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    this.sqlite.close();
  }

  /** Our statements are fixed, so one that does not compile means that a table or a column is missing. */
  private statement(sql: string): Sqlite.Statement {
    const statement = this.statements.get(sql) ?? explaining(this.path, () => this.sqlite.prepare(sql), 'damaged');
    this.statements.set(sql, statement);
    return statement;
  }

  /** Gives the file's version. */
  private checkIdentity(): number {
    const version = this.number('PRAGMA user_version');
    if (this.number('PRAGMA application_id') !== APPLICATION_ID)
      throw new StorageError(`${fileNamed(this.path)} belongs to another program. Set another file.`, true);
    if (version > SCHEMA_VERSION)
      throw new StorageError(
        `${fileNamed(this.path)} has version ${version}, and this release knows only up to ${SCHEMA_VERSION}. Install a newer release.`,
        true,
      );
    return version;
  }

  private prepareForWriting(): void {
    const isEmpty = (): boolean =>
      ['SELECT count(*) FROM sqlite_schema', 'PRAGMA user_version', 'PRAGMA application_id'].every(
        (sql) => !this.number(sql),
      );
    if (isEmpty()) {
      this.exec('PRAGMA page_size = 8192; PRAGMA auto_vacuum = INCREMENTAL');
      this.transaction('BEGIN IMMEDIATE', 'COMMIT', () => isEmpty() && this.exec(SCHEMA_1));
    }
    this.checkIdentity();
    if (
      statSync(this.path).size < MAX_CHECKED_BYTES &&
      this.all<{ quick_check: string }>('PRAGMA quick_check(1)')[0].quick_check !== 'ok'
    )
      throw storageError(this.path, 'damaged');
    this.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8000000');
    if (this.checkIdentity() < SCHEMA_VERSION) this.transaction('BEGIN IMMEDIATE', 'COMMIT', () => this.upgrade());
  }

  private upgrade(): void {
    // Another node on this file may have come first.
    if (this.checkIdentity() !== 1) return;
    daysToAmperes(this);
    this.exec(CHANGES_IN_2);
  }
}
