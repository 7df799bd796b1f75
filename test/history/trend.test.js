const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Aggregator, Analyser } = require('../..');
const { packSpectrum, unpackSpectrum } = require('../../dist/src/history/store/packing');
const { withClock } = require('../support/clock');
const { DAY, MINUTE, SLOT, START, eventAt, flickerAt, openHistory, windowAt, windows } = require('../support/history');
const { blocksOf, near, sampled, sine } = require('../support/signals');

const means = (points) => points.map(({ mean }) => mean);

describe('the history’s trends', () => {
  it('joins 200 ms windows that pass a slot’s edge, across writes and a restart', () => {
    // The window from -70 to 130 ms has its middle in the second slot.
    const all = windows(20, 200, (n) => ({ u: { rms: n < 10 ? 100 : n % 2 ? 200 : 240 } }), START + SLOT - 2070);
    const first = openHistory().store(all.slice(0, 12)).add(all.slice(12, 15));
    first.close();
    const [before, after] = openHistory({ file: first.file }).add(all.slice(15)).trend('rms');
    assert.deepEqual(before, { time: START, duration: SLOT, minimum: 100, mean: 100, maximum: 100, flagged: false });
    assert.deepEqual([after.time, after.minimum, after.maximum], [START + SLOT, 200, 240]);
    near(after.mean, Math.sqrt((200 ** 2 + 240 ** 2) / 2), 0.02);
  });

  it('counts a flagged window in the RMS, and in the harmonics only if there is no other', () => {
    const dip = { u: { rms: 100, levels: { 5: 40 } }, flags: ['dip'] };
    const history = openHistory().store(windows(4, SLOT / 2, (n) => (n ? dip : { u: { levels: { 5: 3 } } })));
    const [{ minimum, mean, flagged }] = history.trend('rms');
    assert.deepEqual([minimum, flagged, means(history.trend('h5'))], [100, true, [3, 40]]);
    near(mean, Math.sqrt((230 ** 2 + 100 ** 2) / 2), 0.01);
  });

  it('weighs a current’s percentages by its size', () => {
    const loads = [
      { rms: 100, levels: { 5: 10 } },
      { rms: 1, levels: { 5: 80 } },
    ];
    const [point] = openHistory()
      .store(windows(2, SLOT / 2, (n) => ({ i: loads[n] })))
      .trend('h5', { channel: 'i1' });
    assert.deepEqual([point.minimum, point.maximum], [10, 80]);
    near(point.mean, (100 * Math.hypot(10, 0.8)) / Math.hypot(100, 1), 0.005);
  });

  it('weighs the slots of a point by the time that was measured in them', () => {
    const history = openHistory().store([
      windowAt(START, SLOT, { watts: 100 }),
      windowAt(START + SLOT, SLOT / 4, { watts: 600 }),
    ]);
    assert.deepEqual(means(history.trend('active', { points: 1 })), [(4 * 100 + 600) / 5]);
  });

  it('keeps the newer values of a slot in which a channel’s unit changes from volts to amperes', () => {
    const [volts, amperes] = windows(2, SLOT / 2, (n) => ({ u: n ? { rms: 10, unit: 'A' } : {} }));
    for (const history of [openHistory().store([volts, amperes]), openHistory().store([volts]).store([amperes])]) {
      const [{ minimum, mean, maximum }] = history.trend('rms');
      assert.deepEqual([minimum, mean, maximum], [10, 10, 10]);
    }
  });

  it('counts the interharmonic bands from 0', () => {
    const history = openHistory().store(windows(1, SLOT, () => ({ u: { rms: 200, interharmonics: [2, 4, 6, 8] } })));
    assert.deepEqual(
      ['ih0', 'ih3'].map((name) => means(history.trend(name))),
      [[1], [4]],
    );
  });

  it('averages Pst by its cubes, for each channel apart', () => {
    const flicker = [1, 2].map((pst, n) => ({
      ...flickerAt(START + n * SLOT),
      channels: { u1: { pst }, u2: { pst: 0.5 } },
    }));
    const history = openHistory().store(flicker);
    const [[first], [second]] = ['u1', 'u2'].map((channel) => history.trend('pst', { channel, points: 1 }));
    near(first.mean, Math.cbrt((1 + 8) / 2), 1e-4);
    assert.deepEqual([first.minimum, first.maximum, second.mean], [1, 2, 0.5]);
  });

  it('flags a Pst whose interval was cut short', () => {
    const history = openHistory().store([flickerAt(START, 1), { ...flickerAt(START + SLOT, 1), incomplete: true }]);
    assert.deepEqual(
      history.trend('pst').map(({ flagged }) => flagged),
      [false, true],
    );
  });

  it('keeps an interval’s final Pst, and no provisional one', () => {
    const provisional = (time) => ({ ...flickerAt(time, 3), duration: MINUTE, provisional: true });
    const history = openHistory().store([provisional(START), flickerAt(START, 1), provisional(START + SLOT)]);
    assert.deepEqual(means(history.trend('pst')), [1]);
  });

  it('keeps what the metrics node measures, with a neutral and a dead phase', () => {
    const signal = sampled(
      (t) => ({
        ...{ u1: sine(230, 50 * t) + sine(9.2, 250 * t), u2: sine(230, 50 * t - 1 / 3), u3: 0 },
        ...{ i1: sine(10, 50 * t), i2: 0, i3: 0, in: sine(10, 50 * t) },
      }),
      { sampleRate: 2000, seconds: 3 },
    );
    const [analyser, aggregator] = [new Analyser(), new Aggregator({ interval: 1000 })];
    const metrics = blocksOf(signal).flatMap((block) => aggregator.push(analyser.push(block)));
    const history = openHistory().store([{ ...metrics[1], time: START }]);
    const meansOf = (quantity, channel) => means(history.trend(quantity, { channel }));
    near(meansOf('h5', 'u1')[0], 4, 0.01);
    near(meansOf('rms', 'in')[0], 10, 0.01);
    near(meansOf('active')[0], 2300, 1);
    near(meansOf('imported')[0], 2300 / 3600, 0.001);
    assert.deepEqual([meansOf('rms', 'u3'), meansOf('h5', 'u3'), meansOf('h5', 'i2')], [[0], [], []]);
  });

  it('gives minutes for a fine query, and a slot where its minutes hold only part of it', () => {
    const history = openHistory().store([
      ...windows(10, MINUTE, (n) => (n === 4 ? null : { u: { rms: 220 + n } })),
      // A restart cuts a 10-minute window after 30 s.
      windowAt(START + SLOT, 30_000),
      windowAt(START + SLOT + 30_000, SLOT - 30_000),
    ]);
    const points = history.trend('rms', { from: START + 2 * MINUTE, to: START + 2 * SLOT });
    assert.deepEqual([means(points), points.at(-1).duration], [[222, 223, 225, 226, 227, 228, 229, 230], SLOT]);
  });

  it('ignores times that it already has, and says so', () => {
    const history = openHistory()
      .store(windows(2, MINUTE))
      .store(windows(2, MINUTE, () => ({ u: { rms: 1 } })));
    assert.deepEqual(means(history.trend('rms')), [230]);
    assert.match(history.warnings.join(), /already recorded/);
  });

  it('takes energy from the registers, also when 10-minute windows come a little late', () =>
    withClock((advance) => {
      const history = openHistory();
      // The net 600 W of the second window hides 150 Wh in and 50 Wh out.
      for (const [n, imported, exported] of [
        [0, 1000, 0],
        [1, 1150, 50],
      ]) {
        const energy = { imported, exported, reactiveImported: 0, reactiveExported: 0 };
        history.store([windowAt(START + n * SLOT, SLOT, { watts: 600, energy })]);
        advance(SLOT + 100);
      }
      assert.deepEqual(
        [means(history.trend('imported')), means(history.trend('exported'))],
        [
          [100, 150],
          [0, 50],
        ],
      );
      assert.deepEqual(means(history.trend('imported', { points: 1 })), [250]);
    }));

  it('keeps odd names apart', () => {
    const names = ['', '__proto__', "'; DROP TABLE slots; --", 'Ω/é 😀', 'a\0b', 'a\0c', 'a'];
    const history = openHistory();
    names.forEach((name, n) => {
      const window = windowAt(START, SLOT, { u: { rms: n + 1 } });
      history.store([{ ...window, channels: { [name || 'u']: window.channels.u1 } }], name);
    });
    assert.deepEqual(
      names.flatMap((name) => means(history.trend('rms', { channel: name }, name))),
      [1, 2, 3, 4, 5, 6, 7],
    );
    assert.equal(history.ask({ kind: 'streams' }).length, names.length);
  });

  it('puts an event in the place of its notice, and keeps alarms', () => {
    const dip = { time: START + 990, duration: 530 };
    const alarm = { state: 'raised', time: START + 5, since: START, exceeded: [], message: 'High.' };
    const history = openHistory()
      .store([eventAt(dip.time, 'dip', null, 80), eventAt(START + 1000, 'interruption', null, 3), alarm])
      .store([eventAt(START + 1000, 'interruption', 500, 0, { dip }), alarm]);
    assert.deepEqual(history.ask({ kind: 'events' }), [
      eventAt(START + 1000, 'interruption', 500, 0, { dip, hasWaveform: false }),
    ]);
    assert.deepEqual(history.ask({ kind: 'alarms' }), [alarm]);
  });

  it('ends only the dip around an interruption, also if both come in one write', () => {
    const dip = { time: START + 990, duration: 530 };
    const history = openHistory().store([
      eventAt(START, 'dip', null, 70),
      eventAt(dip.time, 'dip', null, 80),
      eventAt(START + 1000, 'interruption', 500, 0, { dip }),
    ]);
    assert.deepEqual(
      history.ask({ kind: 'events' }).map(({ type, time }) => [type, time - START]),
      [
        ['dip', 0],
        ['interruption', 1000],
      ],
    );
  });

  it('refuses an event that is not JSON before it can spoil a write', () => {
    const history = openHistory().add(windows(1, SLOT));
    assert.throws(() => history.add([eventAt(START, 'dip', 20, 50, { serial: 1n })]), /BigInt/);
    assert.equal(history.store([]).trend('rms').length, 1);
  });

  it('answers for any period, and refuses a faulty query', () => {
    const history = openHistory().store(windows(3, SLOT));
    assert.equal(history.trend('rms', { from: -8.64e15, to: 8.64e15 }).length, 1);
    assert.deepEqual(history.trend('rms', { from: START + DAY, to: START + 2 * DAY }), []);
    assert.equal(history.trend('rms', { from: '2025-01-06T01:10+01:00', to: '2025-01-07' }).length, 2);
    for (const [query, error] of [
      [{ kind: 'trends' }, /kind/],
      [{ from: 'yesterday' }, /from must be/],
      [{ to: START }, /before to/],
      [{ points: 0 }, /points/],
      [{ chanel: 'u1' }, /chanel/],
      [{ channel: 'u9' }, /no channel "u9".*u1/],
      [{ quantity: 'h1' }, /not a quantity/],
      [{ format: 'comtrade' }, /no format/],
      [{ kind: 'report', timeZone: 'Mars' }, /not a time zone/],
      [{ kind: 'event', time: START }, /no such event/],
    ])
      assert.throws(() => history.trend('rms', query), error);
  });

  it('stores a level as the nearest IEEE 754 half float', () => {
    const pack = (value) => packSpectrum({ minimum: [value], mean: [value], maximum: [value] });
    assert.deepEqual(
      [0, 2 ** -24, 2 ** -14, 1 / 3, 1, 65_504, 1e9, NaN].map((value) => pack(value).readUInt16LE(2)),
      [0, 1, 0x400, 0x3555, 0x3c00, 0x7bff, 0x7bff, 0x7e00],
    );
    const levels = fc.double({ min: -30, max: 15.99, noNaN: true }).map((power) => 2 ** power);
    const isNear = (value) => Math.abs(unpackSpectrum(pack(value)).mean[0] - value) <= Math.max(value / 2048, 2 ** -25);
    fc.assert(fc.property(fc.oneof(levels, fc.nat(65_504)), isNear), { numRuns: 2000 });
  });
});
