/** A history file, as its node sees it. One process writes the file, and another reads it. */
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { groupBy } from '../core/groups';
import { HubReceiver, isForHub } from '../publish/hub';
import type { AnyMetrics } from '../quality/metrics/metrics';
import { monotonicMs } from '../time/clock';
import { isInFuture, SLOT_MS } from '../time/slot-clock';
import { offlineAfterMs } from '../time/timeouts';
import { DAY_MS } from '../time/timestamps';
import type { Answer } from './answers';
import { labelOf, type PackedEntry, packEntry } from './entry';
import { Intake } from './intake';
import { Losses, type LossReason } from './losses';
import type { Query } from './query';
import { QuestionQueue } from './question-queue';
import type { HistorySettings } from './settings';
import { type FileListener, WriteQueue } from './write-queue';

/** Repeats are found only as they are written, so a loss must show for longer than the time between two writes. */
const LOSS_SHOWN_MS = 70_000;

/** At first, a broker sends again what was under way when the hub stopped. */
const REDELIVERY_MS = 10_000;

export type HistoryState = 'not-storing' | 'losing' | 'recording' | 'waiting';

export interface HistoryListener extends FileListener {
  readonly lost: (text: string, reason: LossReason) => void;
}

/** The list of streams needs only each one's oldest and newest window, and some entry if it has no window. */
function outlineOf(entries: readonly PackedEntry[]): PackedEntry[] {
  return [...groupBy(entries, ({ stream }) => stream).values()].flatMap((all) => {
    const windows = all.filter(({ noun }) => noun === 'window').sort((a, b) => a.timeMs - b.timeMs);
    return windows.length ? [windows[0], ...windows.slice(1).slice(-1)] : all[0];
  });
}

export class History {
  private readonly intake = new Intake();
  private readonly hub = new HubReceiver();
  private firstHubMs?: number;
  private readonly losses: Losses;
  private readonly writes: WriteQueue;
  private readonly questions: QuestionQueue;
  /** By the monotonic clock: when the newest entry was taken, and when the next is overdue. */
  private takenMs = -Infinity;
  private overdueMs = -Infinity;
  private isClosed = false;

  /** `settings.file` must be a whole path. An answer includes what those of `others` on the same file have not yet written. */
  constructor(
    readonly settings: HistorySettings,
    listener: HistoryListener,
    private readonly others: Iterable<History> = [],
  ) {
    this.losses = new Losses(listener.lost);
    this.writes = new WriteQueue(settings, this.losses, listener);
    this.questions = new QuestionQueue(settings.file);
  }

  get state(): HistoryState {
    const [nowMs, lostMs] = [monotonicMs(), this.losses.newestMs];
    const isTaking = nowMs < this.overdueMs;
    if (this.writes.fault) return 'not-storing';
    if (nowMs - lostMs < LOSS_SHOWN_MS || (lostMs > this.takenMs && nowMs - lostMs < 1.1 * SLOT_MS))
      return isTaking ? 'losing' : 'not-storing';
    return isTaking ? 'recording' : 'waiting';
  }

  /** Takes metrics, flicker, an event, an alarm, or a worker's message with one. Throws if the payload is none of these. */
  store(stream: string, payload: unknown): void {
    if (!isForHub(payload)) return this.add(stream, payload, false);
    const message = this.hub.open(payload);
    this.firstHubMs ??= monotonicMs();
    if (message) this.add(message.stream, message.result, monotonicMs() - this.firstHubMs < REDELIVERY_MS);
    // The broker has been told that it arrived. The writing process keeps it even if this one is killed.
    this.writes.sendNew();
  }

  private add(stream: string, payload: unknown, mayRepeat: boolean): void {
    const entry = this.intake.entryOf(stream, payload);
    if (!entry) return;
    const label = labelOf(stream, entry);
    if (isInFuture(entry.timeMs)) this.losses.add('future', [label]);
    else if (entry.timeMs < Date.now() - this.settings.keepDays * DAY_MS) this.losses.add('old', [label]);
    else if (this.writes.add(packEntry(stream, mayRepeat ? { ...entry, mayRepeat } : entry))) {
      this.takenMs = monotonicMs();
      const dueMs = Math.min(
        offlineAfterMs((payload as AnyMetrics).readingInterval ?? label.measuredMs),
        1.1 * SLOT_MS,
      );
      this.overdueMs = Math.max(this.overdueMs, this.takenMs + dueMs);
    }
    if (this.isClosed) this.losses.report(0);
  }

  /** Rejects if the query has no answer, or the file cannot be read. When `gone` is aborted, the question is dropped. */
  async ask<Asked extends Query>(stream: string, query: Asked, gone?: AbortSignal): Promise<Answer<Asked>> {
    await Promise.race([this.writes.opened, ...(gone ? [once(gone, 'abort')] : [])]);
    if (this.isClosed) throw new Error('The history was closed.');
    if (this.writes.fault?.isLasting) throw new Error(this.writes.fault.message);
    const question = () => ({ stream, query, unsaved: this.unsavedFor(stream, query) });
    return (await this.questions.ask(question, gone)) as Answer<Asked>;
  }

  /** Call it about once a second. */
  tick(): void {
    this.writes.tick();
    this.losses.report();
  }

  /** Resolves when everything is written, or its loss is told. */
  async close(): Promise<void> {
    // Messages that were already on their way arrive in this turn.
    await nextTurn();
    this.isClosed = true;
    this.questions.close();
    await this.writes.close();
    this.losses.report(0);
  }

  private unsavedFor(stream: string, { kind }: Query): PackedEntry[] {
    const entries = [...new Set([this, ...this.others])]
      .filter(({ settings }) => settings.file === this.settings.file)
      .flatMap(({ writes }) => writes.unsaved);
    if (kind === 'log' || kind === 'tallies') return entries.filter(({ noun }) => noun !== 'window');
    return kind === 'streams' ? outlineOf(entries) : entries.filter((entry) => entry.stream === stream);
  }
}
