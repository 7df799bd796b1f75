import type { Node, NodeMessage } from 'node-red';

const CHECK_MS = 1000;
const MAX_PAUSE_SECONDS = 600;
/** The most error texts that are counted separately. The rest share one count, so they cannot flood the log. */
const MAX_DIFFERENT_ERRORS = 20;

interface Tally {
  /** The repeats that are not yet reported, and how many of them came before this second. */
  count: number;
  earlierCount: number;
  /** The time since the last report, and from that one to the next. */
  seconds: number;
  pauseSeconds: number;
  text: string;
  msg: NodeMessage;
  timer: NodeJS.Timeout;
}

/** Reports an error at once, and its repeats with their count. The pauses double, so a lasting fault cannot fill the log. */
export class ErrorReporter {
  private readonly tallies = new Map<string, Tally>();

  constructor(private readonly node: Node) {}

  /** Reports an error, or counts it if it is a repeat. `done` is the input message's callback, if there is one. */
  report(error: Error, msg: NodeMessage, done?: (error?: Error) => void): void {
    const key = this.tallies.has(error.message) || this.tallies.size < MAX_DIFFERENT_ERRORS ? error.message : '';
    const tally = this.tallies.get(key);
    if (tally) {
      Object.assign(tally, { count: tally.count + 1, text: error.message, msg });
      // `done` is not called for a repeat: without an error it would tell Complete nodes that the message succeeded.
      return;
    }
    this.tallies.set(key, {
      count: 0,
      earlierCount: 0,
      seconds: 0,
      pauseSeconds: 1,
      text: error.message,
      msg,
      timer: setInterval(() => this.summarise(key), CHECK_MS),
    });
    // Node-RED logs the stack of an error, which says nothing to a user here.
    error.stack = error.message;
    if (done) done(error);
    else this.node.error(error.message, msg);
  }

  close(): void {
    for (const { timer } of this.tallies.values()) clearInterval(timer);
    this.tallies.clear();
  }

  private summarise(key: string): void {
    const tally = this.tallies.get(key) as Tally;
    const { count, earlierCount, pauseSeconds, text, msg, timer } = tally;
    const [seconds, isOver] = [++tally.seconds, count === earlierCount];
    tally.earlierCount = count;
    if (isOver) {
      clearInterval(timer);
      this.tallies.delete(key);
    }
    if (!count || (!isOver && seconds < pauseSeconds)) return;
    Object.assign(tally, {
      count: 0,
      earlierCount: 0,
      seconds: 0,
      pauseSeconds: Math.min(2 * pauseSeconds, MAX_PAUSE_SECONDS),
    });
    const period = seconds > 1 ? `${seconds} seconds` : 'second';
    this.node.error(`${text} (${count} more ${key ? 'of these' : 'errors'} in the last ${period})`, msg);
  }
}
