// A real Node-RED in a process of its own, driven over IPC by node-red.js. Its "probe" node reports to the parent.
const { createServer } = require('node:http');
const { once } = require('node:events');
const express = require('express');
const RED = require('node-red');

const { port, ...settings } = JSON.parse(process.argv[2]);

const commands = {
  async deploy({ flows, type = 'full' }) {
    const started = once(RED.events, 'flows:started');
    await RED.runtime.flows.setFlows({ flows: { flows }, deploymentType: type });
    await started;
  },
  /** `make` is the source of a function, so that huge messages need not cross the IPC channel. */
  inject: ({ id, msg, make }) =>
    void RED.nodes.getNode(id).receive(make ? new Function('require', `return (${make})()`)(require) : msg),
  resources({ brokerId }) {
    globalThis.gc();
    const broker = RED.nodes.getNode(brokerId);
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return {
      bytes: heapUsed + arrayBuffers,
      timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout' || kind === 'Immediate').length,
      sockets: process.getActiveResourcesInfo().filter((kind) => kind === 'TCPSocketWrap').length,
      runtimeListeners: RED.events.eventNames().reduce((total, name) => total + RED.events.listenerCount(name), 0),
      users: broker && Object.keys(broker.users),
      subscriptions: broker && Object.keys(broker.subscriptions),
      messageListeners: broker?.client?.listenerCount('message'),
    };
  },
  stop: () => RED.stop(),
};

async function main() {
  const app = express();
  const server = createServer(app).listen(port, '127.0.0.1');
  RED.init(server, {
    flowFile: 'flows.json',
    credentialSecret: false,
    httpAdminRoot: '/',
    httpNodeRoot: '/',
    mqttReconnectTime: 200,
    telemetry: { enabled: false, updateNotification: false },
    externalModules: { autoInstall: false, palette: { allowInstall: false } },
    editorTheme: { tours: false, codeEditor: { lib: 'ace' }, palette: { catalogues: [] } },
    logging: {
      test: {
        level: 'warn',
        handler:
          () =>
          ({ level, type, msg }) =>
            (type || level < 30) && process.send({ log: `${type}: ${msg}` }),
      },
    },
    ...settings,
  });
  app.use(RED.httpAdmin, RED.httpNode);
  const started = once(RED.events, 'flows:started');
  await RED.start();
  await started;
  RED.nodes.registerType('node-red/debug', 'probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', ({ topic, payload, error }) =>
      process.send({ probe: config.id, msg: error ? error.message : { topic, payload } }),
    );
  });
  RED.events.on('node-status', ({ id, status }) => process.send({ statusOf: id, status }));
  process.on('message', async ({ call, command, args }) =>
    process.send({ call, result: await commands[command](args) }),
  );
  process.on('disconnect', () => process.exit());
  process.send({ call: 0 });
}

main();
