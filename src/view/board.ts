/** All streams that the view has heard of. Those that fall silent stay, so that a dead meter is seen. */
import { MAX_PHASES } from '../circuit/phase-choice';
import { MAX_STREAMS } from '../core/size-limits';
import { kindOf } from '../core/validate';
import type { LogEntry } from '../history/log';
import { type HubMessage, HubReceiver, isForHub } from '../publish/hub';
import { LiveStream, type LiveValues } from './live-stream';
import { LEVELS, type MeterDetail, type MeterSummary } from './snapshot';

/** A missing supply is worse than any exceeded limit. */
const outageOf = ({ isBlackout, lost }: MeterSummary): number => (isBlackout ? MAX_PHASES : lost.length);

/** Coarse, so that two similar meters do not keep changing places. */
const rankOf = ({ load, thd }: MeterSummary): number => Math.round(20 * (load || (thd ?? 0) / 8));

export class Board {
  /** The events and alarms so far. A page asks for its log again when this changes. */
  logged = 0;
  private readonly streams = new Map<string, LiveStream>();
  private readonly hub = new HubReceiver();

  /** `isWatched` tells whether a stream's events are looked for. */
  constructor(private readonly isWatched: (stream: string) => boolean = () => false) {}

  get logEntries(): LogEntry[] {
    return [...this.streams.values()].flatMap(({ logEntries }) => logEntries);
  }

  /** Takes a result, or a worker's message with one. Throws if it is faulty. */
  take(name: string, payload: unknown, nowMs: number): void {
    if (!isForHub(payload)) return this.add(name, payload, nowMs);
    const message = this.hub.open(payload);
    if (message) this.add(message.stream, message.result, nowMs, message);
  }

  private add(name: string, payload: unknown, nowMs: number, remote?: HubMessage): void {
    const stream = this.streams.get(name) ?? new LiveStream(name, nowMs, this.isWatched);
    stream.take(payload, nowMs);
    stream.remote = remote && { isWatched: remote.watched };
    if (kindOf(payload) === 'event' || kindOf(payload) === 'alarm') this.logged++;
    this.streams.set(name, stream);
    if (this.streams.size > MAX_STREAMS)
      this.streams.delete([...this.streams.values()].reduce((a, b) => (b.newestMs < a.newestMs ? b : a)).name);
  }

  forget(name: string | undefined): void {
    if (name === undefined) this.streams.clear();
    else this.streams.delete(name);
  }

  /** The worst comes first. */
  meters(nowMs: number): MeterSummary[] {
    return Array.from(this.streams.values(), (stream) => stream.summary(nowMs)).sort(
      (a, b) =>
        LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level) ||
        outageOf(b) - outageOf(a) ||
        rankOf(b) - rankOf(a) ||
        (a.name < b.name ? -1 : 1),
    );
  }

  values(nowMs: number): LiveValues[] {
    return Array.from(this.streams.values(), (stream) => stream.values(nowMs));
  }

  find(name: string): LiveStream | undefined {
    return this.streams.get(name);
  }

  detail(name: string, nowMs: number): MeterDetail | undefined {
    return this.streams.get(name)?.detail(nowMs);
  }
}
