const assert = require('node:assert/strict');
const { listedEvents } = require('../../dist/src/view/event-list');

const event = (type, time, duration = null) => ({ type, time, duration });

describe('the list of events', () => {
  it('has a blackout once, without the dip that began it', () => {
    const [unended, ended, dip, off] = [
      event('dip', 0),
      event('dip', 500, 80),
      event('dip', 1000),
      event('interruption', 1020),
    ];
    assert.deepEqual(listedEvents([unended, ended, dip, off], [off]), [unended, ended, off]);
    assert.deepEqual(listedEvents([ended, dip], [off]), [ended, off]);
    assert.deepEqual(listedEvents([ended], [off]), [ended, off]);
  });
});
