/** The one place that uses Node-RED's `mqtt-broker` node, whose interface is not documented. A test holds it. */
import type { NodeAPI } from 'node-red';

interface BrokerNode {
  readonly connected: boolean;
  register(user: object): void;
  deregister(user: object, done: () => void, disconnect: boolean): void;
  subscribe(
    topic: string,
    options: object,
    callback: (topic: string, payload: Buffer, packet: { retain?: boolean }) => void,
    ref: string,
  ): void;
  unsubscribe(topic: string, ref: string, removed: boolean): void;
}

export interface Subscription {
  readonly connected: boolean;
  close(removed: boolean): Promise<void>;
}

export interface SubscriptionRequest {
  readonly brokerId: string;
  readonly nodeId: string;
  readonly topic: string;
  readonly qos: number;
}

export function subscribe(
  RED: NodeAPI,
  { brokerId, nodeId, topic, qos }: SubscriptionRequest,
  receive: (topic: string, payload: Buffer, retained: boolean) => void,
): Subscription {
  const broker = RED.nodes.getNode(brokerId) as unknown as BrokerNode | null;
  if (typeof broker?.subscribe !== 'function')
    throw new Error('The setting broker names a configuration that is missing or disabled. Choose a broker.');
  // The broker writes its users' status. A stand-in takes that, so that ours can show rate and loss.
  const user = { id: nodeId, status: (): void => undefined };
  broker.register(user);
  // With MQTT 5, `rap: false` keeps the retain flag for stored messages alone, as it is in 3.1.1.
  broker.subscribe(
    topic,
    { qos, rap: false },
    (name, payload, { retain = false }) => receive(name, payload, retain),
    nodeId,
  );
  return {
    get connected() {
      return broker.connected;
    },
    close: (removed) =>
      new Promise((resolve) => {
        broker.unsubscribe(topic, nodeId, removed);
        broker.deregister(user, resolve, removed);
      }),
  };
}
