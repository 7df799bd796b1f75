const assert = require('node:assert/strict');
const fc = require('fast-check');
const { isUneven } = require('../../dist/src/time/spacing');
const { between, mains, random } = require('../support/signals');

const COUNT = 1500;
/** A voltage with the steps of a 12-bit converter, and a contact that closes now and then. */
const rowsAt = (timesMs) =>
  timesMs.map((timeMs) => [Math.round(5 * mains(timeMs / 20)) / 5, Math.floor(timeMs / 17.3) % 2]);
const evenAt = (rate) => Array.from({ length: COUNT }, (_, k) => (1000 * k) / rate);
const forAll = (check) =>
  fc.assert(fc.property(fc.nat(), between(1500, 6000), between(0.15, 0.45), check), { numRuns: 15 });

describe('isUneven', () => {
  it('tells the same jittering times apart by whether the samples were taken at them', () => {
    forAll((seed, rate, share) => {
      const [draw, even] = [random(seed), evenAt(rate)];
      const stamps = even.map((timeMs) => timeMs + (1000 * share * (2 * draw() - 1)) / rate);
      assert.deepEqual([isUneven(stamps, rowsAt(stamps)), isUneven(stamps, rowsAt(even))], [true, false]);
    });
  });

  it('takes rounded times as even', () => {
    forAll((_, rate) => {
      const even = evenAt(rate);
      for (const digits of [0, 1, 2])
        assert.ok(
          !isUneven(
            even.map((timeMs) => Number(timeMs.toFixed(digits))),
            rowsAt(even),
          ),
        );
    });
  });

  for (const [what, rate, digits] of [
    ['a contact', 2080.95, 1],
    ['a contact', 3373.8, 2],
    ['the voltage', 2004, 2],
    ['the voltage', 2970.6, 2],
  ])
    it(`takes rounded times as even at ${rate} S/s, where the rounding keeps step with ${what}`, () => {
      const even = evenAt(rate);
      const stamps = even.map((timeMs) => Number(timeMs.toFixed(digits)));
      assert.ok(!isUneven(stamps, rowsAt(even)));
    });

  it('takes the times at which a host received bursts as even, and not as a simulator’s edges', () => {
    forAll((seed, rate) => {
      const [draw, even] = [random(seed), evenAt(rate)];
      const stamps = even.map((_, k) => even[k - (k % 10)] + 0.002 * ((k % 10) + draw() / 2));
      assert.ok(!isUneven(stamps, rowsAt(even)));
    });
  });
});
