// At each kind of deploy, what is open reaches the history, however the flow is wired.
const assert = require('node:assert/strict');
const { EventEmitter } = require('node:events');
const Sqlite = require('libsql');
const { flushBeforeClose } = require('../../dist/nodes/shared/closing');
const { START, newFile } = require('../support/history');
const { startNodeRed } = require('../support/node-red');
const { blocksOf, sampled, sine } = require('../support/signals');
const { until } = require('../support/waiting');

const node = (id, type, to = [], rest = {}) => ({ id, type, z: 'tab', x: 1, y: 1, wires: [to], ...rest });
const subflow = (id, first, last) => ({
  id,
  type: 'subflow',
  in: [{ wires: [{ id: first }] }],
  out: [{ wires: [{ id: last, port: 0 }] }],
});
const INTERVAL = { interval: 600_000 };

/** Each leads from the id "in" to the id "history". `name` changes with a deploy. */
const WIRINGS = {
  junction: (name) => [node('in', 'msogi-metrics', ['j'], { ...INTERVAL, name }), node('j', 'junction', ['history'])],
  link: (name) => [
    node('in', 'msogi-metrics', ['out'], { ...INTERVAL, name }),
    node('out', 'link out', [], { mode: 'link', links: ['far'], wires: [] }),
    node('far', 'link in', ['switch'], { z: 'other', links: ['out'] }),
    node('switch', 'switch', ['change'], { z: 'other', property: 'topic', rules: [{ t: 'nnull' }], outputs: 1 }),
    node('change', 'change', ['back'], {
      z: 'other',
      rules: [{ t: 'set', p: 'site', pt: 'msg', to: 'a', tot: 'str' }],
    }),
    node('back', 'link out', [], { z: 'other', mode: 'link', links: ['near'], wires: [] }),
    node('near', 'link in', ['history'], { links: ['back'] }),
  ],
  call: (name) => [
    node('in', 'msogi-metrics', ['caller'], { ...INTERVAL, name }),
    node('caller', 'link call', ['history'], { links: ['far'], linkType: 'static' }),
    node('far', 'link in', ['back']),
    node('back', 'link out', [], { mode: 'return', wires: [] }),
  ],
  subflow: (name) => [
    node('in', 'subflow:outer', ['pass'], { name }),
    subflow('outer', 'nested', 'nested'),
    node('nested', 'subflow:inner', [], { z: 'outer' }),
    subflow('inner', 'metrics', 'metrics'),
    node('metrics', 'msogi-metrics', [], { ...INTERVAL, z: 'inner' }),
    node('pass', 'subflow:plain', ['history']),
    subflow('plain', 'limits', 'limits'),
    node('limits', 'msogi-limits', [], { z: 'plain' }),
  ],
};

/** The wirings side by side. Receivers come first, so they close first. */
function flowOf(file, name) {
  const wirings = Object.entries(WIRINGS).flatMap(([kind, nodesOf]) => {
    const ids = nodesOf(name).map(({ id }) => id);
    const renamed = (_, value) =>
      typeof value === 'string' && ids.includes(value.replace('subflow:', ''))
        ? value.replace(/\w+$/, `${kind}_$&`)
        : value;
    const nodes = nodesOf(name).map(({ type, ...rest }) => ({
      ...JSON.parse(JSON.stringify(rest, renamed)),
      type: type.startsWith('subflow:') ? renamed('', type) : type,
    }));
    const topic = [{ t: 'set', p: 'topic', pt: 'msg', to: kind, tot: 'str' }];
    return [...nodes.toReversed(), node(`${kind}_topic`, 'change', [`${kind}_in`, 'out'], { rules: topic })];
  });
  const starts = Object.keys(WIRINGS).map((kind) => `${kind}_topic`);
  return [
    ...['tab', 'other'].map((id) => ({ id, type: 'tab' })),
    node('history', 'msogi-history', [], { file, keepDays: 1e5, name }),
    ...wirings,
    node('n0', 'msogi-fll', starts),
    node('out', 'probe'),
  ];
}

describe('a deploy', () => {
  let red;
  before(async () => (red = await startNodeRed()));
  after(() => red.stop());

  const BLOCKS = blocksOf(
    { ...sampled((t) => sine(230, 50 * t) + sine(23, 250 * t), { sampleRate: 2000, seconds: 1 }), time: START },
    1000,
  );
  async function feed(probed) {
    red.out.length = 0;
    for (const payload of BLOCKS) await red.inject({ topic: 'a', payload });
    await until(() => red.out.length >= probed * BLOCKS.length);
    for (let turn = 0; turn < 3; turn++) await red.resources();
  }
  const rowsOf = (file, sql) => new Sqlite(file).prepare(sql).raw().all();

  for (const type of ['full', 'flows', 'nodes']) {
    it(`of the kind "${type}" keeps the open window, through junctions, link nodes and subflows`, async () => {
      const file = newFile();
      await red.deploy(flowOf(file, 'before'));
      await feed(4);
      await red.deploy(flowOf(file, 'after'), type);
      assert.deepEqual(
        rowsOf(file, 'SELECT name, measured_ms FROM slots JOIN streams ON streams.id = stream ORDER BY name'),
        Object.keys(WIRINGS)
          .toSorted()
          .map((kind) => [kind, 1000]),
      );
      assert.deepEqual(
        red.logs.filter((text) => !text.startsWith('msogi-limits')),
        [],
      );
    });
  }

  const CHANGES = {
    'a node that is wired to it': ['flows', 'history', { name: 'other' }],
    'its tab’s environment': ['nodes', 'tab', { env: [{ name: 'SITE', value: 'north', type: 'str' }] }],
  };
  for (const [what, [type, id, change]] of Object.entries(CHANGES)) {
    it(`that stops a node for a change to ${what} keeps its open window`, async () => {
      const file = newFile();
      const flow = [
        { id: 'tab', type: 'tab' },
        node('history', 'msogi-history', [], { file, keepDays: 1e5 }),
        node('junction', 'junction', ['history']),
        node('metrics', 'msogi-metrics', ['junction'], INTERVAL),
        node('n0', 'msogi-fll', ['metrics', 'out']),
        node('out', 'probe'),
      ];
      await red.deploy(flow);
      await feed(1);
      await red.deploy(
        flow.map((own) => (own.id === id ? { ...own, ...change } : own)),
        type,
      );
      assert.deepEqual(rowsOf(file, 'SELECT measured_ms FROM slots'), [[1000]]);
    });
  }

  it('gives a publish node’s last word to another package through a junction', async () => {
    await red.deploy([
      { id: 'tab', type: 'tab' },
      ...['out', 'second'].map((id) => node(id, 'probe')),
      node('junction', 'junction', ['second']),
      node('publish', 'msogi-publish', ['junction'], { format: 'table' }),
      node('metrics', 'msogi-metrics', ['publish'], INTERVAL),
      node('n0', 'msogi-fll', ['metrics', 'out']),
    ]);
    await feed(1);
    await red.deploy([]);
    assert.equal(red.second.splice(0).length, 1);
  });

  it('that stops only other nodes cuts no window, also in a subflow', async () => {
    const file = newFile();
    await red.deploy(flowOf(file, 'same'));
    await feed(4);
    const flow = flowOf(file, 'same');
    flow.find(({ id }) => id === 'history').name = 'other';
    await red.deploy(flow, 'nodes');
    assert.deepEqual(rowsOf(file, 'SELECT count(*) FROM slots'), [[0]]);
  });

  it('stores the clearing of an alarm that the last window raised, and gives no cut window to another package', async () => {
    const file = newFile();
    await red.deploy([
      { id: 'tab', type: 'tab' },
      ...['out', 'second'].map((id) => node(id, 'probe')),
      node('history', 'msogi-history', [], { file, keepDays: 1e5 }),
      node('junction', 'junction', ['history', 'second']),
      node('limits', 'msogi-limits', [], { delay: 0, wires: [['junction'], ['junction']] }),
      node('metrics', 'msogi-metrics', ['limits'], INTERVAL),
      node('n0', 'msogi-fll', ['metrics', 'out']),
    ]);
    // The stream's first window raises no alarm, so one ends before the one that stays open.
    await red.inject({ topic: 'a', payload: { ...BLOCKS[0], time: START - 500 } });
    await until(() => red.second.length);
    await feed(1);
    await red.deploy([]);
    assert.deepEqual(rowsOf(file, 'SELECT state FROM alarms ORDER BY rowid'), [['raised'], ['cleared']]);
    assert.equal(red.second.length, 1);
  });
});

describe('the flushing before a stop', () => {
  it('follows a chain of four nodes, also if the last is flushed first', () => {
    const RED = { events: new EventEmitter() };
    let holder = 0;
    const closes = [3, 2, 1, 0].map((place) => flushBeforeClose(RED, {}, () => holder === place && holder++));
    RED.events.emit('flows:stopping', { type: 'full' });
    const reached = holder;
    for (const close of closes) close();
    assert.equal(reached, 4);
  });

  it('leaves a loop of wires to Node-RED', () => {
    let hook;
    const RED = { events: new EventEmitter(), hooks: { add: (_id, added) => (hook = added), remove() {} } };
    const junction = {
      type: 'junction',
      receive: (msg) => hook({ msg, source: { node: junction }, destination: { node: junction } }),
    };
    assert.doesNotThrow(flushBeforeClose(RED, {}, () => junction.receive({})));
  });
});
