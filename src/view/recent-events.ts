/** One stream's latest events, and those that are going on. */
import { getOwn } from '../core/records';
import type { VoltageEvent } from '../quality/event';
import type { AnyMetrics } from '../quality/metrics/metrics';

const MAX_EVENTS = 30;
/** An event is over when the windows have come back to within this share of their furthest departure. */
const BACK_SHARE = 0.2;

interface Kept {
  readonly event: VoltageEvent;
  /** Of a notice: its level in the last unflagged window before it, and how far the windows have left that since. */
  readonly before?: number;
  furthest: number;
}

/** The notices of an event are those of its type and order. An interruption also ends the dip around it. */
const isNoticeOf = (notice: VoltageEvent, { type, order }: VoltageEvent): boolean =>
  notice.duration === null &&
  notice.order === order &&
  (notice.type === type || (type === 'interruption' && notice.type === 'dip'));

/** What an event moves in a window: the RMS of its first channel, or the size of its order there. */
function levelOf({ channels: [name], order, type }: VoltageEvent, { channels }: AnyMetrics): number | undefined {
  const channel = getOwn(channels, name);
  if (type === 'oscillation') return undefined;
  return order === undefined ? channel?.rms : channel?.harmonics.find((harmonic) => harmonic.order === order)?.rms;
}

export class RecentEvents {
  private kept: Kept[] = [];
  private calm?: AnyMetrics;

  get list(): VoltageEvent[] {
    return this.kept.map(({ event }) => event);
  }

  add({ waveform: _samples, ...event }: VoltageEvent): void {
    const others = this.kept.filter((kept) => !isNoticeOf(kept.event, event));
    this.kept = [...others, { event, before: this.calm && levelOf(event, this.calm), furthest: 0 }].slice(-MAX_EVENTS);
  }

  /** Drops the notices that a window shows to be over. The end of an event never comes if its node is reset. */
  follow(metrics: AnyMetrics): void {
    if (!metrics.flagged) this.calm = metrics;
    const open = this.kept.filter(({ event }) => event.duration === null);
    for (const notice of open) {
      const departure = Math.abs((levelOf(notice.event, metrics) ?? NaN) - (notice.before ?? NaN));
      if (departure > notice.furthest) notice.furthest = departure;
    }
    if (metrics.flagged) return;
    for (const { event, before, furthest } of open.filter((notice) => notice.event.time < metrics.time)) {
      const isOver =
        before === undefined
          ? event.type === 'interruption'
          : Math.abs((levelOf(event, metrics) ?? NaN) - before) < BACK_SHARE * furthest;
      if (isOver) this.kept = this.kept.filter((kept) => !isNoticeOf(kept.event, event));
    }
  }
}
