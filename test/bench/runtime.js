// Node-RED inside this process, so that its CPU time is ours. The test helper's spies would distort it.
const { once } = require('node:events');
const { join } = require('node:path');
const RED = require('node-red');
const { scratchFolder } = require('../support/waiting');

exports.startRuntime = async () => {
  const quiet = {
    httpAdminRoot: false,
    httpNodeRoot: false,
    telemetry: { enabled: false },
    logging: { console: { level: 'off' } },
  };
  RED.init({
    ...quiet,
    userDir: scratchFolder(),
    nodesDir: [join(__dirname, '../..')],
    flowFile: 'flows.json',
    credentialSecret: false,
  });
  await Promise.all([once(RED.events, 'flows:started'), RED.start()]);
  const runtime = {
    onOutput: () => undefined,
    deploy: (flows) =>
      Promise.all([
        once(RED.events, 'flows:started'),
        RED.runtime.flows.setFlows({ flows: { flows }, deploymentType: 'full' }),
      ]),
    inject: (msg) => RED.nodes.getNode('n0').receive(msg),
    stop: () => RED.stop(),
  };
  RED.nodes.registerType('node-red/debug', 'probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg) => {
      if (msg.error) throw new Error(msg.error.message);
      runtime.onOutput(msg);
    });
  });
  return runtime;
};
