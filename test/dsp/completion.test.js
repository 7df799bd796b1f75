const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Analyser, Prefilter } = require('../..');
const { Bank } = require('../../dist/src/dsp/observer/bank');
const { Tuning } = require('../../dist/src/dsp/observer/tuning');
const { toneFrom, worstWhileLocked } = require('../support/mixes');
const {
  MAINS,
  TAU,
  atMost,
  blocksOf,
  errorsOf,
  framesOf,
  levelAt,
  lockedShare,
  mains,
  near,
  random,
  sampled,
  settlingMs,
  sixPulse,
  square,
  synthesise,
  withTones,
  worstAfter,
} = require('../support/signals');

const EVERY_3_MS = { bank: { reportInterval: 3 } };
const STEPPED = MAINS.map(([order, peak, phase]) => [order, order === 5 ? peak + 20 : peak, phase]);
const beside = (tones, options) =>
  withTones(synthesise([{ frequency: 50.03 }], { ms: 1800, noise: 0.1, ...options }), tones);

describe('the bank’s own completion', () => {
  it('knows its sensitivity, which for a full bank is that of a comb', () => {
    const [count, sigma] = [21, 0.5];
    const model = { orders: Array.from({ length: 10 }, (_, i) => i + 1), dc: true };
    const { re, im } = new Bank(Tuning.fromSigma(model, sigma), 1, TAU / count).sensitivity((2.5 * TAU) / count);
    // (z^N − 1) / (z^N − r^N), where z^N = −1 midway between two orders.
    near(re, 2 / (1 + Math.exp(-TAU * sigma)), 0.005);
    near(im, 0, 0.005);
  });

  it('finds any tone, is right beside it, and still settles in a cycle', () => {
    const holds = (seed) => {
      const next = random(seed);
      const frequency = (seed % 2 ? 49.5 : 59.5) + next();
      const [hz, share, phase] = toneFrom(next, frequency);
      const segments = [{ frequency }, { fromMs: 1700, frequency, spectrum: STEPPED }];
      const errors = errorsOf(
        withTones(synthesise(segments, { ms: 1800, sampleRate: 6400, noise: 0.05 }), [[hz, share, phase]]),
        EVERY_3_MS,
      );
      const steady = errors.filter(({ time }) => time > 1500 && time < 1700);
      atMost(worstAfter(steady, 'harmonic', 0), 0.001);
      atMost(worstAfter(steady, 'frequency', 0), 0.01);
      assert.equal(lockedShare(steady), 1);
      const { time, tones } = steady.at(-1);
      assert.equal(tones.length, 1);
      near(tones[0].frequency, hz, 0.05);
      near(
        tones[0].amplitude * Math.cos(tones[0].phase),
        325 * share * Math.cos((TAU * hz * time) / 1000 + phase),
        0.1,
      );
      atMost(
        settlingMs(
          errors.filter(({ fromMs }) => fromMs),
          'harmonic',
          0.01,
        ),
        22,
      );
    };
    fc.assert(fc.property(fc.nat(), holds), { numRuns: 12 });
  });

  it('follows a pair about the fundamental, and gives the same frames for any block size', () => {
    const signal = beside([
      [23, 0.05],
      [77, 0.05, 2],
    ]);
    atMost(worstAfter(errorsOf(signal, EVERY_3_MS), 'harmonic', 1500), 0.001);
    const [small, large] = [7, 3001].map((size) => framesOf(signal, {}, size).at(-1).channels);
    assert.deepEqual(small, large);
  });

  it('remembers a keyed tone, and does not give it while it is off', () => {
    const errors = errorsOf(beside([[216.67, (t) => (t % 1.6 < 1 ? 0.03 : 0)]], { ms: 2000 }), EVERY_3_MS);
    assert.deepEqual(errors.find(({ time }) => time > 1500).tones, []);
    atMost(worstAfter(errors, 'harmonic', 1850), 0.001);
  });

  it('is the paper’s bank with tones 0, or with a law of the paper, and then says that it is not right', () => {
    for (const options of [{ bank: { tones: 0 } }, { fll: { law: 'mfll' } }]) {
      const late = errorsOf(beside([[216.67, 0.03]], { ms: 1200 }), options).filter(({ time }) => time > 1000);
      assert.ok(worstAfter(late, 'harmonic', 0) > 0.02);
      assert.ok(late.every(({ tones, state, settled }) => !tones.length && state !== 'locked' && !settled));
    }
  });

  it('gives no tone that a decimating prefilter has weakened', () => {
    const signal = sampled((t) => mains(50 * t) + 9 * Math.cos(TAU * 130 * t) + 9 * Math.cos(TAU * 1530 * t), {
      sampleRate: 12_800,
      seconds: 1.5,
    });
    const { frames } = new Analyser().push(new Prefilter({ decimate: 4 }).push(signal));
    assert.deepEqual(
      frames.at(-1).channels.u.tones.map(({ frequency }) => Math.round(frequency)),
      [130],
    );
  });

  it('makes no tone of noise, flicker, a welder or a dip', () => {
    const next = random(1);
    for (const factorAt of [
      () => 1 + 0.05 * next.gauss(),
      (t) => 1 + 0.03 * Math.sin(TAU * 8.8 * t),
      (t) => 1 + 0.005 * square(22 * t),
      (t) => (t % 0.7 < 0.13 ? 1 : 0.05),
      (t) => levelAt(t, [1, 1.15, 0.3]),
    ])
      assert.deepEqual(
        framesOf(sampled((t) => factorAt(t) * mains(50.1 * t), { seconds: 2.5 })).flatMap(
          ({ channels }) => channels.u.tones,
        ),
        [],
      );
  });

  it('takes in the orders above its highest, and does not give them', () => {
    for (const sampleRate of [6400, 10_000]) {
      const errors = errorsOf(
        synthesise([{ frequency: 50.07, spectrum: sixPulse(sampleRate) }], { sampleRate }),
        EVERY_3_MS,
      );
      assert.equal(errors.at(-1).byOrder.length, 50);
      atMost(worstAfter(errors, 'harmonic', 300), 0.001);
    }
  });

  it('is never locked and settled with a harmonic off by over 4 %', () => {
    fc.assert(
      fc.property(fc.nat(), (seed) => !(worstWhileLocked(seed, 1200) > 0.04)),
      { numRuns: 15 },
    );
  });

  it('says so when a slow bank falls behind a ramp', () => {
    const signal = synthesise([{ frequency: (t) => 52 - Math.max(0, t - 1.5) }], { ms: 3500, sampleRate: 3200 });
    const locked = errorsOf(signal, { bank: { settlingTime: 200, reportInterval: 20 } }).filter(
      ({ state }) => state === 'locked',
    );
    atMost(worstAfter(locked, 'frequency', 0), 0.2);
  });

  it('does not take noise for orders above its highest', () => {
    const analyser = new Analyser();
    for (const block of blocksOf(synthesise([{}], { ms: 6000, noise: 3 }), 1000)) analyser.push(block);
    assert.equal(analyser.segment.framer.tracker.bank.orderCount, 50);
  });
});
