/** The questions that the history answers. */
import { byName, isRecord } from '../core/records';
import { choice, flag, number, readOptions, type Settings, text } from '../core/settings';
import { MAX_TIME_MS } from '../core/size-limits';
import { describe, messageOf } from '../core/text';
import { TABLE_FIELDS } from '../quality/standards/settings';
import { checkTimeZone } from '../report/dates';
import { SLOT_MS } from '../time/slot-clock';
import { parseDate, parseDateTime, startOfStep, WEEK_MS } from '../time/timestamps';

const LOOK = { label: '', hint: '' };
const oneOf = <Value extends string>(...values: Value[]) =>
  choice<Value>({
    ...LOOK,
    default: values[0],
    choices: byName(values, (i): string => values[i]),
  });
const { nominal, limits, demandCurrent, shortCircuitRatio, edition } = TABLE_FIELDS;

const QUERY_FIELDS = {
  kind: oneOf(
    'trend',
    'spectra',
    'events',
    'event',
    'alarms',
    'report',
    'streams',
    'log',
    'tallies',
    'energy',
    'percentiles',
  ),
  channel: text(LOOK),
  quantity: text({ ...LOOK, default: 'rms' }),
  points: number({ ...LOOK, default: 500, min: 1, max: 100_000, whole: true }),
  format: oneOf('json', 'csv', 'comtrade'),
  limit: number({ ...LOOK, default: 1000, min: 1, max: 100_000, whole: true }),
  plots: flag({ ...LOOK, default: false }),
  waveforms: flag({ ...LOOK, default: true }),
  type: text(LOOK),
  order: number({ ...LOOK, min: 0, max: 1e6 }),
  standard: oneOf('en50160', 'en50160:2022', 'ieee519'),
  timeZone: text({ ...LOOK, parse: checkTimeZone }),
  island: flag({ ...LOOK, default: false }),
  busVoltage: number({ ...LOOK, unit: 'kV', min: 0.001, max: 2000 }),
  ownLimits: flag({ ...LOOK, default: true }),
  site: text(LOOK),
  author: text(LOOK),
  nominal,
  limits,
  demandCurrent,
  shortCircuitRatio,
  edition,
};

export type Query = Settings<typeof QUERY_FIELDS> & {
  readonly fromMs: number;
  readonly toMs: number;
  readonly timeMs?: number;
};

function timeOf(name: string, value: unknown): number | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  const written =
    typeof value === 'string'
      ? [
          /^-?[\d.]+$/.test(value) ? Number(value) : NaN,
          parseDateTime(value.replace(/(?<=[T ]\d\d:\d\d)(?!:)/, ':00')),
          parseDate(value),
        ]
      : [];
  const timeMs = [typeof value === 'number' || value instanceof Date ? Number(value) : NaN, ...written].find(
    (candidateMs) => Math.abs(candidateMs) <= MAX_TIME_MS,
  );
  if (timeMs === undefined)
    throw new Error(
      `${name} must be milliseconds since 1970, or a date such as 2026-01-31T10:00:00Z, but is ${describe(value)}.`,
    );
  return timeMs;
}

/** With no times, the period is the last week. Throws if the query is faulty. */
export function readQuery(query: unknown): Query {
  if (!isRecord(query) || !query.kind)
    throw new Error(`msg.query must be an object such as { kind: 'report' }, but is ${describe(query)}.`);
  try {
    const { from, to, time, standard, ...rest } = query;
    const settings = readOptions(QUERY_FIELDS, {
      ...rest,
      standard:
        typeof standard === 'string'
          ? standard
              .toLowerCase()
              .replace(/[\s-]|:2010$/g, '')
              .replace(/(?<=50160)(?=2022)/, ':')
          : standard,
    });
    const toMs =
      timeOf('to', to) ?? SLOT_MS * Math[settings.kind === 'report' ? 'floor' : 'ceil'](Date.now() / SLOT_MS);
    const fromMs = timeOf('from', from) ?? toMs - WEEK_MS;
    if (!(fromMs < toMs)) throw new Error('from must lie before to.');
    return { ...settings, fromMs, toMs, timeMs: timeOf('time', time) };
  } catch (cause) {
    throw new Error(`The query cannot be used. ${messageOf(cause)}`, { cause });
  }
}

/** A query's period, widened to whole ten minutes. */
export const wholeSlotsOf = ({ fromMs, toMs }: Query): [fromMs: number, toMs: number] => [
  startOfStep(fromMs, SLOT_MS),
  SLOT_MS * Math.ceil(toMs / SLOT_MS),
];

export const STREAMS_QUERY = { ...readQuery({ kind: 'streams' }), kind: 'streams', format: 'json' } as const;
