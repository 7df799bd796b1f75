/** Answers a query. */
import { MAX_SAMPLES } from '../core/size-limits';
import { significant } from '../dsp/numbers';
import { nominalFrequencyOf } from '../quality/limits/supply-checks';
import { eventPlots } from '../report/wave-plots';
import { SLOT_MS } from '../time/slot-clock';
import { DAY_MS } from '../time/timestamps';
import { comtradeOf, eventsCsv, trendCsv, waveformCsv } from './exports';
import type { Keeper } from './keeper';
import { STREAM_QUANTITIES, indexOf } from './quantities';
import { type Query, readQuery } from './query';
import type { Database } from './store/database';
import type { StoredEvent } from './store/news';
import type { Slot } from './store/slots';
import { StoredStream } from './store/stream';
import { reportOf } from './survey/report';
import { spectraOf, trendOf } from './trend';

/** An event is found by its time to the millisecond, as a list or a link shows it. */
const NEAR_MS = 1;

export interface StreamSummary {
  name: string;
  /** The times of its oldest and newest metrics, or `null`. */
  from: number | null;
  to: number | null;
  channels: { name: string; unit: string; role: string }[];
}

function streamsIn(database: Database): StreamSummary[] {
  return StoredStream.names(database).map((name) => {
    const { slots } = StoredStream.find(database, name);
    const newest = [...slots.between(slots.lastMs || 0, Number.MAX_SAFE_INTEGER, { spectra: [] })].at(0);
    const channels = newest?.channels.map(({ name: own, unit, role }) => ({ name: own, unit, role })) ?? [];
    return { name, from: newest ? slots.firstMs : null, to: newest?.untilMs ?? null, channels };
  });
}

/** The grid's nominal frequency around a time, by the stream's metrics. 50 Hz if there are none. */
function lineHzAt({ slots }: StoredStream, timeMs: number): number {
  const [slot] = slots.between(timeMs - DAY_MS, timeMs + SLOT_MS, { channel: null, spectra: [] });
  const hertz = (slot as Slot | undefined)?.values.mean[indexOf(STREAM_QUANTITIES, 'frequency')] || 50;
  return nominalFrequencyOf(hertz) ?? significant(hertz, 3);
}

function eventOf(name: string, stream: StoredStream, { timeMs, type, order, format, plots }: Query): unknown {
  if (timeMs === undefined) throw new Error('A query for one event needs its time.');
  const near = stream.news.events(timeMs - NEAR_MS, timeMs + NEAR_MS, 100, Infinity);
  const event = near.find((own) => own.type === (type ?? own.type) && own.order === (order ?? own.order));
  if (!event)
    throw new Error(`The stream ${JSON.stringify(name)} has no such event at ${new Date(timeMs).toISOString()}.`);
  const lineHz = lineHzAt(stream, timeMs);
  if (plots) return { ...event, waveform: undefined, plots: eventPlots(event, lineHz) };
  if (format === 'json')
    return { ...event, nominalFrequency: lineHz } satisfies StoredEvent & { nominalFrequency: number };
  if (!event.waveform) throw new Error('This event has no waveform. Turn on "Keep waveform" in the events node.');
  return format === 'csv'
    ? waveformCsv(event.time, event.waveform)
    : comtradeOf(name, event.time, event.waveform, lineHz);
}

function answerFrom(database: Database, name: string, query: Query): unknown {
  const { kind, format, fromMs, toMs, limit, waveforms } = query;
  const stream = StoredStream.find(database, name);
  switch (kind) {
    case 'streams':
      return streamsIn(database);
    case 'trend':
      return format === 'csv' ? trendCsv(name, query, trendOf(stream, query)) : trendOf(stream, query);
    case 'spectra':
      return spectraOf(stream, query);
    case 'events': {
      const events = stream.news.events(fromMs, toMs, limit, waveforms && format === 'json' ? 2 * MAX_SAMPLES : 0);
      return format === 'csv' ? eventsCsv(name, events) : events;
    }
    case 'event':
      return eventOf(name, stream, query);
    case 'alarms':
      return stream.news.alarms(fromMs, toMs, limit);
    case 'report':
      return reportOf(name, stream, query);
  }
}

const FORMATS: Partial<Record<Query['kind'], readonly string[]>> = {
  trend: ['csv'],
  events: ['csv'],
  event: ['csv', 'comtrade'],
};

/** Throws if the query is faulty, or the file cannot be read. */
export function answer(keeper: Keeper, name: string, raw: unknown): unknown {
  const query = readQuery(raw);
  if (query.format !== 'json' && !FORMATS[query.kind]?.includes(query.format))
    throw new Error(`A query of kind ${query.kind} has no format ${query.format}.`);
  return keeper.read((database) => answerFrom(database, name, query));
}
