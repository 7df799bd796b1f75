const assert = require('node:assert/strict');
const { startNodeRed } = require('../support/node-red');
const { blockOf, supply } = require('../support/plant');
const { until } = require('../support/waiting');

const node = (id, type, wires, more) => ({ id, type, z: 'tab', x: 0, y: 0, wires: [wires], ...more });

/** By meter: where its events go, and whether the view then learns of them. */
const WAYS = {
  direct: [['view'], true],
  linked: [['out'], true],
  nested: [['instance'], true],
  unwired: [[], false],
  circling: [['loop'], false],
};

describe('a meter counts as watched', () => {
  let red;
  before(async () => (red = await startNodeRed()));
  after(() => red.stop());

  it('only if its events can reach the view', async () => {
    await red.deploy([
      { id: 'tab', type: 'tab' },
      node('view', 'msogi-view', []),
      node('out', 'link out', [], { links: ['in'], wires: [] }),
      node('in', 'link in', ['view'], { links: ['out'] }),
      { id: 'sub', type: 'subflow', in: [{ wires: [{ id: 'pass' }] }], out: [{ wires: [{ id: 'pass', port: 0 }] }] },
      node('pass', 'junction', [], { z: 'sub' }),
      node('instance', 'subflow:sub', ['view']),
      node('loop', 'junction', ['loop']),
      ...Object.entries(WAYS).flatMap(([name, [wires]]) => [
        node(name, 'msogi-bank', ['view', `${name}-events`]),
        node(`${name}-events`, 'msogi-events', wires),
      ]),
    ]);
    for (const topic of Object.keys(WAYS)) await red.inject({ topic, payload: blockOf(supply()) }, topic);
    const meters = async () => (await (await fetch(`${red.url}/harmonics/api/snapshot`)).json()).meters;
    await until(async () => (await meters()).length === Object.keys(WAYS).length);
    for (const { name, isWatched } of await meters()) assert.equal(isWatched, WAYS[name][1], name);
  });
});
