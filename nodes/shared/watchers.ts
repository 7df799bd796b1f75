/** Tells whether anything looks for a stream's events, so that an empty list of them means something. */
import type { Node, NodeAPI } from 'node-red';
import { firstWiresOf, wiresOf } from './hooks';

/** Each running events node, with a test for whether it gets a stream. */
export const watchers = new Map<Node, (stream: string) => boolean>();

type IsReceiver = (node: Node) => boolean;

/** Follows the wires from the ended events, also through links and subflows. */
function reaches(RED: NodeAPI, watcher: Node, isReceiver: IsReceiver): boolean {
  const ids = new Set(firstWiresOf(watcher));
  for (const id of ids) {
    const node = RED.nodes.getNode(id);
    if (node && isReceiver(node)) return true;
    for (const next of node ? wiresOf(node).flat() : []) ids.add(next);
  }
  return false;
}

/** Whether an events node gets the stream, and is wired to a receiver. */
export const isWatched = (RED: NodeAPI, stream: string, isReceiver: IsReceiver): boolean =>
  [...watchers].some(([watcher, gets]) => gets(stream) && reaches(RED, watcher, isReceiver));
