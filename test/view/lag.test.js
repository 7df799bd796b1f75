const assert = require('node:assert/strict');
const { Board } = require('../../dist/src/view/board');
const { metricsWith } = require('../support/metrics');

const WINDOW = metricsWith({}, { highest: 1 });

/** Each leg is `[windows, ms between arrivals, ms between stamps, other fields]`. Gives the summary after each. */
function after(...legs) {
  const board = new Board();
  let [nowMs, time] = [0, Date.UTC(2009, 0, 1)];
  return legs.map(([count, arrivalStepMs, stampStepMs, fields]) => {
    for (let k = 0; k < count; k++)
      board.take('a', { ...WINDOW, ...fields, time: (time += stampStepMs) }, (nowMs += arrivalStepMs));
    return board.meters(nowMs)[0];
  });
}
const STEADY = [50, 200, 200];

describe('a meter whose data comes late', () => {
  it('is behind, with its true age, until it has caught up', () => {
    const [, late, still, dropped, back] = after(
      STEADY,
      [100, 400, 200],
      [6000, 200, 200],
      [1, 200, 8200],
      [150, 100, 200],
    );
    assert.deepEqual([late.level, late.state], ['doubtful', 'Data is 20 s behind']);
    assert.equal(Math.round(late.ageMs / 1000), 20);
    assert.equal(still.state, 'Data is 20 s behind');
    assert.equal(dropped.state, 'Data is 12 s behind');
    assert.deepEqual([back.level, back.ageMs], ['good', 0]);
  });

  it('is still bad if its late data is', () => {
    const [, { level, state }] = after(STEADY, [100, 400, 200, { flagged: true, flags: ['interruption'] }]);
    assert.equal(level, 'bad');
    assert.match(state, /20 s behind/);
  });

  const HARMLESS = {
    'a clock that is set back': [[1, 200, -3_600_000], STEADY],
    'a clock that is set forwards and back': [[1, 200, 60_000], STEADY, [1, 200, -60_000], STEADY],
    'a pause': [[1, 60_000, 200], STEADY],
    'a fast replay': [[500, 5, 200], STEADY],
    'a short replay in a loop': Array.from({ length: 40 }, (_, i) => (i % 2 ? [4, 200, 200] : [1, 200, -800])),
    'a slow crystal over three months': [[13_000, 600_120, 600_000]],
    'a wrong sample rate, which has its own flag': [[200, 400, 200, { flagged: true, flags: ['clock'] }], STEADY],
  };
  for (const [what, legs] of Object.entries(HARMLESS))
    it(`is not mistaken for ${what}`, () => {
      for (const { state, ageMs } of after(STEADY, ...legs))
        assert.deepEqual([/behind/.test(state), ageMs], [false, 0]);
    });
});
