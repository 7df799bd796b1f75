const assert = require('node:assert/strict');
const { load, unload } = require('../support/flow');
const { comtrade, saveFiles } = require('../support/files');
const { near } = require('../support/signals');
const { sleep, until } = require('../support/waiting');

const csv = (name, rows) => `t (ms),${name}\n${Array.from({ length: rows }, (_, k) => `${k},${k % 20}`).join('\n')}`;

describe('msogi-source', () => {
  afterEach(unload);

  it('starts on deploy, never runs ahead of the clock, and ends with `last`', async () => {
    const flow = await load([['source', { duration: 300, blockDuration: 20 }]]);
    const early = [];
    await until(() => {
      const newest = flow.payloads().at(-1);
      if (newest && newest.time + 20 > Date.now() + 5) early.push(newest.time);
      return newest?.last;
    });
    assert.deepEqual([early, flow.out[0].topic], [[], 'emulator']);
    assert.deepEqual(
      flow.payloads().map(({ time }) => time - flow.out[0].payload.time),
      Array.from({ length: 15 }, (_, i) => 20 * i),
    );
  });

  it('stays silent if it is stopped straight after the deploy', async () => {
    const flow = await load([['source', { pace: 'fast' }]]);
    await flow.feed(['stop']);
    const count = flow.out.length;
    await sleep(200);
    assert.equal(flow.out.length, count);
  });

  it('obeys start, a change and stop', async () => {
    const flow = await load([['source', { autostart: false, pace: 'fast' }], ['fll']]);
    await flow.feed([{ frequency: 49 }, 'start']);
    await until(() => flow.out.length > 3);
    near(flow.out[3].payload.frames[0].frequency, 49, 0.01);
    await flow.feed([{ frequency: 52 }, { frequency: 'high' }]);
    await until(() => Math.abs(flow.payloads().at(-1).frames[0].frequency - 52) < 0.01);
    await flow.feed(['stop']);
    const count = flow.out.length;
    await sleep(50);
    assert.equal(flow.out.length, count);
    assert.match(flow.errors[0], /payload.frequency must be a number/);
  });
});

describe('msogi-replay', () => {
  afterEach(unload);

  it('plays its file on deploy, and loops with time running on', async () => {
    const flow = await load([
      ['replay', { filename: saveFiles({ 'a.csv': csv('u', 150) }), pace: 'fast', loop: true }],
    ]);
    await until(() => flow.out.length >= 4);
    assert.deepEqual(
      flow.out.slice(0, 4).map(({ topic, payload: { time, gap } }) => [topic, time, gap]),
      [
        ['a.csv', 0, undefined],
        ['a.csv', 100, undefined],
        ['a.csv', 150, true],
        ['a.csv', 250, undefined],
      ],
    );
  });

  it('shows its progress, and lets a new file cut in', async () => {
    const flow = await load([['replay']]);
    await flow.send({ filename: saveFiles({ 'long.csv': csv('old', 10_000) }) });
    await until(() => /^playing, [1-9]\d? %$/.test(flow.status().text));
    await flow.send({ topic: 'b', payload: Buffer.from(csv('new', 200)) });
    await until(() => flow.payloads().at(-1).last);
    await sleep(150);
    assert.deepEqual(
      flow
        .payloads()
        .slice(-3)
        .map(({ channels, gap }) => [Object.keys(channels)[0], gap]),
      [
        ['old', undefined],
        ['new', true],
        ['new', undefined],
      ],
    );
  });

  it('plays a .cfg as `file in` sends it: its bytes with its filename', async () => {
    const { cfg, dat } = comtrade([
      [2, 3],
      [4, 5],
    ]);
    const flow = await load([['replay', { pace: 'fast' }]]);
    await flow.send({ payload: Buffer.from(cfg), filename: saveFiles({ 'a.cfg': cfg, 'a.dat': dat }) });
    await until(() => flow.out.length);
    assert.deepEqual(flow.payloads()[0].channels, { UA: [2, 3], IA: [6, 10] });
  });

  it('sends a missing file, or nothing to play, to Catch', async () => {
    const flow = await load([['replay']]);
    await flow.send({ payload: 1 }, { filename: '/no/such.csv' });
    await until(() => flow.errors.length === 2);
    assert.match(flow.errors.join('\n'), /nothing to play[^]*no such file/);
  });
});
