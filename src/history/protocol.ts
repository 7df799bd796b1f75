/** The messages between a history and its two processes. */
import type { EntryLabel, PackedEntry } from './entry';
import type { Query } from './query';

export type WriterRequest = readonly PackedEntry[] | 'close';

export interface FileFault {
  readonly message: string;
  /** Nothing more will be tried. */
  readonly isLasting: boolean;
}

/** Comes after each attempt to write. */
export type WriterReply =
  | { readonly kind: 'fault'; readonly fault: FileFault }
  | {
      readonly kind: 'written';
      /** How many of the oldest waiting entries are done with, including those in the two lists. */
      readonly count: number;
      readonly repeats: readonly EntryLabel[];
      readonly refused: readonly EntryLabel[];
      readonly isFull: boolean;
    };

export interface Question {
  readonly stream: string;
  readonly query: Query;
  /** What may not be in the file yet. */
  readonly unsaved: readonly PackedEntry[];
}

/** The answer's type follows from the question: see `Answer`. */
export type ReaderReply = { readonly answer: unknown } | { readonly error: string };
