const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Resampler } = require('../../dist/src/dsp/tools/resampler');
const { TAU, between, near, random } = require('../support/signals');

function resample(timesMs, at, sampleRate, averages) {
  const out = [];
  const resampler = new Resampler(sampleRate, (timeMs, [value]) => out.push([timeMs, value]), averages);
  for (const timeMs of timesMs) resampler.push(timeMs, [at(timeMs)]);
  resampler.flush();
  return out;
}

/** Steps of 0.1 to 0.2 ms. */
function jittered(seed) {
  let [timeMs, draw] = [5, random(seed)];
  return Array.from({ length: 200 }, () => (timeMs += 0.1 + 0.1 * draw()));
}

describe('Resampler', () => {
  it('fills the rows’ span with an even grid, on which a sine of up to 500 Hz stays within 0.01 %', () => {
    fc.assert(
      fc.property(fc.nat(), between(50, 500), between(3000, 20_000), (seed, hz, sampleRate) => {
        const [times, at] = [jittered(seed), (timeMs) => Math.sin((TAU * hz * timeMs) / 1000)];
        const out = resample(times, at, sampleRate);
        assert.equal(out.length, Math.floor(((times.at(-1) - times[0]) * sampleRate) / 1000) + 1);
        out.forEach(([timeMs, value], k) => {
          near(timeMs, times[0] + (1000 * k) / sampleRate, 1e-9);
          // At the ends it may be a parabola, whose error is up to (2π · 500 Hz · 0.2 ms)³ / (9√3).
          near(value, at(timeMs), timeMs > times[3] && timeMs < times.at(-4) ? 1e-4 : 0.016);
        });
      }),
    );
  });

  it('averages a step to the share of each period that lies after it, with no ringing', () => {
    fc.assert(
      fc.property(fc.nat(), between(10, 20), (seed, edgeMs) => {
        const times = [...jittered(seed), edgeMs - 1e-7, edgeMs + 1e-7].sort((a, b) => a - b);
        for (const [timeMs, value] of resample(times, (own) => Number(own > edgeMs), 20_000, true))
          near(value, Math.min(1, Math.max(0, (timeMs - edgeMs) / 0.05 + 0.5)), 1e-4);
      }),
    );
  });
});
