// Our nodes share what they receive. Every other node must still get a message that is its own.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { hooks } = require('@node-red/util');
const { nodes } = require('../../package.json')['node-red'];
const { helper } = require('../support/flow');
const { blocksOf, near, sampled, sine } = require('../support/signals');

const MODULES = [
  // The helper leaves the hooks out of the API that it gives to nodes.
  ...Object.values(nodes).map((path) => (RED) => require(`../../${path}`)(Object.assign(RED, { hooks }))),
  ...['05-junction', '24-complete', '25-catch'].map((name) => require(`@node-red/nodes/core/common/${name}.js`)),
];
const signal = () => sampled((t) => ({ u: sine(230, 50 * t), i: sine(10, 50 * t) }), { sampleRate: 3200, seconds: 1 });

/** `wiring` gives each id its type, the ids that it sends to, and its settings. Every helper node keeps what it gets. */
async function deploy(wiring) {
  const flow = Object.entries(wiring).map(([id, [type, to = [], settings]]) => ({
    ...settings,
    id,
    type,
    z: 'tab',
    x: 1,
    y: 1,
    wires: [to],
  }));
  await helper.load(MODULES, [{ id: 'tab', type: 'tab' }, ...flow]);
  const seen = {};
  for (const { id } of flow) helper.getNode(id).on('input', (msg) => (seen[id] ??= []).push(msg));
  return seen;
}

/** Each wire takes one turn of the event loop. */
async function delivered() {
  for (let i = 0; i < 12; i++) await nextTurn();
}

async function feed(id, extra) {
  for (const payload of blocksOf(signal(), 320)) {
    helper.getNode(id).receive({ topic: 'a', payload, ...extra });
    await delivered();
  }
}

function objectsIn(value, found = new Set()) {
  if (typeof value === 'object' && value !== null && found.add(value))
    for (const own of Object.values(value)) objectsIn(own, found);
  return found;
}

function assertApart(a, b) {
  const ofA = objectsIn(a);
  assert.equal([...objectsIn(b)].filter((own) => ofA.has(own)).length, 0);
}

describe('messages on a fork', () => {
  afterEach(() => helper.unload());

  it('are shared among our nodes, also through a junction', async () => {
    const seen = await deploy({
      bank: ['msogi-bank', ['fll']],
      fll: ['msogi-fll', ['metrics', 'events', 'joint']],
      joint: ['junction', ['flicker', 'splitter']],
      ...Object.fromEntries(['metrics', 'events', 'flicker', 'splitter'].map((name) => [name, [`msogi-${name}`]])),
    });
    await feed('bank');
    for (const id of ['events', 'flicker', 'splitter']) assert.equal(seen[id][3].payload, seen.metrics[3].payload);
  });

  it('reach other nodes as whole copies, wherever the wire stands and however far behind the fork', async () => {
    const seen = await deploy({
      bank: ['msogi-bank', ['fll']],
      fll: ['msogi-fll', ['first', 'metrics', 'filter', 'last']],
      metrics: ['msogi-metrics', ['limits', 'besideLimits']],
      limits: ['msogi-limits', ['behindLimits']],
      filter: ['msogi-fll', ['behindFll']],
      done: ['complete', ['behindComplete'], { scope: ['metrics'] }],
      ...Object.fromEntries(
        ['first', 'last', 'besideLimits', 'behindLimits', 'behindFll', 'behindComplete'].map((id) => [id, ['helper']]),
      ),
    });
    await feed('bank', { meta: { site: 'north' }, raw: Buffer.from('x') });
    const others = ['first', 'last', 'besideLimits', 'behindLimits', 'behindFll', 'behindComplete'].map(
      (id) => seen[id],
    );
    for (const [i, own] of others.entries()) assertApart(own, [seen.metrics, others.slice(i + 1)]);
    for (const [msg] of others)
      assert.deepEqual(
        [msg.meta, msg.raw, Object.getOwnPropertySymbols(msg)],
        [{ site: 'north' }, Buffer.from('x'), []],
      );
    assert.deepEqual(seen.last[3].payload, seen.metrics[3].payload);
    near(seen.behindLimits.at(-1).payload.power.total.active, 2300, 0.1);
  });

  it('give metrics no needless copy, and still keep the nodes apart', async () => {
    const seen = await deploy({
      bank: ['msogi-bank', ['fll']],
      fll: ['msogi-fll', ['events', 'metrics']],
      events: ['msogi-events'],
      metrics: ['msogi-metrics', ['chart', 'limits', 'otherLimits', 'table']],
      chart: ['msogi-publish', [], { format: 'spectrum' }],
      table: ['msogi-publish', [], { format: 'table' }],
      limits: ['msogi-limits', ['out']],
      otherLimits: ['msogi-limits', ['otherOut']],
      out: ['helper'],
      otherOut: ['helper'],
    });
    await feed('bank', { meta: { site: 'north' } });
    assert.equal(seen.out[2].payload.channels, seen.limits[2].payload.channels);
    assert.equal(seen.chart[2].payload, seen.table[2].payload);
    assert.deepEqual(seen.chart[2].payload, seen.limits[2].payload);
    assert.deepEqual(seen.otherOut[2].payload, seen.out[2].payload);
    assertApart(seen.out, [seen.events, seen.metrics, seen.chart, seen.otherLimits, seen.otherOut]);
    assertApart(seen.otherOut, [seen.events, seen.chart, seen.limits]);
  });

  it('do not change the metrics node’s status when another node changes them', async () => {
    await deploy({
      bank: ['msogi-bank', ['fll']],
      fll: ['msogi-fll', ['events', 'metrics']],
      events: ['msogi-events'],
      metrics: ['msogi-metrics', ['out']],
      out: ['helper'],
    });
    helper.getNode('out').on('input', ({ payload }) => payload.flags.push('mine'));
    await feed('bank');
    const [{ args }] = await once(helper.getNode('metrics'), 'call:status');
    assert.match(args[0].text, /^THD/);
  });

  it('are not copied on a single wire, so what cannot be copied still passes', async () => {
    const seen = await deploy({ bank: ['msogi-bank', ['fll']], fll: ['msogi-fll', ['out']], out: ['helper'] });
    const connection = new (class Connection {})();
    await feed('bank', { connection });
    assert.equal(seen.out[0].connection, connection);
  });

  it('reach another node as a copy, if a junction also gives them to ours', async () => {
    const seen = await deploy({
      bank: ['msogi-bank', ['fll']],
      fll: ['msogi-fll', ['joint']],
      joint: ['junction', ['metrics', 'events', 'out']],
      metrics: ['msogi-metrics'],
      events: ['msogi-events'],
      out: ['helper'],
    });
    await feed('bank');
    assert.equal(seen.events[3].payload, seen.metrics[3].payload);
    assertApart(seen.out, seen.metrics);
  });

  it('are checked again once another node has had them', async () => {
    const seen = await deploy({
      bank: ['msogi-bank', ['fll']],
      fll: ['msogi-fll', ['events', 'out']],
      events: ['msogi-events'],
      out: ['helper'],
      metrics: ['msogi-metrics'],
      catcher: ['catch', ['errors'], { scope: null }],
      errors: ['helper'],
    });
    await feed('bank');
    seen.out[0].payload.channels.u[7] = NaN;
    helper.getNode('metrics').receive(seen.out[0]);
    await delivered();
    assert.match(seen.errors[0].error.message, /Sample 7 of channel "u" is NaN/);
  });

  it('are never changed by our nodes', async () => {
    const takers = ['prefilter', 'bank', 'splitter', 'events', 'flicker'];
    const seen = await deploy({
      start: ['msogi-bank', ['fll']],
      fll: ['msogi-fll', ['metrics', 'scope', ...takers]],
      ...Object.fromEntries(takers.map((name) => [name, [`msogi-${name}`]])),
      scope: ['msogi-publish', [], { format: 'waveform' }],
      metrics: ['msogi-metrics', ['limits', 'csv']],
      csv: ['msogi-publish', [], { format: 'csv' }],
      limits: ['msogi-limits', ['sink']],
      sink: ['msogi-publish', [], { format: 'home-assistant' }],
      catcher: ['catch', ['errors'], { scope: null }],
      errors: ['helper'],
    });
    hooks.add('onReceive.freezing', ({ msg }) => void objectsIn(msg.payload).forEach(Object.freeze));
    await feed('start').finally(() => hooks.remove('onReceive.freezing'));
    assert.deepEqual([seen.errors, seen.sink.length], [undefined, 5]);
  });
});
