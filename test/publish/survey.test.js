const assert = require('node:assert/strict');
const { pickSettings } = require('../../dist/src/core/settings');
const { Publisher } = require('../../dist/src/publish/publisher');
const { PUBLISH_FIELDS } = require('../../dist/src/publish/settings');
const { metricsWith } = require('../support/metrics');

function publisher(format, settings) {
  const own = new Publisher(pickSettings(PUBLISH_FIELDS, { format, minInterval: 0, ...settings }));
  return Object.assign((payload, nowMs = 0) => own.push({ stream: 'a', payload, nowMs }), { tick: own.tick.bind(own) });
}
const publish = (format, payload, settings) => publisher(format, settings)(payload);
const byTopic = (messages) => Object.fromEntries(messages.map(({ topic, payload }) => [topic, payload]));

const POWER = { active: 900, reactive: 0, apparent: 1000, powerFactor: 0.9 };
const METRICS = {
  ...metricsWith({ 3: 3 }),
  power: { phases: [], total: POWER },
  energy: { imported: 123_456_789.125, exported: 2, reactiveImported: 3, reactiveExported: 4 },
};
const FLICKER = {
  time: 0,
  duration: 600_000,
  flagged: false,
  flags: [],
  pltFlagged: false,
  channels: { u: { pst: 0.5, plt: 0.4, pinstMax: 2 } },
};
const HARMONIC = { type: 'harmonic', time: 5, duration: 80, percent: 12, order: 5, channels: ['u1', 'u2'] };
const RAPID = { type: 'rapid-change', time: 5, duration: 9, percent: 94, change: 6, steadyChange: 1, channels: ['u'] };
const ALARM = { state: 'raised', time: 9, since: 1, exceeded: [], message: '=a: too high' };
const STATE = 'harmonics/a/ha/state';

describe('publishing a survey', () => {
  it('gives a large energy register with all its digits, also from a flagged window', () => {
    const flagged = { ...METRICS, flagged: true };
    const values = [
      publish('mqtt', flagged)[0].payload.imported,
      byTopic(publish('mqtt-topics', flagged))['harmonics/a/imported'],
      byTopic(publish('home-assistant', flagged))[STATE].imported,
      publish('influxdb', flagged)[0].payload[0].fields.imported,
      publish('csv', flagged)[0].payload[0].imported,
      publish('summary', flagged)[0].payload.imported,
      publish('trend', flagged, { quantity: 'imported' })[0].payload.value,
    ];
    assert.deepEqual(values, new Array(7).fill(123_456_789.125));
  });

  it('announces the energy as Home Assistant’s energy page needs it', () => {
    const { components } = publish('home-assistant', METRICS)[0].payload;
    for (const own of [components.imported, components.exported])
      assert.deepEqual(
        [own.device_class, own.state_class, own.unit_of_measurement, own.enabled_by_default],
        ['energy', 'total_increasing', 'Wh', true],
      );
  });

  it('gives flicker to every sink that has a place for it', () => {
    const values = [
      byTopic(publish('mqtt', FLICKER))['harmonics/a/flicker'].channels.u.pst,
      byTopic(publish('mqtt-topics', FLICKER))['harmonics/a/u/pst'],
      byTopic(publish('home-assistant', FLICKER))[STATE].u_pst,
      publish('influxdb', FLICKER)[0].payload[0].fields.pst,
      publish('csv', FLICKER)[0].payload[0].pst,
      publish('trend', FLICKER, { quantity: 'pst' })[0].payload.value,
    ];
    assert.deepEqual(values, new Array(6).fill(0.5));
  });

  it('gives no bare Pst or Plt that is flagged or cut short, and marks it in a table', () => {
    const namesOf = (marks) =>
      publish('mqtt-topics', { ...FLICKER, ...marks }).map(({ topic }) => topic.split('/').at(-1));
    assert.deepEqual([{ flagged: true }, { incomplete: true }, { pltFlagged: true }].map(namesOf), [
      ['plt'],
      ['plt'],
      ['pst', 'pinstMax'],
    ]);
    assert.equal(publish('csv', { ...FLICKER, incomplete: true })[0].payload[0].incomplete, true);
    assert.equal(publish('influxdb', { ...FLICKER, provisional: true })[0].payload[0].fields.incomplete, true);
  });

  it('keeps flicker beside the metrics in Home Assistant until it is old', () => {
    const push = publisher('home-assistant');
    push(FLICKER);
    const pstAt = (time) => byTopic(push({ ...METRICS, time }))[STATE].u_pst;
    assert.deepEqual([pstAt(1_200_000), pstAt(1_900_000)], [0.5, null]);
  });

  it('gives Home Assistant flicker as unknown after a deploy, until its first result', () => {
    const { u_pst: pst, u_plt: plt } = byTopic(publish('home-assistant', METRICS))[STATE];
    assert.deepEqual([pst, plt], [null, null]);
  });

  it('does not let late flicker bring old metrics back online', () => {
    const push = publisher('home-assistant');
    push(METRICS);
    assert.equal(push.tick(20_000)[0].payload, 'offline');
    assert.deepEqual([...push(FLICKER, 21_000), ...push.tick(22_000)], []);
  });

  it('gives the new events and the alarm to MQTT and InfluxDB', () => {
    assert.deepEqual(byTopic([HARMONIC, ALARM].flatMap((own) => publish('mqtt', own))), {
      'harmonics/a/event': HARMONIC,
      'harmonics/a/notice': ALARM,
    });
    const [harmonic, rapid, alarm] = [HARMONIC, RAPID, ALARM].map((own) => publish('influxdb', own)[0].payload[0]);
    assert.deepEqual(harmonic.tags, { stream: 'a', type: 'harmonic', harmonic: '5' });
    assert.deepEqual([rapid.fields.change, rapid.fields.steadyChange], [6, 1]);
    assert.deepEqual([alarm.measurement, alarm.fields.message], ['harmonics_alarm', ALARM.message]);
  });

  it('gives every kind of event the same columns, and keeps an alarm’s message from being a formula', () => {
    const [harmonic, rapid, alarm] = [HARMONIC, RAPID, ALARM].map((own) => publish('csv', own)[0].payload[0]);
    assert.deepEqual(Object.keys(harmonic), Object.keys(rapid));
    assert.deepEqual([harmonic.channel, harmonic.order, harmonic.change, rapid.change], ['u1 u2', 5, '', 6]);
    assert.equal(alarm.message, "'=a: too high");
  });

  it('gives a dip’s origin and an oscillation’s frequency to CSV and InfluxDB', () => {
    for (const [type, name, value] of [
      ['dip', 'origin', 'upstream'],
      ['oscillation', 'frequency', 23.5],
    ]) {
      const event = { type, time: 5, duration: 80, percent: 12, channels: ['u'], [name]: value };
      const [row, point] = ['csv', 'influxdb'].map((format) => publish(format, event)[0].payload[0]);
      assert.deepEqual([row[name], point.fields[name]], [value, value]);
    }
  });
});
