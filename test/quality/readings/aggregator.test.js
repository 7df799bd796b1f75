const assert = require('node:assert/strict');
const fc = require('fast-check');
const { LimitMonitor } = require('../../..');
const { ReadingAggregator } = require('../../../dist/src/quality/readings/aggregator');
const { DAY, SLOT, openHistory } = require('../../support/history');
const { START, metricsOfReadings } = require('../../support/readings');
const { near } = require('../../support/signals');

const spansOf = (results) => results.map(({ time, duration }) => [(time - START) / 1000, duration / 1000]);
const steadyAt = (...seconds) => seconds.map((at) => [at, [{ voltage: 230 }]]);
const importedAfter = (counts, aggregator) =>
  metricsOfReadings(
    counts.map((energy, n) => [10 * n, [{ voltage: 230, active: 360, energy }]]),
    aggregator,
  ).map(({ energy }) => energy.imported);

describe('metrics from readings', () => {
  it('merge a burst of topics into one result, soon after it, and pretend nothing', () => {
    const aggregator = new ReadingAggregator();
    aggregator.push({ time: START + 5000, phases: [{ voltage: 230 }] }, 0);
    aggregator.push({ time: START + 5020, phases: [{}, { voltage: 240, active: 5 }] }, 20);
    assert.deepEqual(aggregator.tick(100), []);
    const [{ channels, frequency, source, power }, ...rest] = aggregator.tick(1000);
    assert.deepEqual([rest, frequency, source, power.total.reactive], [[], null, 'readings', null]);
    assert.deepEqual(channels.u2, { unit: 'V', rms: 240, fundamental: null, thd: null, harmonics: [] });
  });

  it('tile the time, and never cross a 10-minute boundary', () => {
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 100, max: 300 }), { minLength: 1, maxLength: 30 }), (pauses) => {
        const times = pauses.reduce((all, pause) => [...all, all.at(-1) + pause], [7]);
        let end = START + 6000;
        for (const { time, duration } of metricsOfReadings(steadyAt(...times))) {
          assert.equal(time, end);
          end += duration;
          assert.equal(Math.floor(time / SLOT), Math.floor((end - 1) / SLOT));
        }
        assert.equal(end, START + 1000 * times.at(-1));
      }),
    );
  });

  it('leave a silence open, and count a repeated message once', () => {
    assert.deepEqual(spansOf(metricsOfReadings(steadyAt(10, 20, 30, 20, 30, 40, 200))), [
      [9, 1],
      [10, 10],
      [20, 10],
      [30, 10],
      [199, 1],
    ]);
  });

  it('take the pause between flurries for no silence, and count only the voltage as readings', () => {
    const readings = Array.from({ length: 21 }, (_, minute) =>
      Array.from({ length: 12 }, (_, n) => [60 * minute + n, [n ? { active: 600 } : { voltage: 230 }]]),
    ).flat();
    const slot = metricsOfReadings(readings).filter(({ time }) => Math.floor((time - START) / SLOT) === 1);
    const sumOf = (name) => slot.reduce((sum, result) => sum + result[name], 0);
    assert.deepEqual([sumOf('duration'), sumOf('readings')], [SLOT, 10]);
  });

  it('count export once where a meter sends it with a sign and without', () => {
    assert.equal(metricsOfReadings([[10, [{ active: -500, activeExported: 500 }]]])[0].power.total.active, -500);
  });

  it('take only the rises of a counter that export turns back', () => {
    assert.deepEqual(importedAfter([0, -100, -200, -150]), [0, 0, 0, 50]);
    assert.deepEqual(importedAfter([1200, 800, 500, 550]), [0, 0, 0, 50]);
  });

  it('take energy from the counter, across a reset, a passing zero and a restart of the flow', () => {
    assert.deepEqual(importedAfter([5000, 5010, 3, 8]), [0, 10, 10, 18]);
    assert.deepEqual(importedAfter([5000, 5010, 0, 5030]), [0, 10, 10, 30]);
    const before = new ReadingAggregator();
    importedAfter([5000, 5010], before);
    assert.deepEqual(
      importedAfter([5050], new ReadingAggregator(JSON.parse(JSON.stringify(before.energyState)))),
      [50],
    );
  });

  it('never let a register run backwards', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(300_000)), (counts) => {
        const totals = importedAfter(counts);
        assert.ok(totals.every((total, n) => total >= (totals[n - 1] ?? 0)));
      }),
    );
  });

  it('see no blackout in a relay that is off, and no loss in a phase that was never there', () => {
    const volts = (...all) => all.map((voltage) => ({ voltage, active: 0 }));
    const results = metricsOfReadings([
      [10, volts(230, 231, 0)],
      [20, volts(0, 0, 0)],
      [30, volts(230, 0, 0)],
    ]);
    assert.deepEqual(
      results.map(({ circuit }) => circuit.voltages.join()),
      ['u1,u2', '', 'u1,u2'],
    );
  });

  it('leave out a voltage that is ten times too high, and say so', () => {
    const [{ channels, note }] = metricsOfReadings([[10, [{ voltage: 2310 }]]]);
    assert.deepEqual(channels, {});
    assert.match(note, /factor of 10/);
  });

  it('are judged on what the meter sends', () => {
    const phases = [{ voltage: 230, frequency: 50, voltageThd: 9, voltageHarmonics: { 5: 7, 7: 1 } }];
    const { checks } = new LimitMonitor().push(metricsOfReadings([[10, phases]])[0]).report.limits;
    const statusOf = (name) => checks.find(({ quantity }) => quantity === name)?.status;
    assert.deepEqual(['voltage', 'thd', 'h5', 'h7'].map(statusOf), ['within', 'exceeded', 'exceeded', 'within']);
    assert.notEqual(statusOf('h11'), 'within');
  });

  it('give the report each 10-minute value over 253 V, with the power that flowed, also as CSV', () => {
    const readings = Array.from({ length: 181 }, (_, n) => {
      const isSunny = n > 60 && n <= 100;
      const swells = Number(n > 70);
      return [
        30 * n,
        [
          { voltage: 240, active: 100 },
          { voltage: isSunny ? 255 : 241, active: isSunny ? -3000 : 50, swells },
        ],
      ];
    });
    const history = openHistory().store(metricsOfReadings(readings));
    const query = { kind: 'report', from: START, to: START + DAY, nominal: 230, timeZone: 'UTC' };
    const { voltageOutside, html } = history.ask(query);
    assert.deepEqual(
      voltageOutside.map(({ time, conductor, readings }) => [(time - START) / SLOT, conductor, readings]),
      [
        [3, 'L2', 20],
        [4, 'L2', 20],
      ],
    );
    near(voltageOutside[0].voltage, 255, 0.01);
    near(voltageOutside[0].active, -3000, 1);
    near(voltageOutside[0].totalActive, -2900, 1);
    for (const text of [/rests on the meter’s readings/, /Voltage against active power/, /swell/])
      assert.match(html, text);
    assert.match(history.ask({ ...query, format: 'csv' }).split('\n')[1], /^2026-03-04T10:30.*L2,255/);
    history.close();
  });
});
