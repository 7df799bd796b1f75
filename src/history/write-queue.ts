/** Hands entries to the writing process, and holds each until it is in the file. A new process gets them all again. */
import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicMs } from '../time/clock';
import { sendTo, startChild } from './child';
import type { PackedEntry } from './entry';
import type { Losses } from './losses';
import type { FileFault, WriterReply } from './protocol';
import type { HistorySettings } from './settings';

/** Windows give way first, since an event is worth more than the 200 ms around it. */
const MAX_UNSAVED_BYTES = { windows: 100e6, all: 120e6 };
const BATCH_ENTRIES = 200;
const RESTART_MS = 60_000;
/** The process replies after each write, so at least once a minute. */
const MAX_SILENT_MS = 120_000;
/** A longer pause between ticks is this process's own, and a reply may be waiting to be read. */
const MAX_TICK_MS = 2000;
const STALLED: FileFault = {
  message: 'The history has written nothing for two minutes. The disk may hang. New data waits in memory for a while.',
  isLasting: false,
};
/** Node-RED waits 15 s for a node to close. */
const MAX_CLOSE_MS = 12_000;

export interface FileListener {
  /** Called once for a fault of the file, and with nothing when it is over. */
  readonly fault: (message: string | undefined) => void;
  readonly full: () => void;
}

export class WriteQueue {
  fault?: FileFault;
  /** Oldest first. */
  readonly unsaved: PackedEntry[] = [];
  /** Resolves when the file has been opened or created, or that has failed. */
  readonly opened = new Promise<void>((resolve) => (this.markOpened = resolve));
  private markOpened?: () => void;
  private markEnded?: () => void;
  private unsavedBytes = 0;
  private sentCount = 0;
  private child?: ChildProcess;
  private startedMs = -Infinity;
  private tickedMs = monotonicMs();
  private silentMs = 0;
  private isClosed = false;

  constructor(
    private readonly settings: HistorySettings,
    private readonly losses: Losses,
    private readonly listener: FileListener,
  ) {
    this.tick();
  }

  /** False if the entry is lost. */
  add(entry: PackedEntry): boolean {
    const hasRoom = this.unsavedBytes < MAX_UNSAVED_BYTES[entry.noun === 'window' ? 'windows' : 'all'];
    if (this.isClosed || this.fault?.isLasting || !hasRoom) {
      this.losses.add(this.isClosed ? 'closed' : this.fault ? 'fault' : 'slow', [entry]);
      return false;
    }
    this.unsaved.push(entry);
    this.unsavedBytes += entry.bytes.length;
    if (this.unsaved.length - this.sentCount >= BATCH_ENTRIES) this.sendNew();
    return true;
  }

  tick(): void {
    if (!this.child && !this.isClosed && monotonicMs() - this.startedMs > RESTART_MS) this.start();
    this.watchForStall();
    this.sendNew();
  }

  /** Resolves when everything is written, or counted as lost. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    const deadline = sleep(MAX_CLOSE_MS, 'late', { ref: false });
    // The second process is for a first one that dies, or finds the file locked.
    for (let attempt = 0; attempt < 2 && (this.child || this.unsaved.length); attempt++) {
      const ended = new Promise<void>((resolve) => (this.markEnded = resolve));
      if (!this.child) this.start();
      this.sendNew();
      sendTo(this.child, 'close');
      if (this.child && (await Promise.race([ended, deadline])) === 'late')
        return this.losses.add('unconfirmed', this.unsaved);
    }
    this.losses.add('fault', this.takeOldest(this.unsaved.length));
  }

  private watchForStall(): void {
    const nowMs = monotonicMs();
    this.silentMs += Math.min(nowMs - this.tickedMs, MAX_TICK_MS);
    this.tickedMs = nowMs;
    if (this.silentMs > MAX_SILENT_MS && !this.fault) this.setFault(STALLED);
  }

  private start(): void {
    this.startedMs = monotonicMs();
    this.sentCount = 0;
    try {
      this.child = startChild<WriterReply>(
        'writer-main.js',
        JSON.stringify(this.settings),
        (reply) => this.hear(reply),
        (reason) => this.onEnd(reason),
      );
    } catch (error) {
      this.onEnd(String(error));
    }
  }

  private onEnd(reason: string): void {
    this.child = undefined;
    this.markOpened?.();
    this.markEnded?.();
    const message = `The history’s process has stopped (${reason}). It starts again within a minute, and new data waits in memory.`;
    if (!this.isClosed) this.setFault({ message, isLasting: false });
  }

  private hear(reply: WriterReply): void {
    this.markOpened?.();
    this.silentMs = 0;
    if (reply.kind === 'fault') return this.setFault(reply.fault);
    this.setFault(undefined);
    this.takeOldest(reply.count);
    this.losses.add('repeat', reply.repeats);
    this.losses.add('refused', reply.refused);
    if (reply.isFull) this.listener.full();
  }

  private setFault(fault: FileFault | undefined): void {
    if (this.fault?.isLasting) return;
    if (fault?.message !== this.fault?.message) this.listener.fault(fault?.message);
    this.fault = fault;
    if (fault?.isLasting) this.losses.add('fault', this.takeOldest(this.unsaved.length));
  }

  private takeOldest(count: number): PackedEntry[] {
    const taken = this.unsaved.splice(0, count);
    for (const { bytes } of taken) this.unsavedBytes -= bytes.length;
    this.sentCount = Math.max(0, this.sentCount - count);
    return taken;
  }

  /** Hands over what the process does not have yet. */
  sendNew(): void {
    while (this.child && this.sentCount < this.unsaved.length) {
      const batch = this.unsaved.slice(this.sentCount, this.sentCount + BATCH_ENTRIES);
      sendTo(this.child, batch);
      this.sentCount += batch.length;
    }
  }
}
