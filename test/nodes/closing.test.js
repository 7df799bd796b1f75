// At each kind of deploy, what is open reaches the history, however the flow is wired.
const assert = require('node:assert/strict');
const Sqlite = require('libsql');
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
      await feed(3);
      await red.deploy(flowOf(file, 'after'), type);
      assert.deepEqual(
        rowsOf(file, 'SELECT name, measured_ms FROM slots JOIN streams ON streams.id = stream ORDER BY name'),
        Object.keys(WIRINGS).map((kind) => [kind, 1000]),
      );
      assert.deepEqual(
        red.logs.filter((text) => !text.startsWith('msogi-limits')),
        [],
      );
    });
  }

  it('that stops only other nodes cuts no window, also in a subflow', async () => {
    const file = newFile();
    await red.deploy(flowOf(file, 'same'));
    await feed(3);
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
