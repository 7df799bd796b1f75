const assert = require('node:assert/strict');
const fc = require('fast-check');
const { arctangent } = require('../../dist/src/dsp/tools/arctangent');
const { between, near } = require('../support/signals');

describe('the arctangent', () => {
  it('gives back the angle of a phasor of any size', () => {
    fc.assert(
      fc.property(between(-3.14159, 3.14159), between(-100, 60), (angle, exponent) =>
        near(arctangent(10 ** exponent * Math.sin(angle), 10 ** exponent * Math.cos(angle)), angle, 1e-15),
      ),
      { numRuns: 2000 },
    );
  });

  it('is exact on the axes, and 0 for no phasor', () => {
    const points = [
      [0, 0],
      [0, 2],
      [2, 0],
      [0, -2],
      [-2, 0],
    ];
    assert.deepEqual(
      points.map(([y, x]) => arctangent(y, x) / Math.PI),
      [0, 0, 0.5, 1, -0.5],
    );
  });
});
