const { startAedes } = require('../support/aedes');
const { blocksOf, synthesise } = require('../support/signals');
const { sleep, until } = require('../support/waiting');
const { ANALYSIS, brokerNode, row } = require('../support/wiring');
const { printTable } = require('./timing');

module.exports = async (runtime) => {
  const broker = await startAedes();
  await broker.client.unsubscribeAsync('#');
  await runtime.deploy([
    ...row(
      [['meter', { broker: 'broker', topic: 'm', qos: 0 }], ...ANALYSIS.with(2, ['metrics', { interval: 100 }])],
      'probe',
    ),
    brokerNode(broker.port),
  ]);
  await until(() => broker.filters().length);
  const delaysMs = [];
  for (const block of blocksOf(synthesise([{}], { ms: 20_000, noise: 0.2 }), 1000)) {
    const payload = JSON.stringify(block);
    const startMs = performance.now();
    await new Promise((resolve) => {
      runtime.onOutput = resolve;
      broker.client.publish('m', payload);
    });
    delaysMs.push(performance.now() - startMs);
    await sleep(10);
  }
  await runtime.deploy([]);
  await broker.stop();
  const sorted = delaysMs.toSorted((a, b) => a - b);
  printTable(
    'From publishing 100 ms of JSON to its metrics, through a broker on loopback.',
    ['Median, ms', '95th percentile, ms'],
    [[0.5, 0.95].map((share) => sorted[Math.floor(share * sorted.length)].toFixed(1))],
  );
};
