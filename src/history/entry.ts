/** What goes into the history, and the form in which it waits to be written. */
import { deserialize, serialize } from 'node:v8';
import type { OccasionalResult } from '../quality/occasional';
import type { Aggregate } from '../quality/quantities/aggregate';
import type { ShortValue } from '../quality/quantities/short-values';

export interface WindowEntry {
  readonly kind: 'window';
  readonly timeMs: number;
  readonly aggregate: Aggregate;
  /** The 3 s and 10 s values that this window completes. They are stored if it is, so a repeat counts once. */
  readonly shortValues: readonly ShortValue[];
}

export type Entry = (WindowEntry | (OccasionalResult & { readonly timeMs: number })) & {
  /** It may have been stored before a restart, so it is no loss if its time is already recorded. */
  readonly mayRepeat?: boolean;
};

/** Enough of an entry to tell a user what was lost. */
export interface EntryLabel {
  readonly stream: string;
  readonly noun: 'window' | 'event' | 'event notice' | 'alarm' | 'flicker value';
  readonly timeMs: number;
  readonly measuredMs: number;
}

/** As bytes, an entry lies outside the heap, has a known size, and passes to another process with one copy. */
export interface PackedEntry extends EntryLabel {
  readonly bytes: Uint8Array;
}

function nounOf(entry: Entry): EntryLabel['noun'] {
  if (entry.kind === 'event') return entry.event.duration === null ? 'event notice' : 'event';
  return entry.kind === 'flicker' ? 'flicker value' : entry.kind;
}

export const labelOf = (stream: string, entry: Entry): EntryLabel => ({
  stream,
  noun: nounOf(entry),
  timeMs: entry.timeMs,
  measuredMs: entry.kind === 'window' ? entry.aggregate.measuredMs : 0,
});

export const packEntry = (stream: string, entry: Entry): PackedEntry =>
  Object.assign(labelOf(stream, entry), { bytes: serialize(entry) });

export const unpackEntry = ({ bytes }: PackedEntry): Entry => deserialize(bytes) as Entry;
