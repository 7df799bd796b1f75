// One row of the table takes a quantity to every way out.
const assert = require('node:assert/strict');
const { pickSettings } = require('../../../dist/src/core/settings');
const { Publisher } = require('../../../dist/src/publish/publisher');
const { PUBLISH_FIELDS } = require('../../../dist/src/publish/settings');
const { explainedValues } = require('../../../dist/src/report/format');
const { SLOT, START, openHistory } = require('../../support/history');
const { blocksOf, metricsOf, near, sampled, sine } = require('../../support/signals');

describe('the zero-sequence unbalance', () => {
  // 6.9 V in all three phases is 3 % of 230 V.
  const at = (t) =>
    Object.fromEntries([0, 1, 2].map((p) => [`u${p + 1}`, sine(230, 50 * t - p / 3) + sine(6.9, 50 * t + 0.1)]));
  const metrics = {
    ...metricsOf(blocksOf({ ...sampled(at, { seconds: 0.7 }), units: { u1: 'V', u2: 'V', u3: 'V' } })).at(-1),
    time: START,
    duration: SLOT,
  };
  const published = (format) =>
    new Publisher(pickSettings(PUBLISH_FIELDS, { format, quantity: 'zeroUnbalance' }))
      .push({ stream: 'a', payload: metrics, nowMs: 0 })
      .map(({ payload }) => payload);

  it('is measured, published and kept', () => {
    const values = [
      metrics.sequences.voltage.zeroUnbalance,
      published('mqtt')[0].zeroUnbalance,
      published('influxdb')[0][0].fields.zeroUnbalance,
      published('csv')[0][0].zeroUnbalance,
      published('trend')[0].value,
      published('home-assistant').at(-1).zeroUnbalance,
      openHistory().store([metrics]).trend('zeroUnbalance')[0].mean,
    ];
    for (const value of values) near(value, 3, 0.001);
    near(metrics.sequences.voltage.unbalance, 0, 0.001);
  });

  it('has its label and unit in Home Assistant, on the page and in the report', () => {
    const { name, unit_of_measurement: unit } = published('home-assistant')[0].components.zeroUnbalance;
    assert.deepEqual([name, unit], ['Zero-sequence unbalance', '%']);
    assert.match(explainedValues(metrics)[1].text, /^Zero-sequence unbalance .* 3.00 %/);
    assert.match(openHistory().add([metrics]).ask({ kind: 'report' }).html, /Zero-sequence unbalance/);
  });
});
