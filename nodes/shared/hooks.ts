/** Node-RED's message hooks and wires, which its type declarations describe only in part. */
import type { Node, NodeAPI, NodeMessage } from 'node-red';

/** One message on its way over one wire. */
export interface SendEvent {
  msg: NodeMessage;
  readonly source: { readonly id: string; readonly node: Node };
  readonly destination: { readonly id: string; readonly node?: Node };
  cloneMessage: boolean;
}

interface Hooks {
  /** A hook that returns false ends the handling of its event. */
  add<Event>(id: string, hook: (event: Event) => false | undefined): void;
  remove(id: string): void;
}

export const hooksOf = (RED: NodeAPI): Hooks | undefined => (RED as unknown as { hooks?: Hooks }).hooks;

/** The ids of the nodes on each output. They can change without a restart. */
export const wiresOf = (node: Node): string[][] => (node as unknown as { wires?: string[][] }).wires ?? [];
export const firstWiresOf = (node: Node): string[] => wiresOf(node)[0] ?? [];

export const isOurs = (type: string | undefined): boolean => type?.startsWith('msogi-') === true;

/** The node that stands for a subflow on a tab has the id of the flow that it runs. */
export const isSubflowInstance = (node: Node): boolean =>
  (node as unknown as { _flow?: { id: string } })._flow?.id === node.id;

/** The ids that a deploy's lists use: the node's tab, and the node itself or else the outermost subflow around it. */
export function placeOf(node: Node): { tab: string; topNode: string } {
  const [tab = node.z, topNode = node.id] = (node as unknown as { _path?: string })._path?.split('/') ?? [];
  return { tab, topNode };
}
