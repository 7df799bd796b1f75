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

/** The ids of the nodes on the first output. They can change without a restart. */
export const firstWiresOf = (node: Node): string[] => (node as unknown as { wires: string[][] }).wires[0] ?? [];
