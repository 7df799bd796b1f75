/** The demo's broker and Node-RED. Both listen on loopback only. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { type Server, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import RED from 'node-red';
import { messageOf } from '../core/text';

export const LOOPBACK = '127.0.0.1';

export type Stop = () => Promise<void>;

async function listen(server: Server, port: number, what: string, advice: string): Promise<void> {
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (cause) {
    const taken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new Error(
      `Port ${port}, for ${what}, ${taken ? 'is taken by another program' : 'cannot be opened'}. ${advice}`,
      { cause },
    );
  }
}

/** Starts an MQTT broker and returns a function that stops it. Rejects if the port cannot be opened. */
export async function startBroker(port: number): Promise<Stop> {
  const { Aedes } = await import('aedes');
  const broker = await Aedes.createBroker();
  const server = createServer(broker.handle);
  const advice = `Choose another with "npm start -- --broker-port ${port + 1}", or use that broker with "npm start -- --broker mqtt://${LOOPBACK}:${port}".`;
  await listen(server, port, 'the MQTT broker', advice);
  return async () => {
    server.close();
    await new Promise<void>((resolve) => broker.close(resolve));
  };
}

/** Node-RED's level for a warning. */
const WARNING = 30;

/** Prints errors and the warnings of nodes. Node-RED's own warnings are left out: they concern production systems. */
function printLog({ level, type, msg }: { level: number; type?: string; msg: unknown }): void {
  if (level < WARNING || type) console.error(`${type ?? 'Node-RED'}: ${messageOf(msg)}`);
}

interface NodeSet {
  readonly name: string;
  readonly err?: unknown;
}

/** Throws unless every node of the package has loaded. Node-RED itself only warns, and then waits for them. */
function checkNodesLoaded(packageDir: string): void {
  const manifest = JSON.parse(readFileSync(join(packageDir, 'package.json'), 'utf8')) as {
    'node-red': { nodes: object };
  };
  const sets = (RED.nodes as unknown as { getNodeList(): NodeSet[] }).getNodeList();
  const faults = Object.keys(manifest['node-red'].nodes)
    .map((name) => sets.find((set) => set.name === name) ?? { name, err: 'It was not found.' })
    .filter(({ err }) => err);
  if (!faults.length) return;
  const [reason] = messageOf(faults[0].err).split('\n');
  throw new Error(
    `Node-RED could not load ${faults.map(({ name }) => name).join(', ')}.\n${reason}\nRun "npm run build", and start the demo again.`,
  );
}

/** Starts Node-RED and returns a function that stops it. Rejects if the port cannot be opened, or a node does not load. */
export async function startNodeRed(port: number, userDir: string, packageDir: string): Promise<Stop> {
  const app = express();
  const server = createHttpServer(app);
  await listen(server, port, 'the editor and the dashboard', `Choose another with "npm start -- --port ${port + 1}".`);
  const settings = {
    uiHost: LOOPBACK,
    uiPort: port,
    userDir,
    flowFile: 'flows.json',
    flowFilePretty: true,
    nodesDir: [packageDir],
    httpAdminRoot: '/',
    httpNodeRoot: '/',
    contextStorage: { default: { module: 'localfilesystem' } },
    logging: { demo: { level: 'warn', metrics: false, audit: false, handler: () => printLog } },
    mqttReconnectTime: 2000,
    // Each of these would reach out to the internet.
    telemetry: { enabled: false, updateNotification: false },
    externalModules: { autoInstall: false, palette: { allowInstall: false } },
    editorTheme: { tours: false, palette: { catalogues: [] }, projects: { enabled: false } },
  };
  RED.init(server, settings as unknown as Parameters<typeof RED.init>[1]);
  app.use(RED.httpAdmin, RED.httpNode);
  // The dashboard's page exists only once the flows run. Flows with a missing node type never do.
  const running = Promise.race([once(RED.events, 'flows:started'), sleep(5000, undefined, { ref: false })]);
  const stop: Stop = async () => {
    await RED.stop();
    server.close();
    server.closeAllConnections();
  };
  await RED.start();
  await running;
  try {
    checkNodesLoaded(packageDir);
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
