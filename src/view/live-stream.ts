/** The newest of everything about one stream. Taking a message only keeps it, so that it costs little with nobody watching. */
import type { Estimate } from '../core/messages';
import { byName, isRecord } from '../core/records';
import { describe } from '../core/text';
import { checkEstimate, checkWaveform, kindOf } from '../core/validate';
import { significant } from '../dsp/tools/numbers';
import type { LogEntry } from '../history/log';
import { Scope } from '../publish/sinks/scope';
import type { Flicker } from '../quality/flicker/flicker';
import type { Alarm } from '../quality/limits/alarm';
import type { LimitReport } from '../quality/limits/monitor';
import { type AnyMetrics, checkMetrics, paceOf } from '../quality/metrics/metrics';
import { type OccasionalResult, occasionalResultOf } from '../quality/occasional';
import { silentAfterMs } from '../time/timeouts';
import { Lag } from './lag';
import { RecentEvents } from './recent-events';
import type { BankSpectrum, MeterDetail, MeterSummary } from './snapshot';
import { summaryOf } from './summary';
import { Trace } from './trace';

const MAX_KEPT = { tables: 8, channels: 16, alarms: 30, cycles: 12 };

/** What holds at present. It has no metrics if the meter is silent, or its data is behind. */
export interface LiveValues extends Pick<MeterDetail, 'metrics' | 'limits'> {
  readonly name: string;
  readonly flicker?: Flicker;
}

/** A value with the monotonic time at which it came, which is live until three more are overdue. */
class Latest<Value> {
  atMs = -Infinity;
  private value?: Value;
  private intervalMs = 0;

  set(value: Value, nowMs: number, durationMs: number): void {
    // Snapshots come far less often than they last. A single pause, on the other hand, is no new pace.
    const pauseMs = Number.isFinite(this.atMs) ? Math.min(nowMs - this.atMs, silentAfterMs(this.intervalMs)) : 0;
    [this.value, this.atMs, this.intervalMs] = [
      value,
      nowMs,
      Math.max(durationMs, pauseMs, 0.8 * Math.min(this.intervalMs, 4 * Math.max(durationMs, pauseMs))),
    ];
  }

  clear(): void {
    this.value = undefined;
  }

  at(nowMs: number): Value | undefined {
    return nowMs - this.atMs <= silentAfterMs(this.intervalMs) ? this.value : undefined;
  }
}

function spectrumOf({ orders, frames }: Estimate): BankSpectrum | undefined {
  const frame = frames.at(-1);
  if (!frame || frame.state === 'no-signal') return undefined;
  const names = Object.keys(frame.channels);
  const channels = byName(names, (i) => {
    const { amplitude, settled } = frame.channels[names[i]];
    const base = amplitude[orders.indexOf(1)] || NaN;
    return {
      percents: amplitude.map((peak) => (peak === null || !base ? null : significant((100 * peak) / base, 3))),
      settled,
    };
  });
  return { orders, channels };
}

export class LiveStream {
  readonly trace = new Trace();
  /** Present if its results come from a worker. */
  remote?: { readonly isWatched: boolean };
  private readonly metrics = new Latest<AnyMetrics>();
  private readonly signal = new Latest<Scope>();
  private readonly scope = new Scope(MAX_KEPT.cycles);
  private readonly lag = new Lag();
  private estimate?: Estimate;
  /** By table, since a stream may pass through several limits nodes. */
  private readonly limits = new Map<string, Latest<LimitReport['limits']>>();
  private readonly flicker = { ended: new Latest<Flicker>(), open: new Latest<Flicker>() };
  private alarms: Alarm[] = [];
  /** It outlasts the metrics, so that a dead meter keeps its name. */
  private label?: string;
  private readonly events = new RecentEvents();

  constructor(
    readonly name: string,
    private readonly firstMs: number,
    private readonly isWatched: (stream: string) => boolean,
  ) {}

  get logEntries(): LogEntry[] {
    return [...this.events.list, ...this.alarms].map((entry) => ({ stream: this.name, ...entry }));
  }

  /** Its newest samples, while they are live. */
  scopeAt(nowMs: number): Scope | undefined {
    return this.signal.at(nowMs);
  }

  values(nowMs: number): LiveValues {
    const metrics = this.lag.behindMs ? undefined : this.metrics.at(nowMs);
    return { name: this.name, metrics, limits: this.limitsAt(nowMs), flicker: this.flicker.ended.at(nowMs) };
  }

  get newestMs(): number {
    return Math.max(this.firstMs, this.metrics.atMs, this.signal.atMs);
  }

  /** Throws if the payload is faulty, or nothing that the page shows. */
  take(payload: unknown, nowMs: number): void {
    const [kind, occasional] = [kindOf(payload), occasionalResultOf(payload)];
    if (occasional) return this.takeOccasional(occasional, nowMs);
    if (kind === 'metrics' || kind === 'reading') return this.takeMetrics(payload, nowMs);
    if (!kind)
      throw new Error(
        `The view takes estimates, metrics, flicker, events and alarms. The payload is ${describe(payload)}.`,
      );
    if (kind === 'estimate') checkEstimate(payload);
    else checkWaveform(payload);
    // Where both are wired, the estimates have the same samples.
    if (kind === 'waveform' && this.estimate && this.signal.at(nowMs)) return;
    const block = payload as Estimate;
    this.estimate = kind === 'waveform' ? undefined : block.frames.length ? block : this.estimate;
    this.scope.push(block);
    if (kind === 'estimate') this.trace.addFrames(block, nowMs);
    this.signal.set(this.scope, nowMs, 0);
  }

  summary(nowMs: number): MeterSummary {
    const [metrics, limits] = [this.metrics.at(nowMs), this.limitsAt(nowMs)];
    const isDead = !metrics && !this.signal.at(nowMs);
    const { behindMs } = this.lag;
    return summaryOf({
      name: this.name,
      label: this.label,
      ageMs: nowMs - this.newestMs + behindMs,
      behindMs,
      isDead,
      metrics,
      limits,
      alarm: this.alarms.at(-1),
      isRemote: this.remote !== undefined,
      isWatched: this.remote?.isWatched ?? this.isWatched(this.name),
      events: this.events.list,
    });
  }

  detail(nowMs: number): MeterDetail {
    const [metrics, scope] = [this.metrics.at(nowMs), this.signal.at(nowMs)];
    return {
      summary: this.summary(nowMs),
      metrics: metrics && { ...metrics, ...{ limits: undefined } },
      scope: scope?.traces(shownChannels(scope.channels, metrics)),
      spectrum: scope && this.estimate && spectrumOf(this.estimate),
      limits: this.limitsAt(nowMs),
      flicker: { ended: this.flicker.ended.at(nowMs), open: this.flicker.open.at(nowMs) },
      events: this.events.list,
    };
  }

  private limitsAt(nowMs: number): LimitReport['limits'][] {
    return [...this.limits.values()].flatMap((latest) => latest.at(nowMs) ?? []);
  }

  private takeMetrics(payload: unknown, nowMs: number): void {
    checkMetrics(payload);
    // The rest of a window comes when its meter has fallen silent, so it is no sign of life.
    if (payload.incomplete) return;
    if (payload.offline) return [this.metrics, ...this.limits.values()].forEach((latest) => latest.clear());
    this.label = payload.installation?.label;
    const { limits } = payload as Partial<LimitReport>;
    if (
      Array.isArray(limits?.checks) &&
      limits.checks.every(isRecord) &&
      (this.limits.has(limits.table) || this.limits.size < MAX_KEPT.tables)
    ) {
      const latest = this.limits.get(limits.table) ?? new Latest();
      this.limits.set(limits.table, latest);
      latest.set(limits, nowMs, paceOf(payload));
    }
    const current = this.metrics.at(nowMs);
    // Of two intervals, the shorter one is the live picture.
    if (!current || payload.source || payload.duration <= Math.max(1000, 2 * current.duration) || current.first) {
      this.metrics.set(payload, nowMs, paceOf(payload));
      this.lag.add(payload, nowMs);
      this.trace.addWindow(payload, nowMs);
      this.events.follow(payload);
    }
  }

  private takeOccasional(occasional: OccasionalResult, nowMs: number): void {
    if (occasional.kind === 'alarm') this.alarms = [...this.alarms, occasional.alarm].slice(-MAX_KEPT.alarms);
    else if (occasional.kind === 'flicker') {
      const { provisional, duration } = occasional.flicker;
      this.flicker[provisional ? 'open' : 'ended'].set(occasional.flicker, nowMs, provisional ? 0 : duration);
    } else this.events.add(occasional.event);
  }
}

function shownChannels(names: readonly string[], metrics: AnyMetrics | undefined): string[] {
  const inCircuit = Object.values(metrics?.circuit ?? {}).flat();
  return [
    ...names.filter((name) => inCircuit.includes(name)),
    ...names.filter((name) => !inCircuit.includes(name)),
  ].slice(0, MAX_KEPT.channels);
}
