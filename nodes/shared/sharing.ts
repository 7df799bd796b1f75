/**
 * Node-RED copies a message for each extra wire, which costs more than analysing it. This package's nodes never change
 * what they receive, so they share it. Any other node gets a copy of its own of whatever has been shared.
 */
import type { NodeAPI, NodeMessage } from 'node-red';
import { copyOf, isFlat } from '../../src/core/copy';
import { groupBy } from '../../src/core/groups';
import { markValidated } from '../../src/core/validate';
import { type SendEvent, firstWiresOf, hooksOf, isOurs } from './hooks';

const HOOK = 'onSend.msogi-sharing';
/** What these send is valid, so our nodes behind them need not check it again. */
const TRUSTED_TYPES = ['msogi-bank', 'msogi-fll', 'msogi-metrics', 'msogi-limits'];
/** Its results have no part in common with what it received. */
const FRESH_TYPE = 'msogi-metrics';
/** Says which parts of a message other nodes hold too. It passes on to the messages that follow from it. */
const SHARED = Symbol('shared');

type Sharing = 'all' | 'all but the payload';
type Marked = NodeMessage & { [SHARED]?: Sharing };

const marked = ({ [SHARED]: _earlier, ...copy }: Marked, sharing: Sharing): Marked =>
  Object.assign(copy, { [SHARED]: sharing });

function copyOfPayload(RED: NodeAPI, { payload }: NodeMessage): unknown {
  return copyOf(payload, (value) => RED.util.cloneMessage({ payload: value }).payload);
}

/** A message that shares nothing with `msg`, and has `payload`. */
function ownMessage(
  RED: NodeAPI,
  { [SHARED]: _mark, payload: _payload, ...rest }: Marked,
  payload: unknown,
): NodeMessage {
  return Object.assign(isFlat(rest) ? rest : RED.util.cloneMessage(rest), { payload });
}

/** Whether a node hands the metrics that it gets on to another package's node, which will need them to itself. */
function handsOn(RED: NodeAPI, id: string): boolean {
  const node = RED.nodes.getNode(id);
  return node?.type === 'msogi-limits' && firstWiresOf(node).some((next) => !isOurs(RED.nodes.getNode(next)?.type));
}

/**
 * The wire that gets the payload to itself, if no other node holds it. On a fork, that is one for which a copy would be
 * due later anyway. The copy then goes to the other wires, whose nodes soon drop it, which costs the collector least.
 */
function ownerAmong(RED: NodeAPI, events: readonly SendEvent[]): SendEvent | undefined {
  const { msg, source, cloneMessage } = events[0];
  if (source.node.type !== FRESH_TYPE && (cloneMessage || (msg as Marked)[SHARED] === 'all')) return undefined;
  return events.length === 1 ? events[0] : events.find(({ destination }) => handsOn(RED, destination.id));
}

/** Gives one message to each of its wires. */
function share(RED: NodeAPI, events: readonly SendEvent[]): void {
  const { msg, source, cloneMessage } = events[0];
  const owner = ownerAmong(RED, events);
  const isUnshared = events.length === 1 && !cloneMessage && !(msg as Marked)[SHARED];
  let common = owner && events.length > 1 ? undefined : msg;
  for (const event of events) {
    const type = RED.nodes.getNode(event.destination.id)?.type;
    event.cloneMessage = false;
    // A junction passes a message on as it is, but the hook must know it again there.
    if (!isOurs(type) && type !== 'junction') {
      if (!isUnshared) event.msg = ownMessage(RED, msg, event === owner ? msg.payload : copyOfPayload(RED, msg));
      continue;
    }
    if (event !== owner || type === 'junction')
      event.msg = marked((common ??= { ...msg, payload: copyOfPayload(RED, msg) }), 'all');
    else if (!isUnshared) event.msg = marked(msg, 'all but the payload');
    if (TRUSTED_TYPES.includes(source.node.type)) markValidated(event.msg.payload);
  }
}

function onSend(RED: NodeAPI, events: SendEvent[]): undefined {
  if (!isOurs(events[0]?.source.node.type) && !events.some(({ msg }) => SHARED in msg)) return;
  if (events.length === 1) share(RED, events);
  else for (const ofMessage of groupBy(events, ({ msg }) => msg).values()) share(RED, ofMessage);
}

let users = 0;

/** Each node calls it when it starts, and the result when it closes. The hook stays only while there is one. */
export function shareMessages(RED: NodeAPI): () => void {
  if (!users++) hooksOf(RED)?.add(HOOK, (events: SendEvent[]) => onSend(RED, events));
  return () => void (--users || hooksOf(RED)?.remove(HOOK));
}
