import type { Frame } from '../../core/messages';
import type { EventChanges, Moment, VoltageEvent } from '../event';

/** Finds tones that rise above a threshold, in the bank's frames. Tones at the same time are one event. */

/** An event ends below this share of its threshold. */
const RELEASE_SHARE = 0.8;
/** The fundamental counts with its peak of about this long, so that a dip does not swell the percentage. */
const FUNDAMENTAL_MS = 1000;
/** A tone this near the signalling frequency is mains signalling. */
const SIGNALLING_HZ = 3;
/** The bank takes up to this long to find a tone. Meanwhile it does not stay settled for `CALM_MS`, which dates the start. */
const MAX_BACKDATED_MS = 1000;
const CALM_MS = 100;

interface Strongest {
  percent: number;
  frequency: number;
}

export class OscillationEvents {
  private readonly fundamentals: number[];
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
      const { amplitude, tones = [] } = frame.channels[this.names[i]];
      this.fundamentals[i] = Math.max(fade * this.fundamentals[i], amplitude[this.orders.indexOf(1)] ?? 0);
      const tone = tones.find(({ frequency }) => Math.abs(frequency - this.signallingHz) > SIGNALLING_HZ);
      // On a dead line, hum and noise would be many times the fundamental.
      const percent = tone && frame.state !== 'no-signal' ? (100 * tone.amplitude) / this.fundamentals[i] : 0;
      if (tone && percent > limit && Number.isFinite(percent))
        above.push({ name: this.names[i], percent, frequency: tone.frequency });
    }
    if (!above.length) return this.close(changes, false);

    const starts = !this.open;
    const agoMs = Math.min(now.elapsedMs - this.calm.elapsedMs, MAX_BACKDATED_MS);
    const start = { timeMs: now.timeMs - agoMs, elapsedMs: now.elapsedMs - agoMs };
    const open = (this.open ??= { start, percent: 0, frequency: 0, channels: new Set() });
    for (const { name, ...strongest } of above) {
      open.channels.add(name);
      if (strongest.percent > open.percent) Object.assign(open, strongest);
    }
    if (starts) changes.started.push(this.eventOf(open, null));
  }

  /** Ends an event that is going on, as incomplete. */
  end(changes: EventChanges): void {
    this.close(changes, true);
  }

  private eventOf(
    { start, percent, frequency, channels }: NonNullable<typeof this.open>,
    duration: number | null,
  ): VoltageEvent {
    const names = this.names.filter((name) => channels.has(name));
    return { type: 'oscillation', time: start.timeMs, duration, percent, frequency, channels: names };
  }

  private close(changes: EventChanges, incomplete: boolean): void {
    const { open, newest: end } = this;
    if (!open || !end) return;
    [this.open, this.calm] = [undefined, end];
    const event = this.eventOf(open, end.elapsedMs - open.start.elapsedMs);
    changes.ended.push({ event: incomplete ? { ...event, incomplete } : event, start: open.start, end });
  }
}
