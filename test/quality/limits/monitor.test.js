const assert = require('node:assert/strict');
const { LimitMonitor } = require('../../..');
const { metricsWith } = require('../../support/metrics');
const { near } = require('../../support/signals');

const SLOT_MS = 600_000;
const checksOf = ({ report }) => Object.fromEntries(report.limits.checks.map((check) => [check.quantity, check]));

describe('LimitMonitor', () => {
  it('lets own limits change a table’s, switch them off and add to them', () => {
    const checks = checksOf(new LimitMonitor({ limits: '5: 4, 15: off, 30-31: 1, 5/3: 0.2' }).push(metricsWith({})));
    assert.deepEqual(
      ['h3', 'h5', 'h15', 'h31', 'h1.667'].map((quantity) => checks[quantity]?.limit),
      [5, 4, undefined, 1, 0.2],
    );
  });

  it('gives value, limit and margin, and TDD against the demand current', () => {
    const { h5, h7 } = checksOf(new LimitMonitor().push(metricsWith({ 5: 7, 7: 2 })));
    assert.deepEqual([h5.value, h5.margin, h5.status, h7.margin, h7.status], [7, -1, 'exceeded', 3, 'within']);
    const { tdd } = checksOf(
      new LimitMonitor({ table: 'ieee519-current', demandCurrent: 0.2 }).push(
        metricsWith({ 5: 3, 7: 4 }, { unit: 'mA' }),
      ),
    );
    near(tdd.value, 2.5, 1e-9);
  });

  it('never passes what the rate does not reach, but fails a THD that is already too high', () => {
    const result = new LimitMonitor().push(metricsWith({ 5: 1 }, { highest: 9 }));
    const { h9, h11, thd } = checksOf(result);
    assert.deepEqual(
      [h9.status, h11.status, h11.value, thd.status, result.report.limits.status],
      ['within', 'not-measured', null, 'not-measured', 'incomplete'],
    );
    assert.equal(checksOf(new LimitMonitor().push(metricsWith({ 5: 9 }, { highest: 9 }))).thd.status, 'exceeded');
  });

  it('keeps no part of an alarm that it has given out', () => {
    const monitor = new LimitMonitor({ delay: 0 });
    monitor.push(metricsWith({ 5: 7 })).alarm.exceeded[0].value = 99;
    assert.equal(monitor.flush().alarm.exceeded[0].value, 7);
  });

  it('hands on a field named __proto__ as any other', () => {
    const { report } = new LimitMonitor().push({ ...JSON.parse('{"__proto__":{"site":1}}'), ...metricsWith({}) });
    assert.deepEqual([report.site, Object.hasOwn(report, '__proto__')], [undefined, true]);
  });

  it('raises one alarm after the delay, and clears it only below the hysteresis', () => {
    const monitor = new LimitMonitor({ delay: 600 });
    const fifths = [7, 7, 1, 7, 8, 7, 5.9, 6.1, 5.9, 5.9, 5.9, 5, 5, 5, 5];
    const alarms = fifths.flatMap(
      (level, i) => monitor.push(metricsWith({ 5: level, 7: 0.8 * level }, { time: 200 * i })).alarm ?? [],
    );
    assert.deepEqual(
      alarms.map(({ state, time, since }) => [state, time, since]),
      [
        ['raised', 1200, 600],
        ['cleared', 2800, 600],
      ],
    );
    assert.deepEqual(
      alarms[0].exceeded.find(({ quantity }) => quantity === 'h5'),
      { channel: 'u', quantity: 'h5', unit: '%', value: 8, limit: 6 },
    );
  });

  it('does not count flagged windows', () => {
    const { report, alarm } = new LimitMonitor({ delay: 0 }).push(
      metricsWith({ 5: 50 }, { flagged: true, duration: SLOT_MS }),
    );
    assert.deepEqual([alarm, report.limits.status, report.limits.weekValues], [undefined, 'flagged', 0]);
  });

  it('keeps the share of the last week’s 10-minute values, and forgets older ones', () => {
    const monitor = new LimitMonitor({ table: 'custom', limits: '5: 6' });
    const push = (slot) =>
      monitor.push(metricsWith({ 5: slot < 252 ? 7 : 1 }, { time: slot * SLOT_MS, duration: SLOT_MS, highest: 5 }))
        .report.limits;
    const weeks = Array.from({ length: 1260 }, (_, slot) => push(slot));
    assert.deepEqual(
      [1007, 1259].map((slot) => [weeks[slot].checks[0].week, weeks[slot].weekValues]),
      [
        [75, 1008],
        [100, 1008],
      ],
    );
  });

  it('makes a 10-minute value as the root of the mean square of short windows, across a restart', () => {
    const shareAfter = (high) => {
      let monitor = new LimitMonitor();
      monitor.push(metricsWith({ 5: high }, { duration: SLOT_MS / 2 }));
      monitor = new LimitMonitor({}, JSON.parse(JSON.stringify(monitor.weekState)));
      return checksOf(monitor.push(metricsWith({ 5: 0 }, { time: SLOT_MS / 2, duration: SLOT_MS / 2 }))).h5.week;
    };
    assert.deepEqual([shareAfter(8.4), shareAfter(8.6)], [100, 0]);
  });

  it('refuses what it cannot check', () => {
    assert.throws(() => new LimitMonitor({ table: 'ieee519-current' }).push(metricsWith({})), /demandCurrent/);
    assert.throws(() => new LimitMonitor({ limits: '5: lots' }), /"5: lots" is not a limit/);
    assert.throws(() => new LimitMonitor({}, { version: 2, slot: 0, rows: [] }), /newest format/);
  });

  it('passes a stream with no voltage on, with nothing measured and a note', () => {
    const { limits, note } = new LimitMonitor().push(metricsWith({ 5: 30 }, { unit: 'A', name: 'i' })).report;
    assert.deepEqual(
      [limits.status, new Set(limits.checks.map(({ status }) => status))],
      ['incomplete', new Set(['not-measured'])],
    );
    assert.match(note, /is for voltages, but none of "i" has such a unit/);
  });

  it('loses no week to one wrong timestamp, and takes no scrap for a 10-minute value', () => {
    const monitor = new LimitMonitor();
    const valuesAfter = (time, duration) => monitor.push(metricsWith({}, { time, duration })).report.limits.weekValues;
    assert.deepEqual(
      [
        valuesAfter(0, SLOT_MS),
        valuesAfter(1e12, 200),
        valuesAfter(SLOT_MS, SLOT_MS),
        valuesAfter(3 * SLOT_MS - 200, 200),
      ],
      [1, 1, 2, 2],
    );
  });

  it('lets snapshots stand for the time between them, but not two windows for a hole', () => {
    const monitor = new LimitMonitor();
    assert.deepEqual(
      [0, 30_000, 60_000].map((time) => monitor.push(metricsWith({ 5: 9 }, { time })).alarm?.state),
      [undefined, undefined, 'raised'],
    );
  });

  it('holds the unbalance against its limit, and passes a value that is right on it', () => {
    const unbalanceOf = (unbalance) => {
      const { channel, value, status } = checksOf(
        new LimitMonitor().push({ ...metricsWith({}), sequences: { voltage: { unbalance } } }),
      ).unbalance;
      return [channel, value, status];
    };
    assert.deepEqual([2, 2.01].map(unbalanceOf), [
      [null, 2, 'within'],
      [null, 2.01, 'exceeded'],
    ]);
  });

  it('needs five of the ten minutes for a 10-minute value', () => {
    const valuesFrom = (duration) =>
      new LimitMonitor().push(metricsWith({}, { time: SLOT_MS - duration, duration })).report.limits.weekValues;
    assert.deepEqual([299_000, 300_000].map(valuesFrom), [0, 1]);
  });

  it('lets a value grow a week old during an outage too', () => {
    const monitor = new LimitMonitor();
    const shareAfter = (slot, fifth) =>
      checksOf(monitor.push(metricsWith({ 5: fifth }, { time: slot * SLOT_MS, duration: SLOT_MS }))).h5.week;
    assert.deepEqual([shareAfter(0, 7), shareAfter(1007, 1), shareAfter(1008, 1)], [0, 50, 100]);
  });

  describe('flush', () => {
    it('clears a raised alarm once, as incomplete, and keeps the week', () => {
      const monitor = new LimitMonitor();
      assert.equal(monitor.flush().alarm, undefined);
      monitor.push(metricsWith({ 5: 7 }, { time: SLOT_MS, duration: SLOT_MS }));
      assert.deepEqual(monitor.flush().alarm, {
        state: 'cleared',
        time: 2 * SLOT_MS,
        since: SLOT_MS,
        exceeded: [{ channel: 'u', quantity: 'h5', unit: '%', value: 7, limit: 6 }],
        message:
          'The data ended at 1970-01-01 00:20:00 UTC, with the limits (EN 50160:2010) still exceeded. ' +
          'From 1970-01-01 00:10:00 UTC, order 5 on u reached 7 % (limit 6 %).',
        incomplete: true,
      });
      assert.equal(monitor.flush().alarm, undefined);
      const next = monitor.push(metricsWith({}, { time: 2 * SLOT_MS, duration: SLOT_MS }));
      assert.deepEqual([next.alarm, next.report.limits.alarm, checksOf(next).h5.week], [undefined, false, 50]);
    });

    it('starts the alarm’s delay afresh', () => {
      const monitor = new LimitMonitor({ delay: 600 });
      const push = (time) => monitor.push(metricsWith({ 5: 7 }, { time })).alarm?.since;
      [0, 200].forEach(push);
      assert.equal(monitor.flush().alarm, undefined);
      assert.deepEqual([400, 600, 800].map(push), [undefined, undefined, 400]);
    });
  });
});
