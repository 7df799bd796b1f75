const assert = require('node:assert/strict');
const { LimitMonitor } = require('../..');
const { Board } = require('../../dist/src/view/board');
const { eventAt } = require('../support/history');
const { metricsWith } = require('../support/metrics');
const { blockOf, load, supply } = require('../support/plant');
const { mains, metricsOf, near, sine } = require('../support/signals');

const windowOf = (signals) => metricsOf([blockOf(supply(signals), 0.6)]).at(-1);
/** A window with a fifth of this %, against a limit of 6 %. */
function judged(percent) {
  const metrics = metricsWith({ 5: percent });
  return new LimitMonitor({ table: 'custom', limits: '5: 6' }).push(metrics).report;
}
function boardWith(payloads) {
  const board = new Board();
  for (const [name, payload] of Object.entries(payloads)) board.take(name, payload, 0);
  return board;
}

describe('the board of meters', () => {
  let good;
  before(() => (good = windowOf()));

  it('sums up a meter', () => {
    const [meter] = boardWith({ good }).meters(0);
    assert.deepEqual([meter.level, meter.state, meter.lost], ['good', 'Live, no limits set', []]);
    near(meter.voltage.lowest, Math.hypot(230, 6.9, 9.2), 0.01);
    near(meter.frequency, 50, 0.001);
    near(meter.thd, 5, 0.01);
    near(meter.watts, 3 * 2300 * Math.cos(Math.PI / 6), 1);
  });

  it('shows the THD of the worst phase', () => {
    const voltage = (cycles, phase) => sine(230, cycles) + sine(phase === 2 ? 9.2 : 2.3, 5 * cycles);
    near(boardWith({ a: windowOf({ voltage }) }).meters(0)[0].thd, 4, 0.01);
  });

  it('shows the shorter of two intervals', () => {
    const board = boardWith({ a: metricsWith({}) });
    board.take('a', metricsWith({}, { duration: 600_000 }), 100);
    assert.equal(board.detail('a', 100).metrics.duration, 200);
  });

  it('takes an interruption’s end as the end of its dip too', () => {
    const board = boardWith({ good });
    for (const notice of [eventAt(990, 'dip', null, 80), eventAt(1000, 'interruption', null, 3)])
      board.take('good', notice, 0);
    assert.equal(board.meters(0)[0].level, 'bad');
    const ended = eventAt(1000, 'interruption', 500, 0, { dip: { time: 990, duration: 530 } });
    board.take('good', ended, 0);
    const { summary, events } = board.detail('good', 0);
    assert.deepEqual([summary.level, events], ['good', [ended]]);
  });

  it('keeps a meter’s newest 30 events', () => {
    const board = new Board();
    const events = Array.from({ length: 40 }, (_, n) => eventAt(1000 * n, 'dip', 20, 50));
    for (const event of events) board.take('a', event, 0);
    assert.deepEqual(board.detail('a', 0).events, events.slice(10));
  });

  it('keeps 1000 meters, and drops the one that has been silent longest', () => {
    const board = new Board();
    for (let n = 0; n < 1000; n++) board.take(`m${n}`, good, n);
    for (const name of ['m0', 'new']) board.take(name, good, 1000);
    const names = board.meters(1000).map(({ name }) => name);
    assert.deepEqual(
      [names.length, ...['m0', 'm1', 'new'].map((name) => names.includes(name))],
      [1000, true, false, true],
    );
  });

  it('puts the worst first: dead, blackout, lost phase, exceeded, doubtful, and then by the margin', () => {
    const board = boardWith({ z: good });
    const payloads = {
      a: judged(1),
      b: judged(5),
      c: windowOf({ current: (cycles, phase) => (phase === 2 ? -1 : 1) * load(cycles) }),
      d: judged(7),
      e: judged(30),
      f: windowOf({ voltage: (cycles, phase) => (phase === 2 ? 0 : mains(cycles)) }),
      g: windowOf({ voltage: () => 0 }),
    };
    for (const [name, payload] of Object.entries(payloads)) board.take(name, payload, 10_000);
    const meters = board.meters(10_000);
    assert.equal(meters.map(({ name }) => name).join(''), 'zgfedcba');
    const [, blackout, lost, exceeded, , reversed] = meters;
    assert.deepEqual([blackout.state, blackout.frequency, blackout.thd], ['No voltage', null, null]);
    assert.deepEqual([lost.state, lost.lost], ['Phase L2 lost', ['u2']]);
    assert.equal(exceeded.state, 'Limit exceeded: order 5 on u');
    assert.match(reversed.note, /"i2".*reversed/);
  });

  it('names every phase on which the worst quantity is exceeded, and marks the figures', () => {
    const monitor = new LimitMonitor({ table: 'custom', limits: '5: 1, thd: 4.5' });
    const [meter] = boardWith({ a: monitor.push(good).report }).meters(0);
    assert.deepEqual([meter.state, meter.exceeded], ['Limit exceeded: order 5 on u1, u2, u3', ['thd']]);
  });

  it('names in an alarm only what is exceeded now', () => {
    const [board, monitor] = [new Board(), new LimitMonitor({ table: 'custom', limits: '5: 6, 7: 5' })];
    let time = 0;
    function alarmsAfter(levels, windows) {
      for (let k = 0; k < windows; k++) {
        const result = monitor.push(metricsWith(levels, { time: (time += 200) }));
        board.take('a', result.report, time);
        if (result.alarm) for (const name of ['a', 'b']) board.take(name, result.alarm, time);
      }
      return board.detail('a', time).summary.alarms;
    }
    assert.deepEqual(alarmsAfter({ 5: 9 }, 400), ['Alarm: order 5']);
    assert.deepEqual(alarmsAfter({ 7: 9 }, 5), ['Alarm: order 7']);
    assert.deepEqual(alarmsAfter({}, 1), ['Alarm: not yet cleared']);
    board.take('b', good, time);
    assert.deepEqual(board.detail('b', time).summary.alarms, ['Alarm: began with order 5']);
    assert.deepEqual(board.detail('a', time + 60_000).summary.alarms, []);
    board.take('a', { ...metricsWith({}, { time }), state: 'no-signal' }, time);
    assert.deepEqual(board.detail('a', time).summary.alarms, []);
  });

  it('shows no values of a dead meter, and is not fooled by the rest of its last window', () => {
    const board = boardWith({ good });
    assert.equal(board.meters(3000)[0].level, 'good');
    board.take('good', { ...good, incomplete: true }, 4000);
    const { summary, metrics } = board.detail('good', 4000);
    assert.deepEqual(
      [summary.level, summary.ageMs, summary.frequency, summary.voltage, summary.watts, metrics],
      ['dead', 4000, null, null, null, undefined],
    );
  });

  it('learns the pace of snapshots, but not from a single pause', () => {
    const board = new Board();
    for (const nowMs of [0, 10_000, 20_000]) board.take('snapshots', good, nowMs);
    assert.deepEqual(
      [29_000, 60_000].map((nowMs) => board.meters(nowMs)[0].level),
      ['good', 'dead'],
    );
    const paused = boardWith({ good });
    paused.take('good', good, 3_600_000);
    assert.equal(paused.meters(3_620_000)[0].level, 'dead');
  });

  it('lists no meter for a faulty payload, survives faulty limits, and forgets on request', () => {
    const board = boardWith({ a: { ...good, limits: { table: 'x', checks: [null] } }, b: good });
    assert.throws(() => board.take('c', 'junk', 0), /The view takes/);
    board.forget('b');
    assert.deepEqual(
      board.meters(0).map(({ name }) => name),
      ['a'],
    );
    board.forget(undefined);
    assert.deepEqual(board.meters(0), []);
  });
});
