import { isSteady } from '../../analysis/frames';
import type { Frame } from '../../core/messages';
import type { EventChanges, Moment, VoltageEvent } from '../event';
import { noiseFloorOf } from './harmonic-level';

/** Finds tones that rise above a threshold, in the bank's frames. Tones at the same time are one event. */

/** An event ends below this share of its threshold. */
const RELEASE_SHARE = 0.8;
/** It must stay below for this long, so that a dip or a keyed tone does not cut it up. Its end is dated back. */
const RELEASE_MS = 1000;
/** The fundamental counts with its peak of about this long, so that a dip does not swell the percentage. */
const FUNDAMENTAL_MS = 1000;
/** A tone this near the signalling frequency is mains signalling. */
const SIGNALLING_HZ = 3;
/** The bank takes up to this long to find a tone. Meanwhile it does not stay settled for `CALM_MS`, which dates the start. */
const MAX_BACKDATED = { ms: 1000, cycles: 50 };
const CALM_MS = 100;

interface Strongest {
  percent: number;
  frequency: number;
}

export class OscillationEvents {
  private readonly fundamentals: number[];
  /** By channel, the recent peak of the noise floor. That costs a sort, so with no tone the error stands in. */
  private readonly floors: number[];
  private belowSince?: Moment;
  private newest?: Moment;
  private settledSince?: Moment;
  private calm?: Moment;
  private open?: Strongest & { readonly start: Moment; readonly channels: Set<string> };

  constructor(
    private readonly names: readonly string[],
    private readonly thresholdPercent: number,
    private readonly orders: readonly number[],
    private readonly signallingHz = -Infinity,
  ) {
    this.fundamentals = names.map(() => 0);
    this.floors = names.map(() => 0);
  }

  get openStarts(): Moment[] {
    return this.open ? [this.open.start] : [];
  }

  push(frame: Frame, now: Moment, changes: EventChanges): void {
    const fade = Math.exp(((this.newest ?? now).elapsedMs - now.elapsedMs) / FUNDAMENTAL_MS);
    this.newest = now;
    this.settledSince = this.names.every((name) => frame.channels[name].settled)
      ? (this.settledSince ?? now)
      : undefined;
    if (!this.calm || now.elapsedMs - (this.settledSince ?? now).elapsedMs >= CALM_MS) this.calm = now;

    const limit = this.thresholdPercent * (this.open ? RELEASE_SHARE : 1);
    const above: (Strongest & { name: string })[] = [];
    for (let i = 0; i < this.names.length; i++) {
      const channel = frame.channels[this.names[i]];
      const { amplitude, tones = [] } = channel;
      const fundamental = amplitude[this.orders.indexOf(1)] ?? 0;
      this.fundamentals[i] = Math.max(fade * this.fundamentals[i], fundamental);
      const tone = tones.find(({ frequency }) => Math.abs(frequency - this.signallingHz) > SIGNALLING_HZ);
      const floor = tone ? noiseFloorOf(channel) : Math.abs(channel.error);
      this.floors[i] = Math.max(fade * this.floors[i], isSteady(channel) ? floor : 0);
      // On a dead line or an idle load, hum would be many times the fundamental.
      const isLive = frame.state !== 'no-signal' && fundamental > this.floors[i];
      const percent = tone && isLive ? (100 * tone.amplitude) / this.fundamentals[i] : 0;
      if (tone && percent > limit) above.push({ name: this.names[i], percent, frequency: tone.frequency });
    }
    this.belowSince = above.length ? undefined : (this.belowSince ?? now);
    if (this.belowSince) {
      if (now.elapsedMs - this.belowSince.elapsedMs >= RELEASE_MS) this.end(changes);
      return;
    }

    const starts = !this.open;
    const longestMs = Math.max(MAX_BACKDATED.ms, (1000 * MAX_BACKDATED.cycles) / frame.frequency);
    const agoMs = Math.min(now.elapsedMs - this.calm.elapsedMs, longestMs);
    const start = { timeMs: now.timeMs - agoMs, elapsedMs: now.elapsedMs - agoMs };
    const open = (this.open ??= { start, percent: 0, frequency: 0, channels: new Set() });
    for (const { name, ...strongest } of above) {
      open.channels.add(name);
      if (strongest.percent > open.percent) Object.assign(open, strongest);
    }
    if (starts) changes.started.push(this.eventOf(open, null));
  }

  /** Ends an event that is going on. It is incomplete if the tone is still there. */
  end(changes: EventChanges): void {
    const { open, belowSince } = this;
    const end = belowSince ?? this.newest;
    if (!open || !end) return;
    this.open = undefined;
    if (!this.calm || this.calm.elapsedMs < end.elapsedMs) this.calm = end;
    const event = this.eventOf(open, end.elapsedMs - open.start.elapsedMs);
    changes.ended.push({ event: belowSince ? event : { ...event, incomplete: true }, start: open.start, end });
  }

  private eventOf(
    { start, percent, frequency, channels }: NonNullable<typeof this.open>,
    duration: number | null,
  ): VoltageEvent {
    const names = this.names.filter((name) => channels.has(name));
    return { type: 'oscillation', time: start.timeMs, duration, percent, frequency, channels: names };
  }
}
