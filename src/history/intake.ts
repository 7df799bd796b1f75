/** Turns payloads into the entries that the history stores. */
import { Streams } from '../core/streams';
import { describe, quote } from '../core/text';
import { checkWaveform, kindOf } from '../core/validate';
import { ENERGY_REGISTERS, type Energy } from '../quality/metrics/energy';
import { type Metrics, checkMetrics } from '../quality/metrics/metrics';
import { type News, newsOf } from '../quality/news';
import { monotonicMs } from '../time/clock';
import { SLOT_MS } from '../time/slot-clock';
import type { Entry, WindowEntry } from './entry';
import { ShortValues } from './short-values';
import { spanOf } from './span';

const MAX_NAME_CHARACTERS = 1000;

interface StreamState {
  readonly shortValues: ShortValues;
  previous?: { readonly untilMs: number; readonly registers?: Energy };
}

/** What a flow added to a payload must not fail later, in a write that other entries share. Throws if it is not JSON. */
function plainCopy(news: News): News {
  const waveform = news.kind === 'event' ? news.event.waveform : undefined;
  if (waveform !== undefined) checkWaveform(waveform);
  const copy = JSON.parse(
    JSON.stringify(news, (_, value: unknown) => (waveform && value === waveform.channels ? {} : value)),
  ) as News;
  if (waveform && copy.kind === 'event' && copy.event.waveform) copy.event.waveform.channels = waveform.channels;
  return copy;
}

/**
 * What the registers gained, for the active and for the reactive pair. After a crash a pair stands still for a while,
 * and after a loss it starts anew. The estimate from the window's mean power then serves.
 */
function gainedEnergy(estimate: readonly number[], before: Energy, after: Energy): number[] {
  const gains = ENERGY_REGISTERS.map((name) => after[name] - before[name]);
  return [0, 2].flatMap((first) => {
    const pair = gains.slice(first, first + 2);
    return Math.min(...pair) >= 0 && Math.max(...pair) > 0 ? pair : estimate.slice(first, first + 2);
  });
}

function windowEntry(state: StreamState, metrics: Metrics): WindowEntry {
  const span = spanOf(metrics);
  const { previous } = state;
  const before = previous && Math.abs(previous.untilMs - span.startMs) < 1 ? previous.registers : undefined;
  const energy = span.energy && before && metrics.energy && gainedEnergy(span.energy, before, metrics.energy);
  state.previous = { untilMs: span.untilMs, registers: metrics.energy && { ...metrics.energy } };
  return {
    kind: 'window',
    timeMs: metrics.time,
    span: energy ? { ...span, energy } : span,
    shortValues: state.shortValues.push(span),
  };
}

export class Intake {
  private readonly streams = new Streams<StreamState>(
    () => ({ shortValues: new ShortValues() }),
    () => 2 * SLOT_MS,
  );

  /** Nothing for a provisional result. Throws if the payload is faulty or of another kind, or there are too many streams. */
  entryOf(stream: string, payload: unknown): Entry | undefined {
    if (stream.length > MAX_NAME_CHARACTERS)
      throw new Error(`The topic ${quote(stream)} is over ${MAX_NAME_CHARACTERS} characters long.`);
    const news = newsOf(payload);
    if (news?.kind === 'flicker' && news.flicker.provisional) return undefined;
    if (news) return { timeMs: (payload as { time: number }).time, ...plainCopy(news) };
    if (!kindOf(payload))
      throw new Error(
        `The history takes metrics, flicker, events and alarms, or a msg.query. The payload is ${describe(payload)}.`,
      );
    checkMetrics(payload);
    if (payload.duration > 1.01 * SLOT_MS)
      throw new Error('The history takes windows of up to ten minutes. Lower the interval of the metrics node.');
    return this.streams.use(stream, monotonicMs(), (state) => windowEntry(state, payload));
  }
}
