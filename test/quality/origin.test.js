const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Aggregator, Analyser, Emulator, EventDetector } = require('../..');
const { plantMeters } = require('../../dist/src/lab/plant');
const { blocksOf, mains, near, sampled, sine, threePhases } = require('../support/signals');

const DIP = [0.3, 0.5];
const inDip = (t) => t >= DIP[0] && t < DIP[1];

function eventsOf(at, { size = 640, installation } = {}) {
  const detector = new EventDetector();
  const whole = sampled(at, { sampleRate: 6400, seconds: 0.8 });
  return [
    ...blocksOf(whole, size).flatMap((block) => detector.push({ ...block, installation }).ended),
    ...detector.flush().ended,
  ];
}

/** `during` gives the current in the dip, from the cycles. */
function dipOf(left, during, { amperes = 100, hertz = 50, ...rest } = {}) {
  const at = (t) => ({
    u: mains(hertz * t) * (inDip(t) ? left : 1),
    i: inDip(t) ? during(hertz * t) : sine(amperes, hertz * t - 0.07),
  });
  return eventsOf(at, rest)[0];
}

describe('a dip’s origin', () => {
  it('holds when the blocks change their length', () => {
    const at = (t) => ({ u: mains(50 * t) * (inDip(t) ? 0.8 : 1), i: sine(inDip(t) ? 600 : 100, 50 * t - 0.07) });
    const whole = sampled(at, { sampleRate: 6400, seconds: 0.8 });
    const detector = new EventDetector();
    const blocks = [...blocksOf(whole, 640).slice(0, 2), ...blocksOf(whole, 80).slice(16)];
    const [{ origin, current }] = blocks.flatMap((block) => detector.push(block).ended);
    assert.equal(origin, 'downstream');
    near(current.before, 100, 1);
    near(current.during, 600, 6);
  });

  it('is upstream for any load between a resistor and one that holds its power, whatever the blocks', () => {
    const dips = [
      fc.double({ min: 0.2, max: 0.85, noNaN: true }),
      fc.double({ min: -1, max: 2, noNaN: true }),
      fc.constantFrom(49.5, 60),
      fc.constantFrom(17, 640, 5120),
    ];
    fc.assert(
      fc.property(...dips, (left, exponent, hertz, size) => {
        const amperes = 100 * left ** exponent;
        const { origin, current } = dipOf(left, (c) => sine(amperes, c - 0.07), { hertz, size });
        assert.equal(origin, 'upstream');
        near(current.before, 100, 2);
        near(current.during / amperes, 1, 0.1);
      }),
    );
  });

  it('is downstream for a motor that starts, also from no load', () => {
    for (const amperes of [100, 0])
      assert.equal(dipOf(0.8, (c) => sine(600, c - 0.2), { amperes }).origin, 'downstream');
  });

  const UNCLEAR = {
    'a rise between the two': [0.8, (c) => sine(155, c - 0.07)],
    'next to no load': [0.5, (c) => sine(0.2, c), { amperes: 0.02 }],
    'stated generation': [0.8, (c) => sine(600, c - 0.2), { installation: { generation: true } }],
    'export before the dip': [0.8, (c) => sine(-125, c - 0.07), { amperes: -100 }],
    'a motor that feeds the grid’s fault': [0.5, (c) => sine(-400, c - 0.2)],
    'a fault so deep that a drive could draw as much': [0.1, (c) => sine(800, c - 0.22)],
  };
  for (const [what, given] of Object.entries(UNCLEAR))
    it(`is not clear with ${what}`, () => assert.equal(dipOf(...given).origin, null));

  it('is absent with no currents', () => {
    assert.equal('origin' in eventsOf((t) => ({ u: mains(50 * t) * (inDip(t) ? 0.5 : 1) }))[0], false);
  });

  it('is judged on the phase that fell, in a star and in a delta', () => {
    const star = (t) => ({
      ...threePhases(50 * t, (c, phase) => sine(phase === 2 && inDip(t) ? 150 : 230, c)),
      ...threePhases(50 * t, (c, phase) => sine(phase === 1 ? 100 : phase === 2 && inDip(t) ? 80 : 10, c - 0.1), 'i'),
    });
    assert.equal(eventsOf(star)[0].origin, 'downstream');
    for (const [amperes, origin] of [
      [600, 'downstream'],
      [80, 'upstream'],
    ]) {
      const delta = (t) => {
        const { u1, u2, u3 } = threePhases(50 * t, (c) => sine(inDip(t) ? 184 : 230, c));
        const currents = threePhases(50 * t, (c) => sine(inDip(t) ? amperes : 100, c - 0.19), 'i');
        return { u12: u1 - u2, u23: u2 - u3, u31: u3 - u1, ...currents };
      };
      const [dip] = eventsOf(delta);
      assert.equal(dip.origin, origin);
      near(dip.current.during, amperes, 0.02 * amperes);
    }
  });

  it('is downstream for a fault between two phases, and not clear if the load feeds one', () => {
    for (const [amperes, origin] of [
      [2000, 'downstream'],
      [-2000, null],
    ])
      for (const share of [0.3, 0.45]) {
        const [dip] = eventsOf((t) => {
          const { u1, u2, u3 } = threePhases(50 * t, (c) => sine(230, c));
          const { i1, i2, i3 } = threePhases(50 * t, (c) => sine(100, c - 0.05), 'i');
          // The fault's current lags u2 − u3 by 72°. Phase 3 is a little the deeper.
          const [drop, fault] = inDip(t) ? [share * (u2 - u3), sine(amperes, 50 * t - 0.45)] : [0, 0];
          return { u1, u2: u2 - 0.95 * drop, u3: u3 + drop, i1, i2: i2 + fault, i3: i3 - fault };
        });
        assert.equal(dip.origin, origin);
      }
  });

  it('is not clear if one of several clamps is reversed', () => {
    // The grid's dip, on a drive and a heater.
    for (const [sign, origin] of [
      [1, 'upstream'],
      [-1, null],
    ]) {
      const at = (t, left = inDip(t) ? 0.7 : 1) => ({
        u: sine(230 * left, 50 * t),
        i1: sine(10 / left, 50 * t),
        i2: sine(sign * 8 * left, 50 * t),
      });
      assert.equal(eventsOf(at, { installation: { wiring: 'circuits' } })[0].origin, origin);
    }
  });

  it('of a trip is that of the fault before it', () => {
    const level = (t, before, fault) => (t < 0.3 ? before : t < 0.4 ? fault : 0);
    const [trip] = eventsOf((t) => ({
      u: sine(level(t, 230, 120), 50 * t),
      i: sine(level(t, 50, 900), 50 * t - 0.15),
    }));
    assert.deepEqual([trip.type, trip.origin], ['interruption', 'downstream']);
  });
});

describe('a capture on request', () => {
  it('has the next twelve cycles as they were, once, and begins again after a gap', () => {
    const detector = new EventDetector();
    const blocks = blocksOf({ ...sampled((t) => mains(50 * t), { sampleRate: 6400, seconds: 1.2 }), time: 0 }, 640);
    const ended = blocks.flatMap((block, n) => {
      if (n === 3) detector.capture();
      return n === 4 ? [] : detector.push(block).ended;
    });
    assert.deepEqual(
      ended.map(({ type, time }) => [type, time]),
      [['capture', 500]],
    );
    const [samples] = Object.values(ended[0].waveform.channels);
    near(samples.length, 12 * 128, 1);
    samples.forEach((sample, k) => near(sample, mains(k / 128), 1e-6));
  });
});

describe('the demo’s plant', () => {
  const meters = Object.entries(plantMeters(0)).map(([name, options]) => {
    // Its states from the motor's start on, and the grid's dip, brought closer together.
    const times = { 0: 0, 3000: 800, 6000: 1200, 6600: 1500, 36_000: 2000, 36_140: 2140 };
    const steps = options.scenario.steps.flatMap((step) => (step.at in times ? { ...step, at: times[step.at] } : []));
    return [name, () => [...new Emulator({ ...options, scenario: { steps }, duration: 2500 })]];
  });

  it('obeys Kirchhoff, sends the drive’s harmonics to the grid, and gives each dip its origin', () => {
    const [incomer, drive, motor] = meters.map(([, blocks]) => blocks());
    for (const n of [3, 13, 20])
      incomer[n].channels.i2.forEach((amperes, k) =>
        near(amperes, drive[n].channels.i2[k] + motor[n].channels.i2[k], 5),
      );
    const originsOf = (blocks, detector = new EventDetector({ nominal: 230 })) =>
      blocks.flatMap((block) => detector.push(block).ended).map(({ origin }) => origin);
    assert.deepEqual(
      [incomer, drive, motor].map((blocks) => originsOf(blocks)),
      [
        ['downstream', 'upstream'],
        ['upstream', 'upstream'],
        ['downstream', 'upstream'],
      ],
    );
    const fifthOf = (blocks, analyser = new Analyser(), aggregator = new Aggregator()) =>
      blocks
        .slice(0, 8)
        .flatMap((block) => aggregator.push(analyser.push(block)))[2]
        .power.total.harmonics.find(({ order }) => order === 5).active;
    assert.deepEqual(
      [incomer, drive, motor].map((blocks) => Math.sign(fifthOf(blocks))),
      [-1, -1, 1],
    );
  });
});
