/** Puts questions to the reading process, one at a time. That process lives only while there are questions. */
import type { ChildProcess } from 'node:child_process';
import { constants, getPriority, setPriority } from 'node:os';
import { MINUTE_MS } from '../time/timestamps';
import { sendTo, startChild } from './child';
import type { Question, ReaderReply } from './protocol';

const MAX_QUESTIONS = 32;
/** A question whose asker has gone may run on for this long, since to finish a short one costs less than a new process. */
const GRACE_MS = 500;
const IDLE_MS = 5 * MINUTE_MS;

interface Waiting {
  /** Called when its turn has come, so that the unsaved entries are those of that moment. */
  readonly question: () => Question;
  readonly settle: (reply: ReaderReply) => void;
}

export class QuestionQueue {
  private child?: ChildProcess;
  private readonly waiting = new Set<Waiting>();
  private running?: Waiting;
  private stopTimer?: NodeJS.Timeout;

  constructor(private readonly path: string) {}

  /** Rejects if there is no answer. When `gone` is aborted, the question is dropped. */
  ask(question: () => Question, gone?: AbortSignal): Promise<unknown> {
    return new Promise((resolve, reject) => {
      gone?.throwIfAborted();
      if (this.waiting.size >= MAX_QUESTIONS)
        throw new Error('The history has too many queries to answer. Try again in a moment.');
      const entry: Waiting = {
        question,
        settle: (reply) => ('error' in reply ? reject(new Error(reply.error)) : resolve(reply.answer)),
      };
      gone?.addEventListener('abort', () => this.drop(entry), { once: true });
      this.waiting.add(entry);
      this.startNext();
    });
  }

  /** Rejects every open question. */
  close(): void {
    for (const entry of [...this.waiting, this.running]) entry?.settle({ error: 'The history was closed.' });
    this.waiting.clear();
    this.stopChild();
  }

  private drop(entry: Waiting): void {
    entry.settle({ error: 'The question was withdrawn.' });
    this.waiting.delete(entry);
    if (entry === this.running) this.stopAfter(GRACE_MS);
  }

  private startNext(): void {
    if (this.running) return;
    clearTimeout(this.stopTimer);
    [this.running] = this.waiting;
    if (!this.running) return this.child && this.stopAfter(IDLE_MS);
    this.waiting.delete(this.running);
    try {
      sendTo((this.child ??= this.startChild()), this.running.question());
    } catch (error) {
      this.finish({ error: `The history’s reading process cannot start (${String(error)}).` });
    }
  }

  private finish(reply: ReaderReply): void {
    this.running?.settle(reply);
    this.running = undefined;
    this.startNext();
  }

  private startChild(): ChildProcess {
    const child = startChild<ReaderReply>(
      'reader-main.js',
      this.path,
      (reply) => child === this.child && this.finish(reply),
      (reason) => {
        if (child !== this.child) return;
        this.child = undefined;
        this.finish({ error: `The history’s reading process has stopped (${reason}). Ask again.` });
      },
    );
    // Only root may raise a priority, and the child has inherited ours.
    const { PRIORITY_BELOW_NORMAL } = constants.priority;
    if (child.pid && getPriority() < PRIORITY_BELOW_NORMAL) setPriority(child.pid, PRIORITY_BELOW_NORMAL);
    return child;
  }

  private stopAfter(delayMs: number): void {
    this.stopTimer = setTimeout(() => this.stopChild(), delayMs).unref();
  }

  private stopChild(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
    this.running = undefined;
    this.startNext();
  }
}
