const assert = require('node:assert/strict');
const { Emulator, EventDetector, LimitMonitor } = require('../../..');
const { Splitter } = require('../../../dist/src/analysis/splitter');
const { DAY, START, openHistory, windows } = require('../../support/history');
const {
  atMost,
  blocksOf,
  estimatesOf,
  levelAt,
  mains,
  metricsOf,
  near,
  random,
  sampled,
  sine,
} = require('../../support/signals');

function eventsOf(blocks, options = { oscillation: 2 }, analysis = undefined) {
  const detector = new EventDetector(options);
  const results = estimatesOf(blocks, analysis).map((estimate) => ({
    ...detector.push(estimate),
    atMs: estimate.time,
  }));
  return {
    noticedMs: results.find(({ started }) => started.length)?.atMs,
    ended: results.flatMap(({ ended }) => ended),
  };
}
const withTone = (hz, rmsAt, seconds = 3, installation) =>
  blocksOf(
    sampled((t) => mains(50 * t) + sine(rmsAt(t), hz * t), { seconds }),
    128,
  ).map((block) => ({ ...block, installation }));

describe('what lies between the orders', () => {
  it('is an event within a second, dated from its start, with its frequency and size', () => {
    const { noticedMs, ended } = eventsOf(withTone(23, (t) => (t > 0.7 && t < 2.2 ? 11.5 : 0), 3.5));
    atMost(noticedMs, 1700);
    assert.deepEqual(
      ended.map(({ type, channels }) => [type, channels]),
      [['oscillation', ['u']]],
    );
    near(ended[0].time, 700, 60);
    near(ended[0].duration, 1500, 200);
    near(ended[0].frequency, 23, 0.2);
    near(ended[0].percent, 5, 0.5);
  });

  it('is no event below the threshold, also in a deep dip, nor if it is the stated signalling', () => {
    const dipped = sampled((t) => levelAt(t, [1.5, 1.9, 0.1]) * (mains(50 * t) + sine(2.3, 23 * t)), { seconds: 2.5 });
    assert.deepEqual(
      eventsOf(blocksOf(dipped)).ended.map(({ type }) => type),
      ['dip'],
    );
    assert.equal(eventsOf(withTone(216.67, () => 6.9, 1.5, { signallingFrequency: 216.67 })).noticedMs, undefined);
  });

  it('stays one event through a dip', () => {
    const at = (t) => levelAt(t, [1.2, 1.5, 0.2]) * (mains(50 * t) + sine(t < 2 ? 11.5 : 0, 23 * t));
    const events = eventsOf(blocksOf(sampled(at, { seconds: 3.3 }))).ended.filter(({ type }) => type !== 'dip');
    assert.equal(events.length, 1);
    near(events[0].time + events[0].duration, 2000, 120);
  });

  it('is no event on an idle channel that picks up hum', () => {
    const next = random(1);
    const at = (t) => ({ u: mains(50 * t), i: sine(0.02, 134 * t) + 0.005 * next.gauss() });
    for (const orders of ['auto', '1-7']) {
      const blocks = blocksOf(sampled(at, { seconds: 2 }));
      const { noticedMs } = eventsOf(blocks, { oscillation: 2, harmonicChannels: 'i' }, { bank: { orders } });
      assert.equal(noticedMs, undefined);
    }
  });

  it('is noticed within three searches in noise as strong as itself', () => {
    const next = random(1);
    const at = (t) => mains(50 * t) + 8 * next.gauss() + sine(t > 2 ? 7 : 0, 130 * t);
    near(eventsOf(blocksOf(sampled(at, { seconds: 3.3 }), 128)).noticedMs, 2600, 600);
  });

  it('is dated from its start on a railway grid, where it takes longer to find', () => {
    const at = (t) => mains(16.7 * t) + sine(t > 1.5 && t < 4.5 ? 11.5 : 0, 60 * t);
    const blocks = blocksOf(sampled(at, { seconds: 6, sampleRate: 1600 }));
    near(eventsOf(blocks, { oscillation: 2, frequency: 16.7 }, { bank: { frequency: 16.7 } }).ended[0].time, 1500, 120);
  });

  it('neither hides a harmonic event nor makes one, while the model lacks it', () => {
    const at = (t) =>
      mains(50 * t) + sine(6.9, 216.67 * t) + sine(6.9, 90 * t) + sine(t > 1 && t < 1.2 ? 16 : 0, 250 * t);
    const { ended } = eventsOf(
      blocksOf(sampled(at, { seconds: 1.6 })),
      { harmonics: '2: 2, 5: 7' },
      { bank: { tones: 0 } },
    );
    assert.deepEqual(
      ended.map(({ order }) => order),
      [5],
    );
    near(ended[0].time, 1000, 30);
    near(ended[0].duration, 200, 30);
  });

  it('comes from the emulator, which passes 2 % when 5 % · exp(t − 5 s) does', () => {
    const [event] = eventsOf([
      ...new Emulator({ preset: 'oscillation', sampleRate: 3200, duration: 9000, startTime: 0 }),
    ]).ended;
    near(event.time, 5000 + 1000 * Math.log(2 / 5), 100);
    near(event.time + event.duration, 8000 + 500 * Math.log(5 / 1.6), 100);
  });

  it('comes out of the splitter as a value and as a waveform', () => {
    const estimate = estimatesOf(withTone(130, () => 4.6, 1.5)).at(-1);
    const partsOf = (output) =>
      new Splitter({ orders: '5, tone, 7', output }).push(estimate).map((parts) => parts.at(-1));
    assert.deepEqual(
      partsOf('percent').map(({ name, value }) => [name, Number(value.toFixed(2))]),
      [
        ['u/h5', 3],
        ['u/tone', 2],
        ['u/h7', 4],
      ],
    );
    near(partsOf('phasor')[1].value.frequency, 130, 0.01);
    partsOf('waveform')[1].value.channels.u.forEach((volts, k) =>
      near(volts, sine(4.6, 130 * (estimate.time / 1000 + k / 6400)), 0.03),
    );
  });

  it('is judged as mains signalling, and against limits on the bands', () => {
    const metrics = metricsOf(withTone(1060, () => 13.8, 0.7, { signallingFrequency: 1060 })).at(-1);
    near(metrics.channels.u.signalling, 13.8, 0.01);
    const { checks } = new LimitMonitor({ limits: 'ih20-21: 0.5' }).push(metrics).report.limits;
    assert.deepEqual(
      checks
        .filter(({ quantity }) => /^(ih|sig)/.test(quantity))
        .map(({ quantity, value, limit, status }) => [quantity, Math.round(value), limit, status]),
      [
        ['signalling', 6, 5, 'exceeded'],
        ['ih20', 0, 0.5, 'within'],
        ['ih21', 6, 0.5, 'exceeded'],
      ],
    );
    assert.throws(() => new LimitMonitor({ limits: 'ih: 1' }), /not a band/);
  });

  it('is kept, and fails the report once signalling is too high for over 1 % of a day', () => {
    const at = (n) => ({
      installation: { signallingFrequency: 175 },
      u: { highest: 2, signalling: n < 300 ? 23 : 0, interharmonics: [0, 2.3] },
    });
    const history = openHistory().store(windows(400, 3000, at));
    near(history.trend('signalling', { channel: 'u1' })[0].maximum, 23, 0.01);
    const { criteria } = history.ask({ kind: 'report', from: START, to: START + DAY, limits: 'ih1: 0.5' });
    const [signalling, band] = ['signalling', 'ih1'].map((name) => criteria.find(({ quantity }) => quantity === name));
    assert.deepEqual([signalling.status, signalling.limit], ['not-met', 9]);
    near(signalling.value, 10, 0.1);
    near(band.value, 1, 0.01);
    history.close();
  });
});
