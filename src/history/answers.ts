/** Answers a query. */
import { findCircuit } from '../circuit/circuit';
import type { Installation } from '../core/installation';
import type { TimedWaveform } from '../core/messages';
import { MAX_SAMPLES, MAX_TIME_MS } from '../core/size-limits';
import { strongestBin } from '../dsp/spectrum/peak-frequency';
import { significant } from '../dsp/tools/numbers';
import { meanOf } from '../quality/quantities/aggregate';
import { nominalFrequencyOf } from '../quality/standards/nominal';
import { eventView } from '../report/wave-plots';
import { SLOT_MS } from '../time/slot-clock';
import { DAY_MS } from '../time/timestamps';
import { comtradeOf, eventsCsv, trendCsv, voltageCsv, waveformCsv } from './exports';
import { type LogEntry, logOf, talliesOf } from './log';
import { percentilesOf } from './percentiles';
import type { Query } from './query';
import type { StoredEvent } from './store/occasional';
import { WITHOUT_CHANNELS } from './store/slots';
import type { Snapshot, StreamSnapshot } from './store/snapshot';
import { reportOf } from './survey/report';
import { spectraOf, trendOf } from './trend';
import { usageOf } from './usage';

/** An event is found by its time to the millisecond, as a list or a link shows it. */
const NEAR_MS = 1;
/** Where a waveform's fundamental is looked for: from a railway's to an aircraft's. */
const LINE_HZ = { min: 15, max: 1000, usual: 50 };

const MAX_LATER_ALARMS = 1000;

export interface StreamSummary {
  name: string;
  /** What people call it, and all that its meter stated last. */
  label?: string;
  installation?: Installation;
  /** The times of its oldest and newest metrics, or `null`. */
  from: number | null;
  to: number | null;
  channels: { name: string; unit: string; role: string }[];
}

/** One event, with either its grid's frequency or the instrument's charts. */
export type EventDetail = StoredEvent & { nominalFrequency?: number } & Partial<ReturnType<typeof eventView>>;

interface Asked {
  readonly snapshot: Snapshot;
  readonly name: string;
  readonly stream: StreamSnapshot;
  readonly query: Query;
}

function summaryOf(name: string, stream: StreamSnapshot): StreamSummary {
  const { extent } = stream;
  if (!extent) return { name, from: null, to: null, channels: [] };
  const [newest] = stream.slots(extent.lastMs, extent.lastMs + 1, { spectra: [] });
  const channels = newest.channels.map((channel) => ({ name: channel.name, unit: channel.unit, role: channel.role }));
  const { installation } = newest;
  return {
    name,
    ...(installation && { label: installation.label, installation }),
    from: extent.firstMs,
    to: newest.untilMs,
    channels,
  };
}

function frequencyOf(waveform: TimedWaveform): number {
  const { sampleRate, channels } = waveform;
  const samples = channels[findCircuit(waveform).circuit.voltages.at(0) ?? Object.keys(channels)[0]];
  const peak = strongestBin(Float64Array.from(samples), LINE_HZ.min / sampleRate, LINE_HZ.max / sampleRate);
  return peak.share > 0 ? sampleRate * peak.frequency : NaN;
}

/** The grid's nominal frequency at an event: by the newest metrics of the day before it, or else by its waveform. */
function lineHzAt(stream: StreamSnapshot, { time, waveform }: StoredEvent): number {
  const slots = [...stream.slots(time - DAY_MS, time + SLOT_MS, WITHOUT_CHANNELS)];
  const measuredHz = slots.map((slot) => meanOf(slot, 'frequency')).findLast(Boolean);
  const statedHz = (waveform ?? slots.at(-1))?.installation?.nominalFrequency;
  if (statedHz) return statedHz;
  const hertz = measuredHz || (waveform && frequencyOf(waveform)) || LINE_HZ.usual;
  return nominalFrequencyOf(hertz) ?? significant(hertz, 3);
}

function findEvent({ name, stream, query: { timeMs, type, order } }: Asked): StoredEvent {
  if (timeMs === undefined) throw new Error('A query for one event needs its time.');
  const near = stream.events(timeMs - NEAR_MS, timeMs + NEAR_MS, 100, Infinity);
  const found = near.find((event) => event.type === (type ?? event.type) && event.order === (order ?? event.order));
  if (!found)
    throw new Error(`The stream ${JSON.stringify(name)} has no such event at ${new Date(timeMs).toISOString()}.`);
  return found;
}

function waveformOf({ waveform }: StoredEvent): TimedWaveform {
  if (!waveform) throw new Error('This event has no waveform. Turn on "Keep waveform" in the events node.');
  return waveform;
}

/** The newest `limit` events and alarms of each stream that began in the period. */
function entriesOf({ snapshot, query: { fromMs, toMs, limit } }: Asked): LogEntry[] {
  return snapshot.names.flatMap((name) => {
    const stream = snapshot.stream(name);
    // An alarm may have been cleared after the period, and has two rows.
    const alarms = [...stream.alarms(fromMs, toMs, 2 * limit), ...stream.alarms(toMs, MAX_TIME_MS, MAX_LATER_ALARMS)];
    return [...stream.events(fromMs, toMs, limit, 0), ...alarms.filter(({ since }) => since < toMs)].map((entry) => ({
      stream: name,
      ...entry,
    }));
  });
}

/** By a query's `kind` and `format`. */
const ANSWERS = {
  streams: { json: ({ snapshot }) => snapshot.names.map((name) => summaryOf(name, snapshot.stream(name))) },
  trend: {
    json: ({ stream, query }) => trendOf(stream, query),
    csv: ({ name, stream, query }) => trendCsv(name, query, trendOf(stream, query)),
  },
  spectra: { json: ({ stream, query }) => spectraOf(stream, query) },
  events: {
    json: ({ stream, query: { fromMs, toMs, limit, waveforms } }) =>
      stream.events(fromMs, toMs, limit, waveforms ? 2 * MAX_SAMPLES : 0),
    csv: ({ name, stream, query: { fromMs, toMs, limit } }) => eventsCsv(name, stream.events(fromMs, toMs, limit, 0)),
  },
  event: {
    json(asked): EventDetail {
      const event = findEvent(asked);
      const lineHz = lineHzAt(asked.stream, event);
      return asked.query.plots
        ? { ...event, waveform: undefined, ...eventView(event, lineHz) }
        : { ...event, nominalFrequency: lineHz };
    },
    csv(asked) {
      const event = findEvent(asked);
      return waveformCsv(event.time, waveformOf(event));
    },
    comtrade(asked) {
      const event = findEvent(asked);
      return comtradeOf(asked.name, event.time, waveformOf(event), lineHzAt(asked.stream, event));
    },
  },
  log: { json: (asked) => logOf(entriesOf(asked)).slice(-asked.query.limit) },
  tallies: { json: (asked) => talliesOf(entriesOf(asked)) },
  energy: { json: ({ stream, query }) => usageOf(stream, query) },
  percentiles: { json: ({ stream, query }) => percentilesOf(stream, query) },
  alarms: { json: ({ stream, query: { fromMs, toMs, limit } }) => stream.alarms(fromMs, toMs, limit) },
  report: {
    json: ({ name, stream, query }) => reportOf(name, stream, query),
    csv: ({ name, stream, query }) => voltageCsv(name, reportOf(name, stream, query).voltageOutside),
  },
} satisfies Record<Query['kind'], Partial<Record<Query['format'], (asked: Asked) => object | string>>>;

type Answers = typeof ANSWERS;
type AnswerIn<Formats, Format> = Format extends keyof Formats
  ? Formats[Format] extends (asked: Asked) => infer Result
    ? Result
    : never
  : never;

/** The type of the answer to a query, as narrow as its `kind` and `format` are known. */
export type Answer<Question extends Pick<Query, 'kind' | 'format'> = Query> = {
  [Kind in keyof Answers]: AnswerIn<Answers[Kind], Question['format']>;
}[Question['kind']];

/** Throws if the query has no answer. */
export function answerFrom(snapshot: Snapshot, name: string, query: Query): Answer {
  const formats: Partial<Record<Query['format'], (asked: Asked) => Answer>> = ANSWERS[query.kind];
  const answer = formats[query.format];
  if (!answer) throw new Error(`A query of kind ${query.kind} has no format ${query.format}.`);
  return answer({ snapshot, name, stream: snapshot.stream(name), query });
}
