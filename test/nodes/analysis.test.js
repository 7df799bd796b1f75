const assert = require('node:assert/strict');
const { load, unload } = require('../support/flow');
const { MAINS, blocksOf, circuit, estimatesOf, moved, near, synthesise } = require('../support/signals');

const SIGNAL = synthesise([{ frequency: 50.4 }], { ms: 200 });

describe('the analysis nodes', () => {
  afterEach(unload);

  it('fll runs the bank’s design, whether or not the bank ran too', async () => {
    const bank = { orders: '1-7', settlingTime: 30 };
    const flow = await load([['bank', bank], ['fll']]);
    const passed = [];
    flow.node(1).on('input', ({ payload }) => passed.push(payload.frames.length));
    await flow.feed(blocksOf(SIGNAL).slice(0, 5));
    assert.deepEqual(flow.payloads(), estimatesOf(blocksOf(SIGNAL).slice(0, 5), { bank }));
    flow.node(0).updateWires([['n1', 'second']]);
    await flow.feed(blocksOf(SIGNAL).slice(5, 6));
    assert.deepEqual([passed[0], flow.second[0].payload.frames.length], [0, 1]);
  });

  it('bank warns once of a noisy design', async () => {
    const flow = await load([['bank', { sigma: 2.5 }]]);
    await flow.feed(blocksOf(SIGNAL));
    assert.equal(flow.calls('warn').length, 1);
    assert.match(flow.calls('warn')[0], /amplifies noise/);
  });

  const split = async (output) => {
    const flow = await load([['fll'], ['splitter', { orders: '5, 3', output }]]);
    await flow.feed(blocksOf(SIGNAL), 'm');
    return flow;
  };

  it('splitter gives each order its output, topic and state', async () => {
    const { out, second } = await split('percent');
    assert.deepEqual(
      [out.at(-1).topic, second.at(-1).topic, out[0].state, out.at(-1).state],
      ['m/u/h5', 'm/u/h3', 'settling', 'locked'],
    );
    near(out.at(-1).payload, 1600 / 325, 1e-3);
    near(second.at(-1).payload, 900 / 325, 1e-3);
  });

  it('splitter gives a phasor against the fundamental', async () => {
    const { rms, angle, frequency } = (await split('phasor')).out.at(-1).payload;
    near(rms, 16 / Math.SQRT2, 1e-3);
    near(angle, ((-1 - 5 * 0.4) * 180) / Math.PI, 0.01);
    near(frequency, 252, 0.01);
  });

  it('splitter gives a harmonic’s own samples', async () => {
    const { channels } = (await split('waveform')).out.at(-1).payload;
    channels.u.forEach((value, k) => near(value, 16 * Math.cos(5 * SIGNAL.truth[1800 + k].angle - 1), 0.01));
  });

  it('splitter names the missing node, and an order that the bank lacks', async () => {
    const flow = await load([['splitter', { orders: '9' }]]);
    await flow.feed([blocksOf(SIGNAL)[0], ...estimatesOf(blocksOf(SIGNAL).slice(0, 1), { bank: { orders: '1-7' } })]);
    assert.match(flow.errors[0], /Put msogi-bank and msogi-fll before it/);
    assert.match(flow.errors[1], /does not estimate order 9/);
  });

  it('events gives the end on output 1 and the start on output 2', async () => {
    const flow = await load([['events']]);
    await flow.feed(blocksOf(circuit({ u: [{}, { fromMs: 200, spectrum: moved(MAINS, 0.6) }, { fromMs: 300 }] })));
    assert.deepEqual([flow.out.length, flow.second.length, flow.second[0].payload.duration], [1, 1, null]);
    near(flow.out[0].payload.percent, 60, 0.2);
  });

  it('publish sends fresh messages', async () => {
    const flow = await load([['fll'], ['metrics'], ['publish', { format: 'mqtt' }]]);
    await flow.send({ topic: 'm', payload: SIGNAL, retain: true, heavy: new Array(1000).fill(0) });
    assert.deepEqual(Object.keys(flow.out[0]).sort(), ['_msgid', 'payload', 'topic']);
    near(flow.out[0].payload.channels.u.h5, 1600 / 325, 0.01);
  });

  it('splitter marks every harmonic’s waveform as a gap after a reset', async () => {
    const flow = await load([['splitter', { orders: '1, 3', output: 'waveform' }]]);
    const [first, second] = estimatesOf(blocksOf(circuit({ u: [{}], i: [{}] }, { ms: 40 })));
    await flow.send({ payload: first }, { payload: second, reset: true });
    assert.deepEqual(
      [...flow.out, ...flow.second].map(({ payload }) => Boolean(payload.gap)),
      [false, false, true, true, false, false, true, true],
    );
  });
});
