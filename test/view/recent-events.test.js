const assert = require('node:assert/strict');
const { Board } = require('../../dist/src/view/board');
const { eventAt, windowAt } = require('../support/history');

/** The types of the events that are going on after windows of 200 ms, each `[rms, flag, % of order 5]`, and notices. */
function openAfter(...steps) {
  const board = new Board();
  steps.forEach((step, n) => {
    const [rms, flag, fifth = 1] = Array.isArray(step) ? step : [];
    const window = () => windowAt(200 * n, 200, { u: { rms, levels: { 5: fifth } }, flags: flag ? [flag] : [] });
    const notice = () => eventAt(200 * n, step, null, 50, step === 'harmonic' ? { order: 5 } : {});
    board.take('a', rms === undefined ? notice() : window(), 0);
  });
  return board.detail('a', 0).events.map(({ type }) => type);
}

describe('an event whose end never comes', () => {
  it('is over when the voltage is back', () => {
    const outage = [[230], 'dip', 'interruption', [0, 'interruption']];
    assert.deepEqual(openAfter(...outage), ['interruption']);
    assert.deepEqual(openAfter(...outage, [228]), []);
    assert.deepEqual(openAfter('interruption', [0, 'interruption'], [230]), []);
    assert.deepEqual(openAfter([230], 'swell', [270, 'swell'], [232]), []);
  });

  it('goes on while the level stays away, flagged or not', () => {
    assert.deepEqual(openAfter([212], 'dip', [200], [201]), ['dip']);
    assert.deepEqual(openAfter([230], 'dip', [115, 'dip'], [190]), ['dip']);
    assert.deepEqual(openAfter('dip', [190], [190]), ['dip']);
  });

  it('is not ended by a window from before it', () => {
    const board = new Board();
    board.take('a', eventAt(300, 'interruption', null, 0), 0);
    board.take('a', windowAt(0, 200), 0);
    assert.equal(board.detail('a', 0).events.length, 1);
  });

  it('is not ended by an event of another order', () => {
    const board = new Board();
    board.take('a', eventAt(0, 'harmonic', null, 9, { order: 5 }), 0);
    board.take('a', eventAt(0, 'harmonic', 400, 9, { order: 7 }), 0);
    assert.equal(board.detail('a', 0).events.length, 2);
  });

  it('follows the order of a harmonic event', () => {
    assert.deepEqual(openAfter([230], 'harmonic', [230, '', 9], [230, '', 8]), ['harmonic']);
    assert.deepEqual(openAfter([230], 'harmonic', [230, '', 9], [230]), []);
  });
});
