/** The 10 s values of the frequency and the 3 s values of the harmonics, which some criteria need. */
import { FREQUENCY_MEAN_MS } from '../quality/limits/supply-checks';
import { FIRST_ORDER, FUNDAMENTAL, STREAM_QUANTITIES, indexOf } from './quantities';
import type { ChannelSpan, Span } from './span';
import { joinSpans } from './span-totals';

export const VERY_SHORT_MS = 3000;
const FREQUENCY = indexOf(STREAM_QUANTITIES, 'frequency');
const MAX_JUDGED_ORDER = 50;

export interface FrequencyValue {
  readonly kind: 'frequency';
  readonly timeMs: number;
  readonly hertz: number;
}

export interface VeryShortValue {
  readonly kind: 'very-short';
  readonly timeMs: number;
  /** Each phase's distortion, and then its orders from 2: for a voltage in %, and for a current in its unit. */
  readonly levels: ReadonlyMap<string, readonly number[]>;
}

export type ShortValue = FrequencyValue | VeryShortValue;

/** Groups windows by the tick of the clock that they lie in. */
class Ticks {
  private spans: Span[] = [];
  private tick = NaN;

  constructor(private readonly lengthMs: number) {}

  /** The ticks that this window completes. One that is flagged, or less than half full, is left out. */
  push(span: Span): Span[] {
    const { lengthMs } = this;
    if (span.measuredMs > 1.01 * lengthMs) return [];
    const tick = Math.floor((span.startMs + span.untilMs) / 2 / lengthMs);
    const done = tick === this.tick ? [] : this.close();
    this.tick = tick;
    if (span.startMs >= (this.spans.at(-1)?.untilMs ?? -Infinity) - span.measuredMs / 2) this.spans.push(span);
    return span.untilMs + span.measuredMs / 2 >= (tick + 1) * lengthMs ? [...done, ...this.close()] : done;
  }

  private close(): Span[] {
    const spans = this.spans.splice(0);
    const joined = spans.length ? joinSpans(this.tick * this.lengthMs, spans) : undefined;
    return joined && !joined.flaggedMs && 2 * joined.measuredMs >= this.lengthMs ? [joined] : [];
  }
}

function levelsOf({ role, values, harmonics }: ChannelSpan): number[] {
  const scale = role === 'current' ? values.mean[FUNDAMENTAL] / 100 : 1;
  // With no current at all there are no percentages, and every order is 0 A.
  const orders = [...harmonics.mean.subarray(0, MAX_JUDGED_ORDER + 1 - FIRST_ORDER)].map(
    (percent) => scale && scale * percent,
  );
  return [orders.some(Number.isFinite) ? Math.hypot(...orders.filter(Number.isFinite)) : NaN, ...orders];
}

/** Follows one stream. */
export class ShortValues {
  private readonly tens = new Ticks(FREQUENCY_MEAN_MS);
  private readonly threes = new Ticks(VERY_SHORT_MS);

  push(span: Span): ShortValue[] {
    return [
      ...this.tens.push({ ...span, channels: [] }).map(({ startMs, values }): ShortValue => ({
        kind: 'frequency',
        timeMs: startMs,
        hertz: values.mean[FREQUENCY],
      })),
      ...this.threes.push(span).map(({ startMs, channels }): ShortValue => ({
        kind: 'very-short',
        timeMs: startMs,
        levels: new Map(channels.filter(({ role }) => role).map((channel) => [channel.name, levelsOf(channel)])),
      })),
    ];
  }
}
