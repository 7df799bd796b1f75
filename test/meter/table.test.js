const assert = require('node:assert/strict');
const { pickSettings } = require('../../dist/src/core/settings');
const { METER_FIELDS, settingsFor } = require('../../dist/src/meter/settings');

const read = (meters) => pickSettings(METER_FIELDS, { nominalVoltage: 230, scale: '2', meters });

describe('the table of meters', () => {
  it('gives a topic its first row, over the node’s own settings', () => {
    const settings = read([
      { topic: 'a/+/u', nominalVoltage: '120', scale: '' },
      { topic: 'a/#', nominalVoltage: 400 },
    ]);
    const voltsOf = (topic) => settingsFor(settings, topic).nominalVoltage;
    assert.deepEqual(['a/b/u', 'a/b/u/v', 'a', 'b/a'].map(voltsOf), [120, 400, 400, 230]);
    assert.equal(settingsFor(settings, 'a/b/u').scale, '2');
  });

  it('names a faulty row', () => {
    assert.throws(
      () => read([{ topic: 'a' }, { topic: 'b', wiring: 'y' }]),
      /Row 2 \("b"\): The setting wiring must be one of/,
    );
    assert.throws(() => read([{ label: 'Hall' }]), /Row 1: It has no topic/);
    assert.throws(() => read([{ topic: 'a', volts: 1 }]), /Row 1 .* no setting "volts"/);
  });
});
