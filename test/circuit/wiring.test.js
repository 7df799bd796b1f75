// Every wiring, from the channels' names or the installation to power, events and verdicts.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Emulator, EventDetector, Flickermeter, LimitMonitor } = require('../..');
const { findCircuit } = require('../../dist/src/circuit/circuit');
const { blocksOf, metricsOf, near, sampled, sine } = require('../support/signals');

const star = (rms, cycles) => [0, 1, 2].map((p) => sine(rms, cycles - p / 3));

function blocksFor(at, installation, seconds = 0.7) {
  const signal = sampled(at, { sampleRate: 3200, seconds });
  const units = Object.fromEntries(Object.keys(signal.channels).map((name) => [name, /^i/i.test(name) ? 'A' : 'V']));
  return blocksOf({ ...signal, units }).map((block) => ({ ...block, ...(installation && { installation }) }));
}
const newest = (at, installation, options) => metricsOf(blocksFor(at, installation), options).at(-1);
const eventsOf = (blocks, options) =>
  ((detector) => blocks.flatMap((block) => detector.push(block).ended))(new EventDetector(options));
const limitsOf = (metrics, options) => new LimitMonitor(options).push(metrics).report.limits;
const checkOf = (limits, name) => limits.checks.find(({ quantity }) => quantity === name);

/** Each way to measure three wires: its channels from the voltages against earth and the currents, and its wiring. */
const WAYS = {
  'three line voltages': [([a, b, c], [ia, ib, ic]) => ({ uab: a - b, ubc: b - c, uca: c - a, ia, ib, ic })],
  'two wattmeters': [([a, b, c], [ia, , ic]) => ({ uab: a - b, ucb: c - b, ia, ic })],
  'two wattmeters with no names': [([a, b, c], [i1, , i2]) => ({ u1: a - b, u2: c - b, i1, i2 }), 'delta'],
  'two wattmeters that are counted': [([a, b, c], [I1, , I2]) => ({ U12: a - b, U32: c - b, I1, I2 })],
  'the currents of a delta winding': [
    ([a, b, c], [x, y, z]) => ({ uab: a - b, ubc: b - c, iab: (x - y) / 3, ibc: (y - z) / 3, ica: (z - x) / 3 }),
  ],
  'French names and a residual': [([a, b, c], [I1, I2, I3]) => ({ I1, I2, I3, U21: a - b, U32: b - c, Vo: a + b + c })],
  'red, yellow and blue': [([r, y, b], [Ir, Iy, Ib]) => ({ Vbr: b - r, Vry: r - y, Vyb: y - b, Ib, Ir, Iy })],
  'against earth': [([u1, u2, u3], [i1, i2]) => ({ u1, u2, u3, i1, i2 }), 'delta-to-earth'],
};

describe('three wires', () => {
  it('give the same power for any load, however they are measured', () => {
    const wave = (rms) =>
      fc.array(
        fc.tuple(fc.double({ min: rms / 2, max: rms, noNaN: true }), fc.double({ min: -0.1, max: 0.1, noNaN: true })),
        { minLength: 6, maxLength: 6 },
      );
    fc.assert(
      fc.property(wave(230), wave(100), (volts, amperes) => {
        // Each phase has a fundamental, and a tenth as much of order 5.
        const valuesOf = (parts, t) =>
          [0, 1, 2].map(
            (p) =>
              sine(parts[p][0], 50 * t - p / 3 + parts[p][1]) +
              sine(parts[p + 3][0] / 10, 250 * t + 5 * parts[p + 3][1]),
          );
        const signalsAt = (t) => [
          valuesOf(volts, t),
          valuesOf(amperes, t).map((i, p, all) => (p === 2 ? -all[0] - all[1] : i)),
        ];
        const watts = Array.from({ length: 64 }, (_, k) => signalsAt(k / 3200)).reduce(
          (total, [u, i]) => total + (u[0] * i[0] + u[1] * i[1] + u[2] * i[2]) / 64,
          0,
        );
        const totals = Object.values(WAYS).map(
          ([channelsOf, wiring]) => newest((t) => channelsOf(...signalsAt(t)), wiring && { wiring }).power.total,
        );
        for (const { active, reactive, apparent } of totals)
          [active - watts, reactive - totals[0].reactive, apparent - totals[0].apparent].forEach((error) =>
            near(error, 0, 1),
          );
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: 4 },
    );
  });

  for (const [way, [channelsOf, wiring]] of Object.entries(WAYS))
    it(`give a resistor a power factor of 1, and 400 V, with ${way}`, () => {
      const metrics = newest(
        (t) => channelsOf(star(400 / Math.sqrt(3), 50 * t), star(100, 50 * t)),
        wiring && { wiring },
      );
      for (const { powerFactor, active } of metrics.power.phases)
        [near(powerFactor, 1, 1e-6), near(active, 40_000 / Math.sqrt(3), 1)];
      for (const volts of metrics.lineVoltages) near(volts, 400, 0.01);
      assert.deepEqual(
        [metrics.note, limitsOf(metrics).checks.filter(({ nominal }) => nominal === 400).length],
        [undefined, 3],
      );
    });

  it('follow the metrics’ own choice of two wattmeters', () => {
    const at = (t) => WAYS['two wattmeters'][0](star(230, 50 * t), star(10, 50 * t));
    near(newest(at, undefined, { voltages: 'uab, ucb', currents: 'ia, ic' }).power.total.powerFactor, 1, 1e-6);
  });

  it('never complete the chosen feeder or bus from another', () => {
    const at = (t) => {
      const [[a, b, c], [ia, , ic]] = [star(230, 50 * t), star(10, 50 * t)];
      return { uab_x: 9 * (a - b), ucb_x: 9 * (c - b), uab_y: a - b, ucb_y: c - b, ia, ic };
    };
    const { power, note } = newest(at, undefined, { voltages: 'uab_y, ucb_y', currents: 'ia, ic' });
    near(power.total.active, 6900, 0.1);
    assert.match(note, /paired as named/);
  });

  it('let the calculated line voltages be named', () => {
    const at = (t) => WAYS['against earth'][0](star(230, 50 * t), star(10, 50 * t));
    near(newest(at, { wiring: 'delta-to-earth' }, { voltages: 'u12, u23, u31' }).power.total.active, 6900, 0.1);
  });

  it('are known by their names', () => {
    const linesOf = (names) =>
      findCircuit({ channels: Object.fromEntries(names.split(',').map((name) => [name, []])) }).circuit;
    for (const names of ['UL1-L2,UL2-L3,UL3-L1', 'Uuv,Uvw,Uwu', 'U_L1_L2,U_L2_L3,U_L3_L1', 'V A-B,V B-C,V C-A'])
      assert.deepEqual(
        [linesOf(names).wiring, linesOf(names.split(',').reverse().join()).voltages.join()],
        ['delta', names],
      );
    for (const names of ['Ua_B,Ub_B,Uc_B', 'u1_2,u2_2,u3_2', 'Vr,Vy,Vb'])
      assert.deepEqual(linesOf(names), { voltages: names.split(','), currents: [] });
  });

  it('show an earth fault as zero sequence, and a dip between the lines in volts', () => {
    const at = (t) => {
      const [a, b, c] = star((t > 0.6 && t < 0.8 ? 10_000 : 20_000) / Math.sqrt(3), 50 * t);
      return { ua: 0, ub: b - a, uc: c - a };
    };
    const blocks = blocksFor(at, { wiring: 'delta-to-earth', nominalVoltage: 20_000 }, 1.5);
    const metrics = metricsOf(blocks).at(-1);
    near(metrics.sequences.voltage.zeroUnbalance, 100, 0.01);
    const [dip, ...others] = eventsOf(blocks);
    near(dip.voltage, 10_000, 20);
    assert.deepEqual(
      [limitsOf(metrics).status, dip.reference, dip.channels, others],
      ['incomplete', 'nominal', ['u12', 'u23', 'u31'], []],
    );
    assert.equal(checkOf(limitsOf(metrics), 'voltage').status, 'within');
    const meter = new Flickermeter();
    meter.push(blocks[0]);
    assert.deepEqual(Object.keys(meter.provisional.channels), ['u12', 'u23', 'u31']);
  });

  it('count a high leg’s loads to the centre tap', () => {
    // 240 V between the lines, earthed midway between L1 and L3. 12 Ω hang on L1.
    const at = (t) => ({
      u1: sine(120, 60 * t),
      u2: sine(120 * Math.sqrt(3), 60 * t - 0.25),
      u3: -sine(120, 60 * t),
      i1: sine(10, 60 * t),
      i2: 0,
      i3: 0,
    });
    const { power, lineVoltages } = newest(at, { wiring: 'delta-to-earth' });
    near(power.total.active, 1200, 0.1);
    for (const volts of lineVoltages) near(volts, 240, 0.01);
    assert.match(newest(at).note, /Set wiring to delta-to-earth/);
  });
});

describe('an installation', () => {
  const PURE = { preset: 'clean', voltage: 120, current: 10, sampleRate: 6400, duration: 700 };
  const EXPECTED = {
    'single-phase': [1200],
    'split-phase': [2400, 240],
    star: [3600, 207.85],
    delta: [3600, 207.85],
    'delta-to-earth': [3600, 207.85],
    circuits: [2220],
  };
  for (const [wiring, [watts, lineVolts = 0]] of Object.entries(EXPECTED))
    it(`of the wiring ${wiring} is emulated, measured and within its limits`, () => {
      const nominalVoltage = wiring.startsWith('delta') ? 208 : 120;
      const blocks = [...new Emulator({ ...PURE, wiring })].map((block) => ({
        ...block,
        installation: { ...block.installation, nominalVoltage },
      }));
      const metrics = metricsOf(blocks).at(-2);
      near(metrics.power.total.active, watts, 0.1);
      near(metrics.lineVoltages?.[0] ?? 0, lineVolts, 0.01);
      assert.deepEqual(
        [limitsOf(metrics).status, metrics.note, 'sequences' in metrics],
        ['within', undefined, watts === 3600],
      );
    });

  const MISFITS = [
    [(c) => ({ u1: sine(120, c), u2: -sine(120, c) }), undefined, /wiring to split-phase/],
    [(c) => ({ u1: sine(400, c), u2: sine(400, c + 1 / 6) }), undefined, /wiring to delta in/],
    [(c) => ({ u1: sine(400, c), u2: sine(400, c - 1 / 3) }), 'delta', /other way round/],
    [(c) => ({ u1: sine(120, c), u2: sine(120, c) }), 'split-phase', /not opposite/],
    [(c) => WAYS['three line voltages'][0](star(230, c), star(1, c)), 'star', /wiring to delta in/],
    [(c) => ({ u: sine(400, c), i: sine(1, c) }), 'delta', /does not fit/],
    [
      (c) => ({ u: sine(230, c), i1: sine(5, c), i2: sine(5, c - 1 / 3), i3: sine(5, c + 1 / 3) }),
      undefined,
      /Check the setting wiring/,
    ],
    [
      (c) => ({ ua: sine(230, c), ia: sine(5, c), ib: sine(5, c - 1 / 3), ic: sine(5, c + 1 / 3) }),
      undefined,
      /Power is left out/,
    ],
  ];
  it('that the signals contradict gets a note which names the setting', () => {
    for (const [at, wiring, note] of MISFITS) assert.match(newest((t) => at(50 * t), wiring && { wiring }).note, note);
  });

  it('of 400 V with no wiring asks whether that lies between the lines', () => {
    const at = (t) => Object.fromEntries(star(400, 50 * t).map((volts, p) => [`u${p + 1}`, volts]));
    assert.match(newest(at, { nominalVoltage: 400 }).note, /Are they between the lines\?/);
    assert.equal(newest(at, { nominalVoltage: 400, wiring: 'star' }).note, undefined);
  });

  it('flags what its events report, and leaves a lasting undervoltage to the limits', () => {
    const flagsOf = (voltsAt) =>
      metricsOf(blocksFor((t) => ({ u: sine(voltsAt(t), 50 * t) }), { nominalVoltage: 230 }, 1.2)).flatMap(
        ({ flags }) => flags,
      );
    assert.deepEqual(
      [new Set(flagsOf((t) => (t > 0.5 && t < 0.7 ? 200 : 212))), flagsOf(() => 195)],
      [new Set(['dip']), []],
    );
  });

  it('flags a dip from a level just inside the threshold', () => {
    const blocks = blocksFor((t) => ({ u: sine(t > 0.5 ? 200 : 209, 50 * t) }), { nominalVoltage: 230 }, 1.2);
    assert.deepEqual(metricsOf(blocks).at(-1).flags, ['dip']);
  });

  it('flags no swell when an undervoltage ends', () => {
    const blocks = blocksFor((t) => ({ u: sine(t < 0.7 ? 95 : 120, 60 * t) }), { nominalVoltage: 120 }, 1.2);
    assert.deepEqual(
      metricsOf(blocks).flatMap(({ flags }) => flags),
      [],
    );
  });

  it('of a split phase gets a note if its nominal voltage is that of both legs', () => {
    const at = (t) => ({ u1: sine(120, 60 * t), u2: -sine(120, 60 * t) });
    assert.match(newest(at, { wiring: 'split-phase', nominalVoltage: 240 }).note, /one leg, 120 V/);
  });

  it('with many clamps counts the fourth, whatever follows its number', () => {
    const at = (t) => ({ u: sine(230, 50 * t), i3_car: sine(1, 50 * t), i4_oven: sine(2, 50 * t) });
    near(newest(at).power.total.active, 690, 0.1);
  });

  it('with a nominal voltage that is off by √3 gives a note, and no verdict or false event', () => {
    const blocks = blocksFor((t) => ({ u: sine(t > 1.3 && t < 1.5 ? 115 : 230, 50 * t) }), { nominalVoltage: 400 }, 2);
    const { report } = new LimitMonitor().push(metricsOf(blocks).at(-1));
    assert.deepEqual(
      [checkOf(report.limits, 'voltage').status, report.note.match(/probably 231 V/g).length],
      ['not-measured', 1],
    );
    assert.deepEqual(
      eventsOf(blocks).map(({ percent }) => Math.round(percent)),
      [50],
    );
  });

  it('takes a dip to 58 % for one, once the voltage has been at its nominal value', () => {
    const blocks = blocksFor(
      (t) => ({ u: sine(t > 0.3 && t < 0.9 ? 133 : 230, 50 * t) }),
      { nominalVoltage: 230 },
      1.2,
    );
    assert.deepEqual(
      eventsOf(blocks).map(({ percent }) => Math.round(percent)),
      [58],
    );
  });

  it('gives the nominal frequency, to the bank too', () => {
    const metrics = newest((t) => ({ u: sine(230, 57.5 * t) }), { nominalFrequency: 50 });
    near(checkOf(limitsOf(metrics), 'frequency').value, 15, 0.01);
    near(newest((t) => ({ u: sine(115, 400 * t) }), { nominalFrequency: 400 }).frequency, 400, 0.01);
  });

  it('gives the limits what their own settings leave open', () => {
    const metrics = newest((t) => ({ u: sine(11_547, 50 * t), i: sine(10, 50 * t) }), {
      nominalVoltage: 11_547,
      demandCurrent: 20,
      shortCircuitRatio: 60,
      limits: '5: 2, 7: 2',
    });
    const limitOf = (options, name) => checkOf(limitsOf(metrics, options), name).limit;
    const [voltage, current] = [{ table: 'ieee519-voltage', limits: '7: 1' }, { table: 'ieee519-current' }];
    assert.deepEqual(
      [
        limitOf(voltage, 'thd'),
        limitOf(voltage, 'h5'),
        limitOf(voltage, 'h7'),
        limitOf(current, 'h5'),
        limitOf({ ...current, shortCircuitRatio: 10 }, 'h5'),
      ],
      [5, 2, 1, 10, 4],
    );
  });
});
