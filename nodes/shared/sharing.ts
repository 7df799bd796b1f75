/**
 * Node-RED copies a message for each extra wire, which costs more than analysing it. This package's nodes never change
 * what they receive, so they share it. Any other node gets a copy of its own of whatever has been shared.
 */
import type { NodeAPI, NodeMessage } from 'node-red';
import { copyOf, isFlat } from '../../src/core/copy';
import { vouchFor } from '../../src/core/validate';
import { type SendEvent, hooksOf } from './hooks';

const HOOK = 'onSend.msogi-sharing';
/** What these send is valid, so our nodes behind them need not check it again. */
const VOUCHING_TYPES = ['msogi-bank', 'msogi-fll', 'msogi-metrics', 'msogi-limits'];
/** Marks a message whose parts other nodes hold too. It passes on to the messages that follow from it. */
const SHARED = Symbol('shared');

type Marked = NodeMessage & { [SHARED]?: true };

const marked = (msg: NodeMessage): Marked => ({ [SHARED]: true, ...msg });
const isOurs = (type: string | undefined): boolean => type?.startsWith('msogi-') === true;

function ownCopy(RED: NodeAPI, { [SHARED]: _mark, payload, ...rest }: Marked): NodeMessage {
  const copyOther = (value: unknown): unknown => RED.util.cloneMessage({ payload: value }).payload;
  return Object.assign(isFlat(rest) ? rest : RED.util.cloneMessage(rest), { payload: copyOf(payload, copyOther) });
}

/** The messages that go out on more than one wire. */
function forkedIn(events: readonly SendEvent[]): Set<NodeMessage> {
  const [seen, forked] = [new Set<NodeMessage>(), new Set<NodeMessage>()];
  for (const { msg } of events) (seen.has(msg) ? forked : seen).add(msg);
  return forked;
}

function share(RED: NodeAPI, events: SendEvent[]): undefined {
  const sourceType = events[0]?.source.node.type;
  if (!isOurs(sourceType) && !events.some(({ msg }) => SHARED in msg)) return;
  const forked = events.length > 1 ? forkedIn(events) : undefined;
  for (const event of events) {
    const msg: Marked = event.msg;
    const type = RED.nodes.getNode(event.destination.id)?.type;
    // A junction passes a message on untouched, but the hook must know it again there.
    const isShared = event.cloneMessage || msg[SHARED] === true || forked?.has(msg) === true || type === 'junction';
    const keeps = isOurs(type) || type === 'junction';
    if (keeps && VOUCHING_TYPES.includes(sourceType)) vouchFor(msg.payload);
    if (isShared) event.msg = keeps ? marked(msg) : ownCopy(RED, msg);
    event.cloneMessage = false;
  }
}

let users = 0;

/** Each node calls it when it starts, and the result when it closes. The hook stays only while there is one. */
export function shareMessages(RED: NodeAPI): () => void {
  if (!users++) hooksOf(RED)?.add(HOOK, (events: SendEvent[]) => share(RED, events));
  return () => void (--users || hooksOf(RED)?.remove(HOOK));
}
