/** Gives snapshots to viewers: when they ask, or as server-sent events. Both pass Node-RED's authentication, which a WebSocket does not. */
import type { ServerResponse } from 'node:http';
import { withSevenDigits } from '../dsp/tools/numbers';
import { monotonicMs } from '../time/clock';
import type { Board } from './board';
import { HEADERS, Refusal } from './http';
import type { Snapshot } from './snapshot';

const MAX_VIEWERS = 100;
/** A viewer whose connection has been full for this many snapshots is dropped. Its page then connects again. */
const MAX_SKIPPED = 10;
/** A viewer who asks counts for this long. */
const POLLER_KEPT_MS = 2000;
const MAX_ID_CHARACTERS = 40;
/** Those who ask within this time share one snapshot, so that no pace of asking makes more work. */
const SHARED_MS = 200;

interface Viewer {
  readonly response: ServerResponse;
  /** The stream that it shows in detail. */
  readonly stream: string | undefined;
  skipped: number;
}

export class Feed {
  private readonly viewers = new Set<Viewer>();
  /** When each viewer last asked, by the id that it gave. */
  private readonly pollers = new Map<string, number>();
  private polled?: { madeMs: number; textOf: (stream: string | undefined) => string };

  constructor(
    private readonly board: Board,
    private readonly extras: () => Pick<Snapshot, 'reports' | 'hasHistory'>,
  ) {}

  get size(): number {
    return this.viewers.size + this.pollers.size;
  }

  /** A snapshot as JSON. */
  poll(viewer: string, stream: string | undefined): string {
    const [id, nowMs] = [viewer.slice(0, MAX_ID_CHARACTERS), monotonicMs()];
    if (!this.pollers.has(id)) this.checkRoom();
    this.pollers.set(id, nowMs);
    if (!this.polled || nowMs - this.polled.madeMs > SHARED_MS)
      this.polled = { madeMs: nowMs, textOf: this.snapshots() };
    return this.polled.textOf(stream);
  }

  add(response: ServerResponse, stream: string | undefined): void {
    this.checkRoom();
    const viewer = { response, stream, skipped: 0 };
    this.viewers.add(viewer);
    response.on('close', () => this.viewers.delete(viewer));
    response.writeHead(200, {
      ...HEADERS,
      'Content-Type': 'text/event-stream',
      'Cache-Control': 'no-store, no-transform',
      'X-Accel-Buffering': 'no',
    });
    this.send([viewer]);
  }

  /** With no viewer it does nothing. */
  tick(): void {
    for (const [id, askedMs] of this.pollers) if (monotonicMs() - askedMs > POLLER_KEPT_MS) this.pollers.delete(id);
    if (this.viewers.size) this.send([...this.viewers]);
  }

  close(): void {
    for (const { response } of this.viewers) response.destroy();
  }

  private checkRoom(): void {
    if (this.size >= MAX_VIEWERS) throw new Refusal(503, `This page already has ${MAX_VIEWERS} viewers.`);
  }

  /** The present snapshot with any stream's details, each made once. */
  private snapshots(): (stream: string | undefined) => string {
    const nowMs = monotonicMs();
    const shared = { meters: this.board.meters(nowMs), logged: this.board.logged, ...this.extras() };
    const texts = new Map<string | undefined, string>();
    return (wanted) => {
      const stream = shared.meters.find(({ name }) => name === wanted)?.name;
      const snapshot = (): Snapshot => ({
        ...shared,
        detail: stream === undefined ? undefined : this.board.detail(stream, nowMs),
      });
      const text = texts.get(stream) ?? JSON.stringify(snapshot(), withSevenDigits);
      texts.set(stream, text);
      return text;
    };
  }

  private send(viewers: readonly Viewer[]): void {
    const textOf = this.snapshots();
    for (const viewer of viewers) {
      const { response, stream } = viewer;
      viewer.skipped = response.writableNeedDrain ? viewer.skipped + 1 : 0;
      if (viewer.skipped > MAX_SKIPPED) response.destroy();
      if (!viewer.skipped) response.write(`data: ${textOf(stream)}\n\n`);
    }
  }
}
