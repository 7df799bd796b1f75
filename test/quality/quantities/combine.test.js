const assert = require('node:assert/strict');
const { MetricsTotals } = require('../../../dist/src/quality/quantities/combine');
const { blocksOf, metricsOf, near, sampled, sine } = require('../../support/signals');

/** A steady window of 230 V, and of a current with a fifth harmonic. `lag` is in cycles. */
function windowOf({ amps, fifth = 0, lag = 0, name = 'i' }, changes) {
  const signal = sampled((t) => ({ u: sine(230, 50 * t), [name]: sine(amps, 50 * t - lag) + sine(fifth, 250 * t) }), {
    seconds: 0.5,
  });
  return { ...metricsOf(blocksOf({ ...signal, units: { u: 'V', [name]: 'A' } }))[1], ...changes };
}

function combined(...windows) {
  const totals = new MetricsTotals(40);
  for (const window of windows) totals.add(window);
  return totals.metrics;
}

describe('MetricsTotals', () => {
  it('weighs by duration: magnitudes by their squares, power and frequency by their mean', () => {
    const { time, duration, frequency, channels, power } = combined(
      windowOf({ amps: 10 }, { time: 7, duration: 300, frequency: 49 }),
      windowOf({ amps: 2, lag: 0.25 }, { duration: 100, frequency: 51 }),
    );
    const rms = Math.sqrt((3 * 10 ** 2 + 2 ** 2) / 4);
    assert.deepEqual([time, duration, frequency], [7, 400, 49.5]);
    for (const value of [channels.i.rms, channels.i.fundamental, channels.i.harmonics[0].rms]) near(value, rms, 1e-3);
    near(power.total.active, 0.75 * 2300, 0.1);
    near(power.total.reactive, 0.25 * 460, 0.1);
    near(power.total.powerFactor, (0.75 * 2300) / (0.75 * 2300 + 0.25 * 460), 1e-4);
    near(power.total.displacementFactor, Math.cos(Math.atan2(0.25 * 460, 0.75 * 2300)), 1e-4);
  });

  it('takes THD from the combined magnitudes, so that an idle load’s 100 % does not swamp it', () => {
    const { i } = combined(windowOf({ amps: 10, fifth: 1 }), windowOf({ amps: 0.5, fifth: 0.5 })).channels;
    for (const value of [i.thd, i.thds, i.harmonics[4].percent])
      near(value, (100 * Math.hypot(1, 0.5)) / Math.hypot(10, 0.5), 0.01);
  });

  it('averages angles on the circle', () => {
    const { channels } = combined(windowOf({ amps: 10, lag: 170 / 360 }), windowOf({ amps: 10, lag: -160 / 360 }));
    near(channels.i.harmonics[0].angle, 175, 0.01);
  });

  it('keeps every flag, and gives nothing before the first window', () => {
    const { flagged, flags } = combined(windowOf({ amps: 1 }, { flags: ['dip'] }), windowOf({ amps: 1 }));
    assert.deepEqual([flagged, flags, combined()], [true, ['dip'], undefined]);
  });

  it('does not take a channel’s name for a field’s', () => {
    const { channels } = combined(windowOf({ amps: 1, name: 'tone' }), windowOf({ amps: 7, name: 'tone' }));
    near(channels.tone.rms, 5, 1e-3);
  });
});
