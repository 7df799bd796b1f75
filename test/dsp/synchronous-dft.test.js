const fc = require('fast-check');
const { cycleMean } = require('../../dist/src/dsp/spectrum/cycle-mean');
const { RunningMedian } = require('../../dist/src/dsp/tools/median');
const { nufft } = require('../../dist/src/dsp/spectrum/nufft');
const { gridOf, spread } = require('../../dist/src/dsp/spectrum/spreading');
const { SynchronousDft } = require('../../dist/src/dsp/spectrum/synchronous-dft');
const { TAU, atMost, between, near, random } = require('../support/signals');

const upTo = (length) => Array.from({ length }, (_, i) => i);

describe('the transforms of a window', () => {
  it('the non-uniform FFT equals the sums that define it', () => {
    fc.assert(
      fc.property(between(20, 900), fc.nat(), (period, seed) => {
        const samples = Float64Array.from({ length: Math.round(period) }, random(seed).gauss);
        const bins = Math.min(101, Math.floor(period / 2));
        const sums = nufft(samples, period, bins);
        for (const k of upTo(bins)) {
          const sumWith = (wave) =>
            samples.reduce((total, y, n) => total + y * wave((TAU * k * (n - (samples.length - 1) / 2)) / period), 0);
          near(sums.cos[k], sumWith(Math.cos), 1e-5 * Math.sqrt(period));
          near(sums.sin[k], sumWith(Math.sin), 1e-5 * Math.sqrt(period));
        }
      }),
    );
  });

  it('spreading gives the same grid with SIMD as without, also for more samples than the kernel holds', () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 10_000 }),
        fc.constantFrom(16, 256, 8192),
        between(0, 1),
        (length, points, first) => {
          const samples = Float64Array.from({ length }, random(length).gauss);
          const grids = [gridOf(points + 9).fill(0), new Float64Array(points + 9)];
          for (const grid of grids) spread(samples, grid, first, (points - 1) / length);
          const size = Math.max(...grids[1].map(Math.abs));
          grids[1].forEach((value, i) => near(grids[0][i], value, 1e-7 * size));
        },
      ),
      { numRuns: 30 },
    );
  });

  it('the synchronous DFT is exact for every order that the rate carries, and for rational ones', () => {
    fc.assert(
      fc.property(
        between(12, 110),
        fc.integer({ min: 2, max: 12 }),
        fc.boolean(),
        fc.nat(),
        (cycleSamples, cycles, rational, seed) => {
          const next = random(seed);
          const whole = upTo(Math.floor((cycleSamples - 0.5) / 2)).map((i) => i + 1);
          const orders = rational ? whole.toSpliced(1, 0, 5 / 3) : whole;
          const phasors = orders.map(() => [next.gauss(), next.gauss()]);
          const length = Math.round(cycles * cycleSamples);
          const samples = Float64Array.from({ length }, (_, n) => {
            const angle = (TAU * (n - (length - 1) / 2)) / cycleSamples;
            return phasors.reduce(
              (total, [re, im], i) =>
                total + Math.SQRT2 * (re * Math.cos(orders[i] * angle) - im * Math.sin(orders[i] * angle)),
              3,
            );
          });
          const { dc, re, im, binSquares, residualSquare } = new SynchronousDft(
            length,
            cycleSamples,
            cycles,
            orders,
          ).transform(samples);
          near(dc, 3, 1e-4);
          phasors.forEach((phasor, i) => atMost(Math.hypot(re[i] - phasor[0], im[i] - phasor[1]), 1e-4));
          atMost(Math.max(...binSquares), 1e-8);
          atMost(residualSquare, 1e-4);
        },
      ),
    );
  });

  it('the mean over any length has no ripple, and over whole cycles is the plain mean', () => {
    fc.assert(
      fc.property(between(60, 200), between(1.1, 12), between(0, TAU), (cycleSamples, cycles, phase) => {
        const wave = Float64Array.from({ length: Math.round(cycles * cycleSamples) }, (_, n) =>
          Math.cos((TAU * n) / cycleSamples + phase),
        );
        near(cycleMean(wave, wave, cycleSamples), 0.5, 1e-4);
      }),
    );
    const noise = Float64Array.from({ length: 200 }, random(1));
    near(cycleMean(noise, undefined, 20), noise.reduce((a, b) => a + b) / 200, 1e-12);
  });

  it('the running median is that of the last values', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(9), { minLength: 1, maxLength: 40 }), (values) => {
        const median = new RunningMedian(5);
        values.forEach((value, i) => {
          const last = values.slice(Math.max(0, i - 4), i + 1).sort();
          near(median.push(value), last[last.length >> 1], 0);
        });
      }),
    );
  });
});
