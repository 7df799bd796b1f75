const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Analyser } = require('../..');
const { S2 } = require('../support/scenarios');
const {
  MAINS,
  assertPlainJson,
  atMost,
  blocksOf,
  errorsOf,
  estimatesOf,
  framesOf,
  near,
  synthesise,
  worstAfter,
} = require('../support/signals');

describe('Analyser', () => {
  it('starts afresh when the design that comes with the blocks changes, and only then', () => {
    const blocks = blocksOf(synthesise([{ frequency: 50, spectrum: MAINS }], { ms: 200, sampleRate: 4000 }), 160);
    const designs = [
      { orders: '1-7' },
      { orders: '1-7', sigma: undefined },
      { orders: '1-3' },
      { orders: '1-3', dc: false },
      { orders: '1-3' },
    ];
    const analyser = new Analyser();
    const estimates = designs.map((design, n) => analyser.push({ ...blocks[n], design }));
    assert.deepEqual(
      estimates.map(({ gap = false, orders }) => [gap, orders.length]),
      [
        [false, 7],
        [false, 7],
        [true, 3],
        [true, 3],
        [true, 3],
      ],
    );
  });

  it('refuses a design that is no object', () => {
    for (const design of [null, 5, []])
      assert.throws(
        () => new Analyser().push({ sampleRate: 4000, channels: { u: [1, 2] }, design }),
        /must be an object/,
      );
  });

  it('is exact off nominal, with DC and rational orders', () => {
    const signal = synthesise([{ frequency: 50.6, spectrum: [...MAINS, [5 / 3, 20, 1]] }], {
      ms: 3000,
      dc: 7,
      sampleRate: 4000,
    });
    atMost(worstAfter(errorsOf(signal, { bank: { orders: '1-7, 5/3' } }), 'harmonic', 2500), 1e-5);
    near(framesOf(signal, { bank: { orders: '1-7, 5/3' } }).at(-1).channels.u.dc, 7, 1e-3);
  });

  for (const law of ['fast', 'mfll']) {
    it(`gives the same bits for any block size with the law ${law}`, () => {
      const signal = synthesise(S2, { ms: 300, noise: 0.5 });
      const run = (size) =>
        framesOf(signal, { fll: { law } }, size).map((frame) => ({ ...frame, time: frame.time.toFixed(6) }));
      const reference = run(3000);
      fc.assert(
        fc.property(fc.integer({ min: 1, max: 700 }), (size) => assert.deepEqual(run(size), reference)),
        { numRuns: 8 },
      );
    });
  }

  it('puts a frame at the end of each interval, and one on the last sample', () => {
    const signal = synthesise([{}], { sampleRate: 1000, ms: 50 });
    const { frames } = new Analyser().push({ ...signal, time: 1000, last: true });
    assert.deepEqual(
      frames.map(({ time }) => time),
      [1019, 1039, 1049],
    );
    near(frames[2].channels.u.estimate + frames[2].channels.u.error, signal.channels.u[49], 1e-9);
  });

  it('continues the stream when a block has no time', () => {
    const blocks = blocksOf(synthesise([{}], { ms: 60 })).map(({ time, ...block }, i) =>
      i ? block : { ...block, time: time + 500 },
    );
    assert.deepEqual(
      estimatesOf(blocks).map(({ time, gap }) => [time, gap]),
      [
        [500, undefined],
        [520, undefined],
        [540, undefined],
      ],
    );
  });

  const RESTARTS = {
    'a gap': (block) => ({ ...block, gap: true }),
    'a new rate': (block) => ({ ...block, sampleRate: 9999 }),
    'a new channel': (block) => ({ ...block, channels: { ...block.channels, i: block.channels.u } }),
    'a new unit': (block) => ({ ...block, units: { u: 'kV' } }),
    'a jump in time': (block) => ({ ...block, time: block.time + 1000 }),
  };
  for (const [what, change] of Object.entries(RESTARTS)) {
    it(`starts afresh on ${what}`, () => {
      const blocks = blocksOf(synthesise([{}], { ms: 120 }));
      const [before, after] = estimatesOf([...blocks.slice(0, 5), change(blocks[5])]).slice(-2);
      assert.deepEqual([before.frames[0].state, after.frames[0].state, after.gap], ['locked', 'settling', true]);
    });
  }

  it('gives null for an order that the rate cannot carry at the true frequency', () => {
    const { orders, channels, state } = framesOf(synthesise([{ frequency: 60 }], { sampleRate: 1000 })).at(-1);
    assert.deepEqual([orders.length, state, channels.u.amplitude[8]], [9, 'locked', null]);
    near(channels.u.amplitude[6], 11, 1e-3);
  });

  it('is unlocked at a fixed frequency that is wrong', () => {
    assert.equal(framesOf(synthesise([{ frequency: 51 }]), { fll: false }).at(-1).state, 'unlocked');
    assert.equal(framesOf(synthesise([{ frequency: 50.02 }]), { fll: false }).at(-1).state, 'locked');
  });

  it('keeps "__proto__" as a channel’s name, and changes no array that it is given', () => {
    const samples = Object.freeze(synthesise([{}], { ms: 60 }).channels.u);
    const estimate = new Analyser().push({
      sampleRate: 10_000,
      channels: { ['__proto__']: samples, constructor: samples },
      units: {},
    });
    assert.deepEqual(Object.keys(estimate.frames[2].channels), ['__proto__', 'constructor']);
    assertPlainJson(new Analyser().push({ sampleRate: 10_000, channels: { u: new Array(600).fill(0) } }));
  });

  const BAD = [
    ['hello', /needs a waveform, but payload is "hello"/],
    [{ channels: { u: [1] } }, /sampleRate is missing/],
    [{ sampleRate: -1, channels: { u: [1] } }, /sampleRate must be a positive number of samples per second, but is -1/],
    [{ sampleRate: 1e4, channels: { u: new Float32Array(2) } }, /channels.u must be an ordinary array/],
    [{ sampleRate: 1e4, channels: { u: [1, NaN] } }, /Sample 1 of channel "u" is NaN/],
    [{ sampleRate: 1e4, channels: { u: [1, 2], i: [1] } }, /"i" has 1 samples and "u" has 2/],
    [{ sampleRate: 1e4, channels: { u: new Array(2 ** 20 + 1).fill(0) } }, /limit is 1048576/],
    [
      { sampleRate: 1e4, channels: Object.fromEntries(Array.from({ length: 129 }, (_, i) => [`c${i}`, [0]])) },
      /129 channels/,
    ],
    [{ sampleRate: 1, channels: { u: [230] } }, /RMS readings give no harmonics/],
    [{ sampleRate: 1e9, channels: { u: [1] } }, /samples a second over its channels/],
  ];
  it('refuses a bad block by name, and goes on as if it had not come', () => {
    const blocks = blocksOf(synthesise([{}], { ms: 100 }));
    const analyser = new Analyser();
    const estimates = blocks.map((block) => {
      for (const [payload, message] of BAD) assert.throws(() => analyser.push(payload), message);
      return analyser.push(block);
    });
    assert.deepEqual(estimates, estimatesOf(blocks));
  });

  it('refuses settings that cannot work', () => {
    const push = (options, length = 1) =>
      new Analyser(options).push({ sampleRate: 2000, channels: { u: new Array(length).fill(0) } });
    assert.throws(() => push({ bank: { orders: '1-30' } }), /Order 30 at 50 Hz needs 3050 S\/s.*up to 19/);
    assert.throws(() => push({ bank: { orders: '3,5' } }), /must include 1/);
    assert.throws(() => push({ bank: { orders: '1-201' } }), /more than 200 orders/);
    assert.throws(() => push({ orders: '1' }), /Settings go inside bank or fll/);
    assert.throws(() => push({ bank: { order: '1' } }), /no setting "order"/);
    assert.throws(() => push({ bank: { reportInterval: 0 } }, 100_000), /Raise the bank's reportInterval/);
    assert.throws(() => push({ fll: { reference: 'x' } }), /names "x", but the channels are "u"/);
    assert.throws(() => push({ fll: { minFrequency: 70 } }), /must be below maxFrequency/);
  });

  it('notices a sample that was spoilt after an earlier stage had checked it', () => {
    for (const value of [NaN, null, 'x', 1e300]) {
      const estimate = new Analyser().push(synthesise([{}], { ms: 10 }));
      estimate.channels.u[7] = value;
      assert.throws(() => new Analyser().push(estimate), /Sample 7 of channel "u"/);
    }
  });

  it('starts afresh after a flush, as after a gap', () => {
    const blocks = blocksOf(synthesise([{}], { ms: 200 }));
    const analyser = new Analyser();
    analyser.flush();
    assert.equal(blocks.slice(0, 5).map((block) => analyser.push(block))[0].gap, undefined);
    assert.equal(analyser.flush(), undefined);
    const after = blocks.slice(5).map((block) => analyser.push(block));
    assert.deepEqual(
      after.map(({ gap }) => gap === true),
      [true, false, false, false, false],
    );
    assert.deepEqual([after[0].frames[0].state, after[4].frames[0].state], ['settling', 'locked']);
  });
});
