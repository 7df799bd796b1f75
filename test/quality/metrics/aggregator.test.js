const assert = require('node:assert/strict');
const { Aggregator } = require('../../..');
const {
  DEGREE,
  MAINS,
  MAINS_THD,
  assertPlainJson,
  blocksOf,
  circuit,
  estimatesOf,
  fromRms,
  metricsOf,
  moved,
  near,
  synthesise,
} = require('../../support/signals');

const steady = (rows, frequency = 49.6) => [{ frequency, spectrum: fromRms(rows) }];
const lastOf = (signal, options) => metricsOf(blocksOf(signal), options).at(-1);

describe('Aggregator', () => {
  it('gives each channel’s values off nominal, also at a low rate', () => {
    const {
      frequency,
      channels: { u },
      flagged,
    } = lastOf(
      synthesise(
        steady([
          [1, 100, 10],
          [3, 20, 75],
          [5, 10, 20],
        ]),
        { sampleRate: 1000, dc: 4 },
      ),
    );
    assert.equal(flagged, false);
    near(frequency, 49.6, 1e-4);
    near(u.rms, Math.hypot(100, 20, 10, 4), 0.01);
    near(u.dc, 4, 0.01);
    near(u.thd, Math.hypot(20, 10), 1e-3);
    near(u.kFactor, (100 ** 2 + 9 * 20 ** 2 + 25 * 10 ** 2) / (100 ** 2 + 20 ** 2 + 10 ** 2), 1e-4);
    near(u.harmonics[2].angle, 75 - 3 * 10, 0.01);
    near(u.harmonics[4].angle, 20 - 5 * 10, 0.01);
    near(lastOf(synthesise(steady([[1, 100]]))).channels.u.crestFactor, Math.SQRT2, 1e-3);
  });

  it('counts an interharmonic as residual, and only orders up to thdOrder as THD', () => {
    const signal = synthesise(
      steady(
        [
          [1, 100],
          [5, 4],
          [7.5, 2],
          [45, 3],
        ],
        50,
      ),
      { ms: 2000 },
    );
    const { u } = lastOf(signal, { interval: 1000 }).channels;
    near(u.thd, 4, 0.03);
    near(u.residual, 2, 0.2);
    near(lastOf(signal, { thdOrder: 50 }).channels.u.thd, 5, 0.05);
  });

  it('gives power with each harmonic’s sign, in watts from kV and mA', () => {
    const signal = circuit({
      u: steady([
        [1, 10],
        [5, 0.5, 30],
      ]),
      i: steady([
        [1, 2000, -60],
        [5, 400, 210],
      ]),
    });
    const {
      phases: [phase],
      total,
    } = lastOf({ ...signal, units: { u: 'kV', i: 'mA' } }).power;
    const apparent = Math.hypot(10_000, 500) * Math.hypot(2, 0.4);
    assert.deepEqual([phase.voltage, phase.current], ['u', 'i']);
    near(phase.harmonics[0].active, 10_000, 1);
    near(phase.harmonics[4].active, -200, 0.1);
    near(total.active, 9800, 1);
    near(total.reactive, 20_000 * Math.sin(60 * DEGREE), 1);
    near(total.apparent, apparent, 1);
    near(total.distortion, Math.sqrt(apparent ** 2 - 20_000 ** 2), 2);
    near(total.powerFactor, 9800 / apparent, 1e-4);
    near(total.displacementFactor, 0.5, 1e-4);
  });

  it('gives three phases’ total and their symmetrical components', () => {
    const phase = (rms, degrees) =>
      steady([
        [1, rms, degrees],
        [3, 2, 3 * degrees],
        [5, 6, 5 * degrees],
      ]);
    const load = (degrees) => steady([[1, 10, degrees]]);
    const { power, sequences } = lastOf(
      circuit({
        u1: phase(230, 0),
        u2: phase(200, -120),
        u3: phase(230, 120),
        i1: load(0),
        i2: load(-120),
        i3: load(120),
      }),
    );
    near(power.total.active, 6600, 0.5);
    near(sequences.voltage.unbalance, (100 * 10) / 220, 1e-3);
    near(sequences.voltage.harmonics[2].zero, 2, 1e-3);
    near(sequences.voltage.harmonics[4].negative, 6, 1e-3);
    near(sequences.current.harmonics[0].positive, 10, 1e-3);
  });

  it('leaves power out and says why if the pairs are not clear, until they are named', () => {
    const signal = circuit({ ua: steady([[1, 100]]), ia: steady([[1, 1]]), ib: steady([[1, 3]]) });
    assert.equal(lastOf(signal).power, undefined);
    assert.match(lastOf(signal).note, /not clear how the voltages "ua" pair/);
    near(lastOf(signal, { currents: 'ib' }).power.total.active, 300, 0.05);
  });

  it('lays short windows from the first sample, and long ones on the clock with their extremes', () => {
    const segments = [{ spectrum: fromRms([[1, 100]]) }, { fromMs: 1600, spectrum: fromRms([[1, 100.2]]) }];
    const blocks = blocksOf({ ...synthesise(segments, { ms: 2700, sampleRate: 2000 }), time: 5400 }, 77);
    assert.deepEqual(
      metricsOf(blocks)
        .slice(0, 2)
        .map(({ time, duration }) => [time, duration]),
      [
        [5400, 200],
        [5600, 200],
      ],
    );
    const [first, second] = metricsOf(blocks, { interval: 2000 });
    assert.deepEqual([first.time, first.duration, second.time, second.duration], [5400, 600, 6000, 2000]);
    near(second.channels.u.rms, Math.sqrt((100 ** 2 + 100.2 ** 2) / 2), 0.005);
    near(second.minimum.channels.u.rms, 100, 0.005);
    near(second.maximum.channels.u.rms, 100.2, 0.005);
  });

  it('flags the window of a sag or a gap, with its reason', () => {
    const sag = metricsOf(blocksOf(synthesise([{}, { fromMs: 330, spectrum: moved(MAINS, 0.5) }, { fromMs: 370 }])));
    assert.deepEqual(
      sag.map(({ flagged, flags }) => [flagged, flags]),
      [
        [false, []],
        [true, ['dip']],
        [false, []],
      ],
    );
    const holed = metricsOf(blocksOf(synthesise([{ frequency: 49.3 }], { ms: 800 })).filter((_, i) => i !== 24));
    assert.deepEqual(
      holed.map(({ time, flags }) => [time, flags]),
      [
        [0, []],
        [200, []],
        [400, ['gap']],
        [600, []],
      ],
    );
    near(holed[2].channels.u.thd, MAINS_THD, 0.01);
  });

  it('gives one result for a snapshot of any length, and reports the rest on `last`', () => {
    for (const ms of [40, 730]) {
      const results = metricsOf([{ ...synthesise([{}], { ms }), snapshot: true }]);
      assert.deepEqual(
        results.map(({ duration, flagged }) => [Math.round(duration), flagged]),
        [[ms, false]],
      );
      near(results[0].channels.u.thd, MAINS_THD, 0.01);
    }
    assert.deepEqual(
      metricsOf([{ ...synthesise([{}], { ms: 250 }), last: true }]).map(({ duration }) => duration),
      [200, 50],
    );
  });

  it('gives null, and plain JSON, for a dead line', () => {
    const metrics = lastOf(circuit({ u: [{ spectrum: [] }], i: [{ spectrum: [] }] }));
    assertPlainJson(metrics);
    assert.deepEqual(
      [metrics.state, metrics.channels.u.thd, metrics.power.total.powerFactor],
      ['no-signal', null, null],
    );
  });

  it('names the nodes that are missing before it', () => {
    assert.throws(() => new Aggregator().push(synthesise([{}], { ms: 1 })), /Put msogi-bank and msogi-fll before it/);
  });

  it('flags a sag that falls between two frames, and refuses frames too far apart', () => {
    const blocks = blocksOf(synthesise([{}, { fromMs: 410, spectrum: moved(MAINS, 0.3) }, { fromMs: 450 }]));
    assert.deepEqual(
      metricsOf(blocks, {}, { bank: { reportInterval: 200 } })
        .slice(1)
        .map(({ flagged }) => flagged),
      [false, true],
    );
    assert.throws(
      () => metricsOf(blocks, { interval: 1000 }, { bank: { reportInterval: 500 } }),
      /at least every 200 ms/,
    );
  });

  it('keeps a rational order’s angle from window to window', () => {
    const results = metricsOf(
      blocksOf(
        synthesise(
          steady(
            [
              [1, 100],
              [5 / 3, 5],
            ],
            50,
          ),
          { ms: 2000, sampleRate: 2000 },
        ),
      ),
      {},
      { bank: { orders: '1, 5/3' } },
    );
    for (const { channels } of results.slice(5))
      near(channels.u.harmonics[1].angle, results[4].channels.u.harmonics[1].angle, 0.1);
  });

  it('gives no THD for a channel of noise, pairs shuffled phases by name, and notes reversed ones', () => {
    assert.equal(lastOf(circuit({ u: [{}], i: [{ spectrum: [] }] }, { noise: 0.1 })).channels.i.thd, null);
    const at = (degrees) => steady([[1, 100, degrees]]);
    const shuffled = lastOf(circuit({ u1: at(0), u2: at(-120), i2: at(-120), i1: at(0) }));
    assert.deepEqual([shuffled.circuit.currents, shuffled.note], [['i1', 'i2'], undefined]);
    near(shuffled.power.total.active, 2 * 100 * 100, 1);
    assert.match(lastOf(circuit({ u1: at(0), u2: at(-120), i1: at(0) })).note, /not clear/);
    assert.match(lastOf(circuit({ u1: at(0), u2: at(120), u3: at(-120) })).note, /negative sequence/);
  });

  it('gives the rate of a rising and of a falling frequency', () => {
    for (const rocof of [0.5, -0.5]) {
      const signal = synthesise([{ frequency: (seconds) => 50 + rocof * seconds }], { sampleRate: 2000, ms: 2000 });
      for (const interval of [200, 1000]) near(lastOf(signal, { interval }).rocof, rocof, 0.02);
    }
  });

  it('counts both order 2 and thdOrder itself in the THD', () => {
    const signal = synthesise(
      steady([
        [1, 100],
        [2, 3],
        [40, 4],
        [41, 12],
      ]),
    );
    near(lastOf(signal).channels.u.thd, 5, 0.01);
    near(lastOf(signal, { thdOrder: 41 }).channels.u.thd, 13, 0.01);
  });

  it('finds no unbalance in equal phases of mixed units, and answers in the first one’s unit', () => {
    const signal = circuit(
      { u1: steady([[1, 20, 0]]), u2: steady([[1, 20_000, -120]]), u3: steady([[1, 0.02, 120]]) },
      { sampleRate: 2000 },
    );
    const { unbalance, harmonics } = lastOf({ ...signal, units: { u1: 'kV', u2: 'V', u3: 'MV' } }).sequences.voltage;
    near(unbalance, 0, 1e-3);
    near(harmonics[0].positive, 20, 1e-3);
  });

  it('lets a leading phase offset a lagging one in the total reactive power', () => {
    const { phases, total } = lastOf(
      circuit(
        {
          u1: steady([[1, 100, 0]]),
          u2: steady([[1, 100, 180]]),
          i1: steady([[1, 2, -30]]),
          i2: steady([[1, 6, 210]]),
        },
        { sampleRate: 2000 },
      ),
    ).power;
    near(phases[0].reactive, 100, 0.05);
    near(phases[1].reactive, -300, 0.05);
    near(total.reactive, -200, 0.05);
  });

  it('takes a long window’s crest factor from its highest peak, wherever that lies', () => {
    const segments = [{ spectrum: fromRms([[1, 100.2]]) }, { fromMs: 1400, spectrum: fromRms([[1, 100]]) }];
    const { crestFactor } = lastOf(synthesise(segments, { sampleRate: 2000, ms: 2000 }), { interval: 1000 }).channels.u;
    near(crestFactor, (100.2 * Math.SQRT2) / Math.sqrt(0.4 * 100.2 ** 2 + 0.6 * 100 ** 2), 2e-4);
  });

  it('gives the open window once on a flush, and lays the next from the next sample', () => {
    const estimates = estimatesOf(blocksOf(synthesise([{}], { ms: 500 })));
    const aggregator = new Aggregator();
    const feed = (part) => part.flatMap((estimate) => aggregator.push(estimate));
    const spans = (results) => results.map(({ time, duration }) => [time, duration]);
    assert.deepEqual(aggregator.flush(), []);
    assert.deepEqual(spans(feed(estimates.slice(0, 14))), [[0, 200]]);
    const rest = aggregator.flush();
    assert.deepEqual([spans(rest), aggregator.flush()], [[[200, 80]], []]);
    near(rest[0].channels.u.thd, MAINS_THD, 0.01);
    assert.deepEqual(spans(feed(estimates.slice(14))), [[280, 200]]);
  });
});
