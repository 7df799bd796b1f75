// The questions about a whole site: its log, its energy, and its percentiles.
const assert = require('node:assert/strict');
const { logOf } = require('../../dist/src/history/log');
const { ReadingAggregator } = require('../../dist/src/quality/readings/aggregator');
const { DAY, HOUR, MINUTE, SLOT, START, eventAt, flickerAt, openHistory, windows } = require('../support/history');
const { near } = require('../support/signals');

const alarmAt = (since, time, state) => ({ state, time, since, exceeded: [], message: state });
const outline = (log) =>
  log.map(({ time, duration, type, entries }) => [
    time - START,
    duration,
    type,
    entries.map(({ stream }) => stream).join(),
  ]);

describe('the log', () => {
  it('joins dips that overlap, stored or not, and nothing else', () => {
    const trip = eventAt(START + 1100, 'interruption', 400, 0, { dip: { time: START + 1050, duration: 470 } });
    const history = openHistory()
      .store([eventAt(START + 1000, 'dip', 100, 70), eventAt(START + 5000, 'dip', 30, 70)], 'a')
      .store([eventAt(START + 5060, 'dip', 30, 80), eventAt(START + 1000, 'swell', 100, 115)], 'a')
      .add([trip, eventAt(START + 5150, 'dip', 30, 80), eventAt(START + 9000, 'dip', null, 80)], 'b');
    assert.deepEqual(outline(history.ask({ kind: 'log' }, '')), [
      [1000, 520, 'interruption', 'a,b'],
      [1000, 100, 'swell', 'a'],
      [5000, 30, 'dip', 'a'],
      // The clocks of two meters may differ a little.
      [5060, 120, 'dip', 'a,b'],
      [9000, null, 'dip', 'b'],
    ]);
    assert.deepEqual(outline(history.ask({ kind: 'log', limit: 1 })), [[9000, null, 'dip', 'b']]);
  });

  it('keeps the night’s dips apart from a feeder that is off, and has that once', () => {
    const entries = [
      { stream: 'a', ...eventAt(START + 20, 'interruption', null, 0) },
      {
        stream: 'a',
        ...eventAt(START + 20, 'interruption', 8 * HOUR - 40, 0, { dip: { time: START, duration: 8 * HOUR } }),
      },
      ...['b', 'c'].map((stream) => ({ stream, ...eventAt(START + HOUR, 'dip', 100, 70) })),
    ];
    assert.deepEqual(outline(logOf(entries)), [
      [0, 8 * HOUR, 'interruption', 'a'],
      [HOUR, 100, 'dip', 'b,c'],
    ]);
  });

  it('has one row for an alarm, also if it cleared after the period, and counts no capture', () => {
    const history = openHistory().store([
      alarmAt(START + 100, START + 200, 'raised'),
      alarmAt(START + 100, START + 2 * DAY, 'cleared'),
      alarmAt(START + 3 * DAY, START + 3 * DAY, 'raised'),
      eventAt(START + 50, 'dip', 20, 50),
      eventAt(START + 900, 'capture', 240, 100),
    ]);
    assert.deepEqual(outline(history.ask({ kind: 'log' })).slice(1), [
      [100, 2 * DAY - 100, 'alarm', 'a'],
      [900, 240, 'capture', 'a'],
    ]);
    const [{ stream, count, last }] = history.ask({ kind: 'tallies' });
    assert.deepEqual([stream, count, last.message], ['a', 2, 'cleared']);
    assert.doesNotMatch(history.store(windows(2, SLOT)).ask({ kind: 'report' }).html, /Capture/);
  });
});

describe('a period’s energy', () => {
  it('is split at the zone’s midnight, and says how much was measured', () => {
    // 6 kW from 22:00 to 24:00 UTC, which is one hour of each day in Berlin. The last half hour exports.
    const history = openHistory().store(windows(12, SLOT, (n) => ({ watts: n < 9 ? 6000 : -2000 }), START + 22 * HOUR));
    const { days, imported, measured, demand } = history.ask({ kind: 'energy', timeZone: 'Europe/Berlin' });
    assert.deepEqual(days, [
      { date: '2025-01-06', imported: 6000, exported: 0, measuredTime: HOUR },
      { date: '2025-01-07', imported: 3000, exported: 1000, measuredTime: HOUR },
    ]);
    assert.deepEqual([imported, demand.active, demand.estimated], [9000, 6000, true]);
    near(measured, 100 / 12, 1e-9);
  });

  it('has no peak where a counter catches up', () => {
    // A steady 1 kW, on a counter of whole kWh.
    const meter = new ReadingAggregator();
    const results = Array.from({ length: 122 }, (_, n) => {
      const phases = [{ voltage: 230, active: 1000, energy: 1000 * (5 + Math.floor(n / 60)) }];
      return meter.push({ time: START + n * MINUTE, phases }, n * MINUTE);
    });
    const { imported, demand } = openHistory().store(results.flat()).ask({ kind: 'energy' });
    assert.deepEqual([imported, demand.active, demand.estimated], [2000, 1000, true]);
  });

  it('has the exact demand of a quarter that begins inside a 10-minute value', () => {
    // 1 kW, and 9 kW from minute 15 to 30. Halves of the 10-minute values would give 7.67 kW.
    const all = windows(60, MINUTE, (n) => ({ watts: n >= 15 && n < 30 ? 9000 : 1000 }));
    const history = openHistory().store(all.slice(0, 13)).store(all.slice(13, 17)).add(all.slice(17));
    assert.deepEqual(history.ask({ kind: 'energy' }).demand, {
      time: START + 15 * MINUTE,
      active: 9000,
      estimated: false,
    });
  });

  it('has one row for a day whose midnight lies inside ten minutes', () => {
    const [from, to] = ['07', '08'].map((day) => Date.parse(`2025-01-${day}T00:00+05:45`));
    const history = openHistory().store(windows(145, SLOT, () => ({ watts: 600 }), from - 5 * MINUTE));
    const { days } = history.ask({ kind: 'energy', from, to, timeZone: 'Asia/Kathmandu' });
    assert.deepEqual(
      days.map(({ date }) => date),
      ['2025-01-07'],
    );
  });

  it('is empty for a meter with no power', () => {
    const { days, measured, demand } = openHistory().store(windows(3, SLOT)).ask({ kind: 'energy' });
    assert.deepEqual([days, measured, demand], [[], 0, null]);
  });
});

describe('a period’s percentiles', () => {
  it('are the 95th of its undisturbed 10-minute values, with a current’s orders in amperes', () => {
    const valuesAt = (n) => ({
      u: { levels: { 5: n < 100 ? (n + 1) / 10 : 50 } },
      i: { rms: 200, levels: { 7: 10 } },
      watts: 10 * (n + 1),
      flags: n < 100 ? [] : ['dip'],
    });
    const history = openHistory().store([...windows(110, SLOT, valuesAt), flickerAt(START, 0.7)]);
    const { count, quantities, voltage, current } = history.ask({ kind: 'percentiles' });
    assert.deepEqual([count, quantities.active, voltage.quantities.thd, voltage.quantities.pst], [100, 950, 9.5, 0.7]);
    near(voltage.harmonics[5 - 2], 9.5, 0.02);
    near(current.harmonics[7 - 2], 20, 0.05);
  });
});
