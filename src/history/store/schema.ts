/** The stored form, which docs/history-file.md describes. A change needs a new version and a migration. */
import { SLOT_MS } from '../../time/slot-clock';
import { MINUTE_MS } from '../../time/timestamps';

export const SCHEMA_VERSION = 2;
/** "mSOG" in ASCII. */
export const APPLICATION_ID = 0x6d534f47;

/** Minutes have tables of their own. Among the slots, their deletion would leave every page a third empty. */
export const STEPS = {
  slots: { stepMs: SLOT_MS, table: 'slots', channels: 'channels' },
  minutes: { stepMs: MINUTE_MS, table: 'minutes', channels: 'minute_channels' },
} as const;
export type Step = (typeof STEPS)[keyof typeof STEPS];

const tablesOf = ({ table, channels }: Step): string => `
CREATE TABLE ${table} (
  id INTEGER PRIMARY KEY,
  stream INTEGER NOT NULL REFERENCES streams,
  start_ms INTEGER NOT NULL,
  until_ms REAL NOT NULL,
  written_ms INTEGER NOT NULL,
  measured_ms REAL NOT NULL,
  flagged_ms REAL NOT NULL,
  flags TEXT NOT NULL,
  quantities TEXT NOT NULL,
  energy TEXT,
  frequencies BLOB,
  UNIQUE (stream, start_ms)
);
CREATE TABLE ${channels} (
  slot INTEGER NOT NULL REFERENCES ${table} ON DELETE CASCADE,
  name TEXT NOT NULL,
  unit TEXT NOT NULL,
  role TEXT NOT NULL,
  quantities TEXT NOT NULL,
  harmonics BLOB NOT NULL,
  interharmonics BLOB NOT NULL
);
CREATE INDEX ${channels}_by_slot ON ${channels} (slot);`;

export const SCHEMA_1 = `
CREATE TABLE streams (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
${tablesOf(STEPS.slots)}
${tablesOf(STEPS.minutes)}
CREATE TABLE days (
  stream INTEGER NOT NULL REFERENCES streams,
  start_ms INTEGER NOT NULL,
  channel TEXT NOT NULL,
  until_ms INTEGER NOT NULL,
  count INTEGER NOT NULL,
  tails TEXT NOT NULL,
  UNIQUE (stream, start_ms, channel)
);
CREATE TABLE flicker (
  stream INTEGER NOT NULL REFERENCES streams,
  start_ms INTEGER NOT NULL,
  channel TEXT NOT NULL,
  duration_ms INTEGER NOT NULL,
  flagged INTEGER NOT NULL,
  pst REAL,
  plt REAL,
  pinst_max REAL,
  PRIMARY KEY (stream, start_ms, channel)
) WITHOUT ROWID;
CREATE TABLE events (
  id INTEGER PRIMARY KEY,
  stream INTEGER NOT NULL REFERENCES streams,
  start_ms REAL NOT NULL,
  type TEXT NOT NULL,
  harmonic_order REAL NOT NULL,
  duration_ms REAL,
  percent REAL NOT NULL,
  event TEXT NOT NULL,
  UNIQUE (stream, start_ms, type, harmonic_order)
);
CREATE TABLE waveforms (
  event INTEGER PRIMARY KEY REFERENCES events ON DELETE CASCADE,
  header TEXT NOT NULL,
  samples BLOB NOT NULL
);
CREATE TABLE alarms (
  stream INTEGER NOT NULL REFERENCES streams,
  start_ms REAL NOT NULL,
  state TEXT NOT NULL,
  alarm TEXT NOT NULL,
  UNIQUE (stream, start_ms, alarm)
);
PRAGMA application_id = ${APPLICATION_ID};
PRAGMA user_version = 1;
`;

/** A new file is one of version 1 with these changes, so that it never differs from an upgraded one. */
export const CHANGES_IN_2 = `
${Object.values(STEPS)
  .map(
    ({ table, channels }) => `
ALTER TABLE ${table} ADD COLUMN installation TEXT;
  ALTER TABLE ${table} ADD COLUMN first_half_wh REAL;
ALTER TABLE ${channels} ADD COLUMN conductor TEXT NOT NULL DEFAULT '';`,
  )
  .join('')}
PRAGMA user_version = 2;
`;
