const assert = require('node:assert/strict');
const { distinctEvents } = require('../../dist/src/quality/notices');

const event = (type, time, duration = null, more) => ({ type, time, duration, ...more });

describe('the list of events', () => {
  const [unended, ended, dip, off] = [
    event('dip', 0),
    event('dip', 500, 80),
    event('dip', 1000),
    event('interruption', 1020),
  ];

  it('has a blackout once, without the dip that began it', () => {
    assert.deepEqual(distinctEvents([unended, ended, dip, off, off]), [unended, ended, off]);
    assert.deepEqual(distinctEvents([off, ended]), [ended, off]);
    const over = event('interruption', 1020.4, 300, { dip: { time: 999.6, duration: 340 } });
    assert.deepEqual(distinctEvents([dip, off, over]), [over]);
  });

  it('keeps two orders apart that began together', () => {
    const [fifth, seventh] = [event('harmonic', 0, 60, { order: 5 }), event('harmonic', 0, null, { order: 7 })];
    assert.deepEqual(distinctEvents([{ ...fifth, duration: null }, fifth, seventh]), [fifth, seventh]);
  });
});
