/** What every node does alike: read its settings, turn errors into status and `done`, show a status, and clean up. */
import type { Node, NodeAPI, NodeDef, NodeMessage, NodeStatus } from 'node-red';
import { isRecord } from '../../src/core/records';
import { type Settings, pickSettings } from '../../src/core/settings';
import { messageOf } from '../../src/core/text';
import { tabulate } from '../../src/dsp/tools/lists';
import { monotonicMs } from '../../src/time/clock';
import { flushBeforeClose } from './closing';
import { ErrorReporter } from './errors';
import { NODE_FIELDS, type NodeName } from './fields';
import { addReport, dropReports } from './reports';
import { shareMessages } from './sharing';
import { bad } from './status';

/** The time between a node's ticks. It limits status updates to two a second. */
const TICK_MS = 500;
const ERROR_SHOWN_MS = 3000;
/** The most different warnings that a node logs. Each is logged once, since it describes a lasting condition. */
const MAX_WARNINGS = 100;

export type Message = NodeMessage & Record<string, unknown>;
export type Send = (outputs: Message[][]) => void;

export interface Context<Name extends NodeName> {
  readonly RED: NodeAPI;
  readonly node: Node;
  readonly config: NodeDef & Record<string, unknown>;
  readonly settings: Settings<(typeof NODE_FIELDS)[Name]>;
  /** Reports an error that is not thrown from `input`, such as one in a timer. */
  readonly fail: (error: unknown, msg?: Message) => void;
  readonly warnOnce: (text: string | undefined) => void;
}

export interface Behaviour {
  /** Handles a message, and may throw or reject. The message is done when it returns or its promise resolves. */
  input(msg: Message, send: Send): void | Promise<void>;
  /** Clears the state of one stream, or of all streams if `topic` is undefined. */
  reset(topic: string | undefined): void;
  /** Times here are those of the monotonic clock. */
  status(nowMs: number): NodeStatus;
  tick?(nowMs: number): void;
  /** Sends what is still open. It is called before the node closes, perhaps more than once. */
  flush?(): void;
  close?(removed: boolean): void | Promise<void>;
}

export const topicOf = ({ topic }: Message): string | undefined => {
  const value: unknown = topic;
  return typeof value === 'number' || (typeof value === 'string' && value !== '') ? String(value) : undefined;
};

/** A copy of `msg` with another payload and without `reset`. Later nodes see a reset as a gap in the next block. */
export function follow(msg: Message, payload: unknown): Message {
  const { reset: _reset, ...copy } = msg;
  copy.payload = payload;
  return copy;
}

export const followAll = (msg: Message, payloads: readonly unknown[]): Message[] =>
  tabulate(payloads.length, (i) => follow(msg, payloads[i]));

/** Whether a message holds data. An inject node that gives an order also sends a timestamp or an empty text. */
export const carriesData = ({ payload }: Message): boolean =>
  (typeof payload === 'object' && payload !== null) ||
  (typeof payload === 'string' && /^\s*([[{<]|\S+[,;\s]\s*[-\d])/.test(payload));

const asError = (error: unknown): Error => (error instanceof Error ? error : new Error(messageOf(error)));

function run<Name extends NodeName>(
  RED: NodeAPI,
  node: Node,
  config: NodeDef,
  name: Name,
  create: (context: Context<Name>) => Behaviour,
): void {
  const reporter = new ErrorReporter(node);
  const warnings = new Set<string>();
  let latestError = { text: '', atMs: -Infinity };
  let shownText = '';

  function fail(error: unknown, msg: Message = {}, done?: (error?: Error) => void): void {
    latestError = { text: messageOf(error), atMs: monotonicMs() };
    addReport(node, 'error', latestError.text, done ? (topicOf(msg) ?? '') : topicOf(msg));
    reporter.report(asError(error), msg, done);
  }

  function warnOnce(text: string | undefined): void {
    if (text === undefined || warnings.has(text) || warnings.size >= MAX_WARNINGS) return;
    warnings.add(text);
    node.warn(text);
    addReport(node, 'warning', text);
  }

  let behaviour: Behaviour;
  try {
    behaviour = create({
      RED,
      node,
      config: { ...config },
      settings: pickSettings(NODE_FIELDS[name], config),
      fail,
      warnOnce,
    });
  } catch (error) {
    node.error(messageOf(error));
    addReport(node, 'error', messageOf(error));
    behaviour = refusing(error);
  }

  function show(): void {
    const status =
      monotonicMs() - latestError.atMs < ERROR_SHOWN_MS ? bad(latestError.text) : behaviour.status(monotonicMs());
    const text = JSON.stringify(status);
    if (text !== shownText) node.status(status);
    shownText = text;
  }

  const timer = setInterval(() => {
    try {
      behaviour.tick?.(monotonicMs());
      show();
    } catch (error) {
      fail(error);
    }
  }, TICK_MS);
  show();

  node.on('input', (received, send, done) => {
    const msg = received as Message;
    try {
      if (msg.reset) behaviour.reset(topicOf(msg));
      const pending = msg.reset && !carriesData(msg) ? undefined : behaviour.input(msg, send);
      if (pending)
        pending.then(
          () => done(),
          (error) => fail(error, msg, done),
        );
      else done();
    } catch (error) {
      fail(error, msg, done);
    }
  });

  const flush = (): void => {
    try {
      behaviour.flush?.();
    } catch (error) {
      fail(error);
    }
  };
  const flushAtClose = behaviour.flush ? flushBeforeClose(RED, node, flush) : undefined;
  const stopSharing = shareMessages(RED);
  node.on('close', (removed: boolean, done: () => void) => {
    clearInterval(timer);
    flushAtClose?.();
    Promise.resolve()
      .then(() => behaviour.close?.(removed))
      .catch((error) => node.error(messageOf(error)))
      .finally(() => {
        reporter.close();
        stopSharing();
        dropReports(node);
        done();
      });
  });
}

/** The behaviour of a node with a bad setting: it answers every message with that setting's error. */
const refusing = (error: unknown): Behaviour => ({
  input() {
    throw error;
  },
  reset() {},
  status: () => bad('bad setting'),
});

/** Makes the module that registers the node type `msogi-<name>`. `create` runs once for each deployed node. */
export const defineNode =
  <Name extends NodeName>(name: Name, create: (context: Context<Name>) => Behaviour) =>
  (RED: NodeAPI): void => {
    RED.nodes.registerType(`msogi-${name}`, function (this: Node, config: NodeDef) {
      RED.nodes.createNode(this, config);
      run(RED, this, config, name, create);
    });
  };

/** The payload as a waveform, with `msg.sampleRate` filled in. Throws for a bare array that has no rate. */
export function waveformPayload({ payload, sampleRate }: Message): unknown {
  if (!Array.isArray(payload))
    return isRecord(payload) && sampleRate !== undefined ? { sampleRate, ...payload } : payload;
  if (sampleRate === undefined)
    throw new Error('The payload is a bare array of samples, so msg.sampleRate must give their rate.');
  return { sampleRate, channels: { signal: payload } };
}
