/** Lets nodes that are about to close give up what is open, while the nodes behind them can still take it. */
import type { Node, NodeAPI } from 'node-red';
import { type SendEvent, hooksOf, isOurs, isSubflowInstance, placeOf } from './hooks';

/** A message is handed on through at most this many nodes, so that a loop in a flow cannot overflow the stack. */
const MAX_DEPTH = 64;
/** What one node gives up can open something in the next: samples a window, that an alarm, and that a waiting result. */
const PASSES = 4;
/** Only these reach other packages' nodes at once. Those would take a cut window for a whole one, or an alarm for over. */
const LAST_WORD_TYPES = ['msogi-events', 'msogi-publish'];
/** These only lead a message on, and do so before they return. */
const ROUTING_TYPES = ['junction', 'link in', 'link out', 'link call', 'switch', 'change'];
const HOOK = 'preDeliver.msogi-closing';

interface Stopping {
  readonly type?: string;
  readonly diff?: Partial<Record<'added' | 'changed' | 'removed' | 'linked' | 'rewired' | 'flowChanged', string[]>>;
}

const flushes = new Map<Node, () => void>();
let stopListening: (() => void) | undefined;

const isRouting = (node: Node): boolean => ROUTING_TYPES.includes(node.type) || isSubflowInstance(node);

/** Node-RED delivers on a later turn of the event loop, when all nodes have closed. During `work` it delivers at once. */
function withImmediateDelivery(RED: NodeAPI, work: () => void): void {
  /** For each delivery under way, the type of the node that made its message. */
  const authors: string[] = [];
  hooksOf(RED)?.add(HOOK, ({ msg, source, destination: { node } }: SendEvent) => {
    const author = (isRouting(source.node) && authors.at(-1)) || source.node.type;
    const isWanted = node && (isOurs(node.type) || isRouting(node) || LAST_WORD_TYPES.includes(author));
    if (!isWanted || authors.length >= MAX_DEPTH) return undefined;
    authors.push(author);
    try {
      node.receive(msg);
    } finally {
      authors.pop();
    }
    return false;
  });
  try {
    work();
  } finally {
    hooksOf(RED)?.remove(HOOK);
  }
}

function willStop(node: Node, { type = 'full', diff = {} }: Stopping): boolean {
  const { added = [], changed = [], removed = [], linked = [], rewired = [], flowChanged = [] } = diff;
  const { tab, topNode } = placeOf(node);
  const stoppedNodes = [...changed, ...removed, ...(type === 'flows' ? [...linked, ...rewired] : [])];
  return type === 'full' || stoppedNodes.includes(topNode) || [...flowChanged, ...added, ...removed].includes(tab);
}

/** Calls `flush`, which must not throw, before `node` closes. Call the result when it does close. */
export function flushBeforeClose(RED: NodeAPI, node: Node, flush: () => void): () => void {
  flushes.set(node, flush);
  if (!stopListening) {
    const onStopping = (stopping: Stopping = {}): void => {
      const due = [...flushes].filter(([candidate]) => willStop(candidate, stopping));
      withImmediateDelivery(RED, () => {
        for (let pass = 0; pass < PASSES; pass++) for (const [, flushNode] of due) flushNode();
      });
    };
    RED.events.on('flows:stopping', onStopping);
    stopListening = () => RED.events.off('flows:stopping', onStopping);
  }
  return () => {
    withImmediateDelivery(RED, flush);
    flushes.delete(node);
    if (flushes.size) return;
    stopListening?.();
    stopListening = undefined;
  };
}
