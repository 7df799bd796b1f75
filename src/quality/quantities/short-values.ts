/** The 10 s values of the frequency and the 3 s values of the harmonics, which some criteria need. */
import { SLOT_MS } from '../../time/slot-clock';
import { startOfStep } from '../../time/timestamps';
import { type Aggregate, type ChannelAggregate, FIRST_ORDER, meanOf } from './aggregate';
import { joinAggregates } from './join';

export const VERY_SHORT_MS = 3000;
export const FREQUENCY_MEAN_MS = 10_000;
const MAX_JUDGED_ORDER = 50;

export interface FrequencyValue {
  readonly kind: 'frequency';
  readonly timeMs: number;
  readonly hertz: number;
}

export interface VeryShortValue {
  readonly kind: 'very-short';
  readonly timeMs: number;
  /** Each phase's distortion, and then its orders from 2: for a voltage in %, and for a current in amperes. */
  readonly levels: ReadonlyMap<string, readonly number[]>;
}

export type ShortValue = FrequencyValue | VeryShortValue;

/** Groups windows by the tick of the clock that they lie in. */
class Ticks {
  private windows: Aggregate[] = [];
  private tick = NaN;

  constructor(private readonly lengthMs: number) {}

  /** The ticks that this window completes. One that is flagged, or less than half full, is left out. */
  push(window: Aggregate): Aggregate[] {
    const { lengthMs } = this;
    if (window.measuredMs > 1.01 * lengthMs) return [];
    const tick = Math.floor((window.startMs + window.untilMs) / 2 / lengthMs);
    const done = tick === this.tick ? [] : this.close();
    this.tick = tick;
    if (window.startMs >= (this.windows.at(-1)?.untilMs ?? -Infinity) - window.measuredMs / 2)
      this.windows.push(window);
    return window.untilMs + window.measuredMs / 2 >= (tick + 1) * lengthMs ? [...done, ...this.close()] : done;
  }

  private close(): Aggregate[] {
    const windows = this.windows.splice(0);
    const joined = windows.length ? joinAggregates(this.tick * this.lengthMs, windows) : undefined;
    return joined && !joined.flaggedMs && 2 * joined.measuredMs >= this.lengthMs ? [joined] : [];
  }
}

/** The name under which a voltage's mains signalling is filed among the 3 s values. */
export const signallingKey = (channel: string): string => `signalling of ${channel}`;

function signallingOf(channel: ChannelAggregate): [string, number[]][] {
  const percent = (100 * meanOf(channel, 'signalling')) / meanOf(channel, 'fundamental');
  return channel.role === 'voltage' && Number.isFinite(percent) ? [[signallingKey(channel.name), [percent]]] : [];
}

function levelsOf(channel: ChannelAggregate): number[] {
  const scale = channel.role === 'current' ? meanOf(channel, 'fundamental') / 100 : 1;
  // With no current at all there are no percentages, and every order is 0 A.
  const orders = channel.harmonics.mean
    .slice(0, MAX_JUDGED_ORDER + 1 - FIRST_ORDER)
    .map((percent) => scale && scale * percent);
  return [orders.some(Number.isFinite) ? Math.hypot(...orders.filter(Number.isFinite)) : NaN, ...orders];
}

/** A slot's sixty 10 s values in their places, with NaN for a missing one. Those that are `known` stay. */
export function withFrequencies(
  known: readonly number[] | undefined,
  values: readonly FrequencyValue[],
): readonly number[] | undefined {
  if (!values.length) return known;
  const frequencies = [...(known ?? new Array<number>(SLOT_MS / FREQUENCY_MEAN_MS).fill(NaN))];
  for (const { timeMs, hertz } of values)
    frequencies[(timeMs - startOfStep(timeMs, SLOT_MS)) / FREQUENCY_MEAN_MS] ||= hertz;
  return frequencies;
}

/** Follows one stream. */
export class ShortValues {
  private readonly tens = new Ticks(FREQUENCY_MEAN_MS);
  private readonly threes = new Ticks(VERY_SHORT_MS);

  push(window: Aggregate): ShortValue[] {
    return [
      ...this.tens.push({ ...window, channels: [] }).map((tick): ShortValue => ({
        kind: 'frequency',
        timeMs: tick.startMs,
        hertz: meanOf(tick, 'frequency'),
      })),
      ...this.threes.push(window).map(({ startMs, channels }): ShortValue => ({
        kind: 'very-short',
        timeMs: startMs,
        levels: new Map(
          channels
            .filter(({ role }) => role)
            .flatMap((channel): [string, number[]][] => [[channel.name, levelsOf(channel)], ...signallingOf(channel)]),
        ),
      })),
    ];
  }
}
