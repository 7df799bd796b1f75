import type { Node, NodeStatus } from 'node-red';
import { isRecord } from '../../src/core/records';
import { STREAM_IDLE_MS } from '../../src/core/size-limits';
import { Streams } from '../../src/core/streams';
import { monotonicMs } from '../../src/time/clock';
import { silentAfterMs } from '../../src/time/timeouts';
import { type Behaviour, type Message, follow, followAll, topicOf } from './node';
import { combine, idle } from './status';

export interface StageResult {
  /** The messages for each output. */
  readonly outputs: Message[][];
  /** Computes the status when it is about to be shown. If it is left out, the status stays as it was. */
  readonly status?: () => NodeStatus;
  /** The expected time until the next message, if this message tells it. */
  readonly intervalMs?: number;
}

/** Marks each topic's first block as a gap, so that later nodes start afresh. True if there was any output. */
function markGap(outputs: Message[][]): boolean {
  const firsts = new Map(
    outputs
      .flat()
      .toReversed()
      .map(({ topic, payload }) => [topic, payload]),
  );
  for (const payload of firsts.values()) if (isRecord(payload) && 'sampleRate' in payload) payload.gap = true;
  return firsts.size > 0;
}

/** How a node gives up what is open in a stream that ends. */
export interface Ending<State> {
  readonly node: Node;
  /** Gives the payloads for each output, and must not throw. */
  readonly flush: (state: State, topic: string) => unknown[][];
  /** Gives those that have fallen due between messages. */
  readonly tick?: (state: State, nowMs: number) => unknown[][] | undefined;
}

/** A node that keeps one library object per topic and feeds each message to it. Throws what `create` throws. */
export function perStream<State>(
  create: (topic: string) => State,
  handle: (state: State, msg: Message) => StageResult,
  ending?: Ending<State>,
): Behaviour & { states(): [string, State][]; stateOf(topic: string): State | undefined } {
  // A trial run, so that contradictory settings fail at deploy and not at the first message.
  create('');
  const open = (topic: string, afterReset: boolean) => ({
    state: create(topic),
    afterReset,
    status: () => idle('waiting'),
    atMs: monotonicMs(),
    silenceMs: silentAfterMs(0),
    /** The newest message without its payload, for what is sent when the stream ends. */
    msg: {} as Message,
  });
  const sendFor = (msg: Message, payloads: unknown[][] | undefined): void => {
    if (payloads?.some(({ length }) => length)) ending?.node.send(payloads.map((ofOutput) => followAll(msg, ofOutput)));
  };
  const end = (topic: string, { state, msg }: ReturnType<typeof open>): void =>
    sendFor(msg, ending?.flush(state, topic));
  const streams = new Streams(open, ({ silenceMs }) => silenceMs, end);
  return {
    input(msg, send) {
      const nowMs = monotonicMs();
      const outputs = streams.use(topicOf(msg) ?? '', nowMs, (entry) => {
        const result = handle(entry.state, msg);
        entry.status = result.status ?? entry.status;
        entry.silenceMs = silentAfterMs(result.intervalMs ?? Math.min(nowMs - entry.atMs, STREAM_IDLE_MS / 3));
        entry.afterReset &&= !markGap(result.outputs);
        entry.atMs = nowMs;
        if (ending) entry.msg = follow(msg, undefined);
        return result.outputs;
      });
      if (outputs.some(({ length }) => length)) send(outputs);
    },
    reset: (topic) => streams.reset(topic),
    tick(nowMs) {
      for (const [, { state, msg }] of ending?.tick ? streams : []) sendFor(msg, ending?.tick?.(state, nowMs));
      streams.dropIdle(nowMs);
    },
    ...(ending && { flush: () => [...streams].forEach(([topic, entry]) => end(topic, entry)) }),
    status: (nowMs) =>
      combine(
        [...streams].map(([, { status, atMs, silenceMs }]) => (nowMs - atMs > silenceMs ? idle('no data') : status())),
      ),
    stateOf: (topic) => streams.get(topic)?.state,
    states: () => [...streams].map(([topic, { state }]) => [topic, state]),
  };
}
