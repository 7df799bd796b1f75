/** Turns payloads into the entries that the history stores. */
import type { Installation } from '../core/installation';
import { readField } from '../core/settings';
import { MAX_NAME_CHARACTERS } from '../core/size-limits';
import { Streams } from '../core/streams';
import { describe, quote } from '../core/text';
import { checkWaveform, kindOf } from '../core/validate';
import type { LimitReport } from '../quality/limits/monitor';
import { type Energy, ENERGY_REGISTERS, energyOf } from '../quality/metrics/energy';
import { type AnyMetrics, checkMetrics } from '../quality/metrics/metrics';
import { type OccasionalResult, occasionalResultOf } from '../quality/occasional';
import { aggregateOf } from '../quality/quantities/aggregate';
import { ShortValues } from '../quality/quantities/short-values';
import { TABLE_FIELDS } from '../quality/standards/settings';
import { monotonicMs } from '../time/clock';
import { SLOT_MS } from '../time/slot-clock';
import type { Entry, WindowEntry } from './entry';

interface StreamState {
  readonly shortValues: ShortValues;
  previous?: { readonly untilMs: number; readonly registers?: Energy };
}

/** What a flow added to a payload must not fail later, in a write that other entries share. Throws if it is not JSON. */
function plainCopy(occasional: OccasionalResult): OccasionalResult {
  const waveform = occasional.kind === 'event' ? occasional.event.waveform : undefined;
  if (waveform !== undefined) checkWaveform(waveform);
  const copy = JSON.parse(
    JSON.stringify(occasional, (_, value: unknown) => (waveform && value === waveform.channels ? {} : value)),
  ) as OccasionalResult;
  if (waveform && copy.kind === 'event' && copy.event.waveform) copy.event.waveform.channels = waveform.channels;
  return copy;
}

/**
 * What the registers gained, for the active and for the reactive pair. After a crash a pair stands still for a while,
 * and after a loss it starts anew. The estimate from the window's mean power then serves.
 */
function gainedEnergy(estimate: Energy | undefined, before: Energy, after: Energy): Energy {
  const gains = ENERGY_REGISTERS.map((name) => after[name] - before[name]);
  return energyOf((name, i) => {
    const pair = i < 2 ? gains.slice(0, 2) : gains.slice(2);
    return Math.min(...pair) >= 0 && Math.max(...pair) > 0 ? gains[i] : (estimate?.[name] ?? 0);
  });
}

/** With the limits that a limits node has added. Throws if they cannot be read, since a report would fail on them. */
function withOwnLimits({
  installation,
  limits,
}: AnyMetrics & Partial<Pick<LimitReport, 'limits'>>): Installation | undefined {
  const ownLimits = readField('limits', TABLE_FIELDS.limits, limits?.ownLimits ?? installation?.limits);
  return ownLimits ? { ...installation, limits: ownLimits } : installation;
}

function windowEntry(state: StreamState, metrics: AnyMetrics): WindowEntry {
  const aggregate = aggregateOf({ ...metrics, installation: withOwnLimits(metrics) });
  const { previous } = state;
  const before = previous && Math.abs(previous.untilMs - aggregate.startMs) < 1 ? previous.registers : undefined;
  // A meter's counter may stand still for an hour, and then catch up.
  const energy =
    before && metrics.energy && gainedEnergy(metrics.source ? undefined : aggregate.energy, before, metrics.energy);
  state.previous = { untilMs: aggregate.untilMs, registers: metrics.energy && { ...metrics.energy } };
  return {
    kind: 'window',
    timeMs: metrics.time,
    aggregate: energy ? { ...aggregate, energy } : aggregate,
    shortValues: metrics.source ? [] : state.shortValues.push(aggregate),
  };
}

export class Intake {
  private readonly streams = new Streams<StreamState>(
    () => ({ shortValues: new ShortValues() }),
    () => 2 * SLOT_MS,
  );

  /** Nothing for a provisional result, or a last will. Throws if the payload is faulty or of another kind, or there are too many streams. */
  entryOf(stream: string, payload: unknown): Entry | undefined {
    if (stream.length > MAX_NAME_CHARACTERS)
      throw new Error(`The topic ${quote(stream)} is over ${MAX_NAME_CHARACTERS} characters long.`);
    const occasional = occasionalResultOf(payload);
    if (occasional?.kind === 'flicker' && occasional.flicker.provisional) return undefined;
    if (occasional) return { timeMs: (payload as { time: number }).time, ...plainCopy(occasional) };
    if (!kindOf(payload))
      throw new Error(
        `The history takes metrics, flicker, events and alarms, or a msg.query. The payload is ${describe(payload)}.`,
      );
    checkMetrics(payload);
    if (payload.offline) return undefined;
    if (payload.duration > 1.01 * SLOT_MS)
      throw new Error('The history takes windows of up to ten minutes. Lower the interval of the metrics node.');
    return this.streams.use(stream, monotonicMs(), (state) => windowEntry(state, payload));
  }
}
