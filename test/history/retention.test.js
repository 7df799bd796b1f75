const assert = require('node:assert/strict');
const { statSync } = require('node:fs');
const {
  DAY,
  HOUR,
  MINUTE,
  SLOT,
  START,
  atDate,
  eventAt,
  flickerAt,
  openHistory,
  startHistory,
  windowAt,
  windows,
} = require('../support/history');

const timesOf = (history, stream, quantity = 'rms') =>
  history
    .trend(quantity, { from: START - 100 * DAY, to: START + 500 * DAY, points: 600 * 144 }, stream)
    .map(({ time }) => time);
const dayAt = (time) => [windowAt(time, SLOT), flickerAt(time, 1), eventAt(time, 'dip', 20, 50)];

describe('the history’s retention', () => {
  function recordTenDays() {
    const history = openHistory({ keepDays: 3 });
    for (let n = 0; n < 10; n++) atDate(START + n * DAY + HOUR, () => history.store(dayAt(START + n * DAY)));
    return history;
  }
  const LAST_THREE = [7, 8, 9].map((n) => START + n * DAY);

  it('deletes every kind of data for its age', () => {
    const history = recordTenDays();
    const events = history.ask({ kind: 'events', to: START + 10 * DAY }).map(({ time }) => time);
    assert.deepEqual([timesOf(history), timesOf(history, 'a', 'pst'), events], [LAST_THREE, LAST_THREE, LAST_THREE]);
  });

  it('goes on when only events arrive', () => {
    const history = recordTenDays();
    for (let n = 10; n < 15; n++)
      atDate(START + n * DAY + HOUR, () => history.store([eventAt(START + n * DAY, 'dip', 20, 50)]));
    const days = history.ask({ kind: 'events', to: START + 20 * DAY }).map(({ time }) => (time - START) / DAY);
    // The newest event that is a day old shows that the clock is right up to day 14.
    assert.deepEqual([timesOf(history), days], [[], [11, 12, 13, 14]]);
  });

  it('loses only its oldest day to a host that starts with a date years ahead', () => {
    const { file, close } = recordTenDays();
    atDate(START + 9.1 * DAY, () => close());
    const wrong = START + 5000 * DAY;
    const history = atDate(wrong, () => openHistory({ file, keepDays: 3 }).store(dayAt(wrong)).store([]));
    assert.deepEqual(timesOf(history), LAST_THREE.slice(1));
  });

  it('refuses a meter’s dates that are far ahead or too old, and replaces those a little ahead', async () => {
    const history = startHistory({ keepDays: 3 });
    for (const time of [Date.now() + 2 * DAY, 0]) history.store('a', windowAt(time, SLOT));
    assert.deepEqual(await history.query({ kind: 'streams' }).finally(() => history.close()), []);
    assert.match(history.told.join(), /in the future.*older than keepDays/);

    const ahead = atDate(START - 2 * HOUR, () => openHistory().store([windowAt(START, SLOT, { u: { rms: 1 } })]));
    assert.equal(atDate(START + SLOT, () => ahead.store(windows(1, SLOT))).trend('rms')[0].mean, 230);
  });

  it('keeps to maxSize by deleting the oldest data of the largest stream', () => {
    const history = openHistory({ maxSize: 0.5 }).store(windows(20, SLOT), 'small').store(windows(1500, SLOT));
    history.close();
    assert.ok(statSync(history.file).size <= 0.51e6, `${statSync(history.file).size} bytes`);
    assert.match(history.warnings.join(), /reached maxSize/);
    const reopened = openHistory({ file: history.file });
    const times = timesOf(reopened);
    assert.ok(times.length > 300, `${times.length} slots`);
    assert.deepEqual([times[0], timesOf(reopened, 'small').length], [START + (1500 - times.length) * SLOT, 20]);
  });

  it('lets neither stray dates nor a storm of waveforms push good slots out of a full file', () => {
    const history = openHistory({ maxSize: 0.6 }).store(windows(100, SLOT, undefined, START - 50 * DAY));
    const waveform = { sampleRate: 1000, channels: { u1: new Array(10_000).fill(1) } };
    history.store(Array.from({ length: 30 }, (_, n) => eventAt(START + n, 'dip', 20, 50, { waveform })));
    history.store(Array.from({ length: 800 }, (_, n) => windowAt(START + n * HOUR, 200)));
    assert.equal(timesOf(history).filter((time) => time < START).length, 100);
    const events = history.ask({ kind: 'events', waveforms: false });
    assert.deepEqual([events.length, events[0].hasWaveform, events[29].hasWaveform], [30, false, true]);
  });

  it('keeps 26 hours of minutes, and the slots before them', () => {
    const history = openHistory().store(windows(27 * 60, MINUTE, () => ({ u: { highest: 2 } })));
    assert.equal(history.trend('rms', { to: START + 27 * HOUR, points: 1e4 }).length, 6 + 26 * 60);
  });
});
