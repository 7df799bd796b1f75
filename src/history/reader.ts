/** Answers questions from a read-only connection, so that no question can change the file or hold up a write. */
import { groupBy } from '../core/groups';
import { type Answer, answerFrom } from './answers';
import { unpackEntry } from './entry';
import type { Question } from './protocol';
import { changesOf } from './store/changes';
import { Database } from './store/database';
import { Snapshot } from './store/snapshot';
import { StoredStream } from './store/stream';

export class Reader {
  private file?: Database;
  /** For the length of one question, it holds the rows that the next write will put into the file. */
  private preview?: Database;

  constructor(private readonly path: string) {}

  /** Throws if the question has no answer, or the file cannot be read. */
  answer({ stream, query, unsaved }: Question): Answer {
    const file = (this.file ??= Database.forReading(this.path));
    const preview = (this.preview ??= Database.inMemory());
    return file.transaction('BEGIN', 'ROLLBACK', () =>
      preview.transaction('BEGIN', 'ROLLBACK', () => {
        for (const [name, packed] of groupBy(unsaved, (entry) => entry.stream)) {
          const changes = changesOf(StoredStream.find(file, name), packed.map(unpackEntry), Date.now());
          StoredStream.open(preview, name).apply(changes);
        }
        return answerFrom(new Snapshot(file, preview), stream, query);
      }),
    );
  }
}
