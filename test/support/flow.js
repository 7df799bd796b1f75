// Flows in node-red-node-test-helper.
const { setImmediate: nextTurn } = require('node:timers/promises');
const helper = require('node-red-node-test-helper');
const { nodes } = require('../../package.json')['node-red'];
const { row } = require('./wiring');

helper.init(require.resolve('node-red'));

const MODULES = [
  ...Object.values(nodes).map((path) => require(`../../${path}`)),
  require('@node-red/nodes/core/common/25-catch.js'),
  require('@node-red/nodes/core/network/10-mqtt.js'),
];

async function load(stages, configNodes = []) {
  await helper.load(MODULES, [...row(stages, 'helper'), ...configNodes]);
  const flow = { out: [], second: [], errors: [], node: (i = 0) => helper.getNode(`n${i}`) };
  for (const id of ['out', 'second', 'errors'])
    helper.getNode(id).on('input', (msg) => flow[id].push(id === 'errors' ? msg.error.message : msg));
  flow.send = async (...messages) => {
    for (const msg of messages) {
      flow.node().receive(msg);
      for (let i = 0; i <= stages.length + 2; i++) await nextTurn();
    }
  };
  flow.feed = (payloads, topic = 'a') => flow.send(...payloads.map((payload) => ({ topic, payload })));
  flow.payloads = () => flow.out.map(({ payload }) => payload);
  // The helper's spies are shared by all nodes.
  flow.calls = (method, i = 0) => {
    const spy = flow.node(i)[method];
    return spy.getCalls().flatMap(({ thisValue, args }) => (thisValue.id === `n${i}` ? [args[0]] : []));
  };
  flow.status = (i = 0) => flow.calls('status', i).at(-1);
  return flow;
}

module.exports = { load, unload: () => helper.unload(), helper };
