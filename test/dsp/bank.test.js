const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Bank } = require('../../dist/src/dsp/observer/bank');
const { FastResonators } = require('../../dist/src/dsp/observer/simd-resonators');
const { Resonators, tableOf } = require('../../dist/src/dsp/observer/resonators');
const { Tuning } = require('../../dist/src/dsp/observer/tuning');
const { MAX_CHANNELS, MAX_ORDERS } = require('../../dist/src/core/size-limits');
const { TAU, atMost, between, random } = require('../support/signals');

const models = fc.record({ orders: fc.subarray([2, 3, 4, 5, 6, 7]).map((higher) => [1, ...higher]), dc: fc.boolean() });
const tunings = fc.oneof(
  fc.tuple(models, between(0.2, 1.5)).map(([model, sigma]) => Tuning.fromSigma(model, sigma)),
  fc.tuple(models, fc.constantFrom(1, Math.SQRT2)).map(([model, gain]) => Tuning.fromUniformGain(model, gain)),
);
const size = (bank, truth = () => ({ re: 0, im: 0 })) =>
  Math.max(
    ...bank.tuning.model.orders.map((order, i) =>
      Math.hypot(bank.phasor(0, i + 1).re - truth(order).re, bank.phasor(0, i + 1).im - truth(order).im),
    ),
  );

describe('the bank', () => {
  it('keeps a bounded state for any bounded input and any positive frequency that varies', () => {
    fc.assert(
      fc.property(tunings, fc.nat(), between(16, 200), (tuning, seed, cycleSamples) => {
        const next = random(seed);
        const bank = new Bank(tuning, 1, TAU / cycleSamples);
        for (let k = 0; k < 5000; k++) {
          bank.tune((TAU / cycleSamples) * (0.8 + 0.2 * Math.sin(k / 300 + seed)));
          bank.run(0, [Math.sign(next() - 0.5)], 0, 1);
          atMost(size(bank), 30);
        }
      }),
    );
  });

  it('lets the error decay as exp(−σωt) at the right frequency', () => {
    fc.assert(
      fc.property(
        models,
        between(0.2, 0.9),
        fc.integer({ min: 40, max: 300 }),
        between(0, TAU),
        (model, sigma, cycleSamples, phase) => {
          const stepRad = TAU / cycleSamples;
          const bank = new Bank(Tuning.fromSigma(model, sigma), 1, stepRad);
          const cycle = Array.from({ length: cycleSamples }, (_, k) =>
            model.orders.reduce((total, order) => total + Math.cos(order * stepRad * (k + 1) + phase), 0),
          );
          for (const cycles of [1, 2, 3]) {
            bank.run(0, cycle, 0, cycleSamples);
            const left =
              size(bank, () => ({ re: Math.cos(phase), im: Math.sin(phase) })) / Math.exp(-sigma * TAU * cycles);
            // The gains come from a grid of frequencies, which moves the poles slightly.
            assert.ok(left > 0.8 && left < 1.2, `${left} of the error that theory gives`);
          }
        },
      ),
    );
  });

  it('stays stable as an sSOGI bank of 50 orders that fills the band', () => {
    const bank = new Bank(
      Tuning.fromUniformGain({ orders: Array.from({ length: 50 }, (_, i) => i + 1), dc: true }, Math.SQRT2),
      1,
      TAU / 102,
    );
    bank.run(0, [1, ...new Array(10_000).fill(0)], 0, 10_001);
    atMost(size(bank), 1e-9);
  });

  it('starts afresh after an overflow, with any number of orders', () => {
    for (const orders of [[1], [1, 3], [1, 3, 5], [1, 3, 5, 7]]) {
      const bank = new Bank(Tuning.fromSigma({ orders, dc: true }, 0.8), 1, TAU / 100);
      bank.run(0, Float64Array.of(Infinity, 0, 0), 0, 3);
      bank.clearExtremes();
      assert.equal(bank.run(0, Float64Array.of(0, 1), 0, 2), 1);
    }
  });
});

/** The observer's equations as they are written: correct by L·e, then turn by νθ. */
function complexBank(orders, gains, phasors) {
  let error = 0;
  return (samples, stepRad, gainScale) => {
    for (const sample of samples) {
      phasors = phasors.map(({ re, im }, i) => {
        const [a, b] = [re + gainScale * gains[i].re * error, im + gainScale * gains[i].im * error];
        const [cos, sin] = [Math.cos(orders[i] * stepRad), Math.sin(orders[i] * stepRad)];
        return { re: a * cos - b * sin, im: a * sin + b * cos };
      });
      error = phasors.reduce((rest, { re }) => rest - re, sample);
    }
    return phasors;
  };
}

for (const [name, Kind] of Object.entries({ plain: Resonators, SIMD: FastResonators })) {
  describe(`the ${name} resonators`, () => {
    function check({ orderCount, cycleSamples, channelCount, length, seed }) {
      const next = random(seed);
      const orders = Array.from({ length: orderCount + 1 }, (_, i) => i);
      const stepRad = TAU / cycleSamples;
      const complex = (size) => orders.map((order) => ({ re: size * next(), im: order && size * next.gauss() }));
      const gains = complex(stepRad / 10);
      const table = tableOf(orders, gains, stepRad);
      // Two banks take turns, as two streams do.
      const pairs = [0, channelCount - 1].map((channel) => {
        const [bank, phasors] = [new Kind(orders.length, channelCount), complex(1)];
        bank.tune(table, 0, 1);
        bank.load(channel, phasors);
        return { bank, channel, expect: complexBank(orders, gains, phasors) };
      });
      for (let round = 0; round < 3; round++) {
        for (const { bank, channel, expect } of pairs) {
          const samples = Float64Array.from({ length: length + 2 }, next.gauss);
          const scale = 1 + 0.001 * (next() - 0.5);
          bank.tune(table, stepRad * (scale - 1), scale);
          bank.run(channel, samples, 2, samples.length, 0);
          expect(samples.subarray(2), stepRad * scale, scale).forEach(({ re, im }, slot) => {
            const found = bank.phasor(channel, slot, 0);
            atMost(Math.hypot(found.re - re, found.im - im), 1e-9);
          });
        }
      }
    }

    it('follow the complex equations through retunings, from near half the rate to a million samples a cycle', () => {
      const sizes = { channelCount: fc.integer({ min: 1, max: 4 }), length: fc.integer({ min: 1, max: 40 }) };
      fc.assert(
        fc.property(
          fc.record({ orderCount: fc.integer({ min: 1, max: 60 }), seed: fc.nat(), ...sizes }),
          between(0, 1),
          (own, share) => {
            const fewest = 2 * own.orderCount + 0.65;
            check({ ...own, cycleSamples: fewest * (1e6 / fewest) ** (share * share) });
          },
        ),
      );
    });

    it('take the largest bank, and a long run', () => {
      assert.notEqual(FastResonators, Resonators, 'this machine has no WebAssembly SIMD');
      check({ orderCount: MAX_ORDERS, cycleSamples: 450, channelCount: MAX_CHANNELS, length: 20, seed: 1 });
      check({ orderCount: 3, cycleSamples: 450, channelCount: 1, length: 20_000, seed: 1 });
    });
  });
}
