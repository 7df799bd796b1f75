const assert = require('node:assert/strict');
const { gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { checkReading } = require('../../dist/src/core/reading');
const { assertClear, damaged } = require('../support/damage');
const { chunksOf } = require('../support/meter');
const { START, crcOf, listen, telegram } = require('../support/readings');
const { assertPlainJson } = require('../support/signals');

const notice = (params) => ({ method: 'NotifyStatus', params });
const TELEGRAM = telegram(
  '1-0:1.8.1(000100.500*kWh)',
  '1-0:2.8.2(000007.000*kWh)',
  '1-0:1.7.0(00.000*kW)',
  '1-0:2.7.0(01.500*kW)',
  '1-0:52.36.0(00004)',
  '1-0:32.7.0(228.4*V)',
  '1-0:52.7.0(254.0*V)',
  '1-0:51.7.0(006*A)',
);
const PQOPEN = { interval_sec: 10, data: { U1_rms: 230, U1_THD: 2, U1_H_rms: [0.1, 200, 0, 4, 0], Freq: 49.9 } };

/** Topic, payload, the device, its phases, and what else the reading has. */
const MESSAGES = {
  Tasmota: [
    'tele/plug/SENSOR',
    { ENERGY: { Total: 81.25, Today: 1, Power: [410, -620], Voltage: [231, 229], Factor: [0.9, 0.8] } },
    'plug',
    [
      { voltage: 231, active: 410, powerFactor: 0.9 },
      { voltage: 229, active: -620, powerFactor: 0.8 },
    ],
    { total: { energy: 81_250 } },
  ],
  'Tasmota with eight channels': [
    'tele/board/SENSOR',
    { ENERGY: { Power: [1, 2, 3, 4, 5, 6, 7, 8] } },
    'board',
    [1, 2, 3, 4, 5, 6, 7, 8].map((active) => ({ active })),
  ],
  'Tasmota on an SDM120': [
    'tele/sdm/SENSOR',
    { ENERGY: { Total: 30, ExportActive: 20, Power: -2000, ImportActive: 10 } },
    'sdm',
    [{ active: -2000, energy: 10_000, energyExported: 20_000 }],
  ],
  'a panel meter with line voltages': ['panel', { U1: 230, U12: 400, U31: 401 }, 'panel', [{ voltage: 230 }]],
  'a later Shelly under the old prefix': [
    'shellies/pro/status/em1:1',
    { voltage: 230 },
    'shellies/pro',
    [{}, { voltage: 230 }],
  ],
  'an SML script': [
    'tele/house/SENSOR',
    { Time: '2026-03-04T11:00:00', MT175: { Volt_p2: 233, '32_7_0': 231, Power_curr: -70, Total_in: 2.5 } },
    'house',
    [{ voltage: 231 }, { voltage: 233 }],
    { total: { active: -70, energy: 2500 }, time: START },
  ],
  'Shelly 3EM': ['shellies/em3/emeter/2/voltage', '231.5', 'shellies/em3', [{}, {}, { voltage: 231.5 }]],
  'Shelly’s watt-minutes': ['shellies/plug/relay/0/energy', '120', 'shellies/plug', [{ energy: 2 }]],
  'Shelly Pro 3EM': [
    'pro/events/rpc',
    notice({ ts: START / 1000 - 2, 'em:0': { a_voltage: 230, c_act_power: 5, n_current: null, total_act_power: 9 } }),
    'pro',
    [{ voltage: 230 }, {}, { active: 5 }],
    { total: { active: 9 }, time: START - 2000 },
  ],
  'Shelly’s status': ['pro/status/em1:2', { id: 2, voltage: 230 }, 'pro', [{}, {}, { voltage: 230 }]],
  'Shelly’s cover': [
    'blind/events/rpc',
    notice({ 'cover:0': { apower: 90, aenergy: { total: 12.5 } } }),
    'blind',
    [{ active: 90, energy: 12.5 }],
  ],
  Zigbee2MQTT: [
    'zigbee2mqtt/dryer',
    { voltage: 229, energy: 1.5, power_b: 110, power_factor_b: 99, energy_flow_b: 'producing', current: null },
    'zigbee2mqtt/dryer',
    [
      { voltage: 229, energy: 1500 },
      { active: -110, powerFactor: 0.99 },
    ],
  ],
  ESPHome: ['shed/sensor/shed_power_factor/state', '0.9', 'shed', [{ powerFactor: 0.9 }]],
  'a P1 telegram': [
    'dsmr/raw',
    TELEGRAM,
    'dsmr',
    [{ voltage: 228.4 }, { voltage: 254, current: 6, swells: 4 }],
    { total: { active: 0, activeExported: 1500 }, tariffs: [{ energy: 100_500 }, { energyExported: 7000 }] },
  ],
  'DSMR-reader': ['dsmr/reading/phase_currently_delivered_l2', '1.25', 'dsmr', [{}, { active: 1250 }]],
  amsleser: [
    'ams',
    { t: START / 1000, vcc: 3.3, data: { P: 0, PO: 900, U1: 232.5, I1: 2.4, tPI: 9.5 } },
    'ams',
    [{ voltage: 232.5, current: 2.4 }],
    { total: { active: 0, activeExported: 900, energy: 9500 } },
  ],
  Victron: ['N/c0ffee/grid/30/Ac/L2/Energy/Reverse', { value: 2 }, 'N/c0ffee/grid/30', [{}, { energyExported: 2000 }]],
  emonHub: [
    'emon/tx',
    { MSG: 7, V1: 240, P1: 10, P3: 20, E3: 5 },
    'emon/tx',
    [{ voltage: 240, active: 10 }, {}, { active: 20, energy: 5 }],
    { circuits: true },
  ],
  'emonHub’s list': ['emonhub/rx/10/values', '10,20,240.5', 'emonhub/rx/10/values', [], { values: [10, 20, 240.5] }],
  mbmd: ['mbmd/sdm1-1/THD/L2', '2.5', 'mbmd/sdm1-1', [{}, { voltageThd: 2.5 }]],
  'PQopen, zipped': [
    'dt/pqopen/a/agg_data/gjson',
    gzipSync(JSON.stringify(PQOPEN)),
    'dt/pqopen/a',
    [{ voltage: 230, voltageThd: 2, voltageHarmonics: { 2: 0, 3: 2, 4: 0 }, frequency: 49.9 }],
    { duration: 10_000 },
  ],
};

describe('readings', () => {
  for (const [name, [topic, payload, device, phases, rest]] of Object.entries(MESSAGES))
    it(`are read from ${name}`, () => {
      const [reading] = listen()(topic, payload);
      assert.deepEqual(reading, { ...reading, device, phases, ...rest });
    });

  it('are read from any JSON through fields', () => {
    const fields = [
      { path: 'd.ULN[1]', quantity: 'voltage', phase: 2, scale: 0.1 },
      { path: 'd.fft', quantity: 'voltageHarmonics', phase: 2, firstOrder: 1 },
    ];
    const [{ phases }] = listen({ fields })('panel', { d: { ULN: [0, 2300], fft: [200, 0, 5] } });
    assert.deepEqual(phases, [{}, { voltage: 230, voltageHarmonics: { 2: 0, 3: 2.5 } }]);
  });

  it('keep what is known by name beside the rows of fields', () => {
    const fields = [{ path: 'power', quantity: 'active', scale: 1000 }];
    assert.deepEqual(listen({ fields })('panel', { voltage: 230, power: 3 })[0].phases, [
      { voltage: 230, active: 3000 },
    ]);
  });

  it('take no battery for a meter of the mains', () => {
    assert.ok(listen()('inverter/dc/voltage', '380')[0].doubtful);
    assert.ok(listen()('storage', { voltage: 402, soc: 50 })[0].doubtful);
  });

  it('are dated by arrival while a restarted clock is not set, or its date is ambiguous', () => {
    const hear = listen();
    const timeOf = (Time, atMs) => hear('tele/a/SENSOR', { Time, ENERGY: { Voltage: 230 } }, atMs)[0].time - START;
    assert.deepEqual([timeOf('2026-03-04T11:00:00', 0), timeOf('1970-01-01T00:00:10', 300_000)], [0, 300_000]);
    assert.equal(timeOf('03/04/2026 11:07:00', 420_000), 420_000);
  });

  it('come from a P1 port whose lines were split at the line feed', () => {
    const hear = listen();
    assert.equal(TELEGRAM.split('\n').flatMap((line) => hear('p1', line))[0].phases[1].voltage, 254);
  });

  it('leave housekeeping quiet, and take a last will for its own device alone', () => {
    const hear = listen();
    for (const name of ['a', 'ab']) hear(`tele/${name}/SENSOR`, { ENERGY: { Voltage: 230 } });
    for (const [topic, text] of [
      ['tele/a/LWT', 'Online'],
      ['shellies/x/relay/0', 'off'],
      ['shed/sensor/voltage/state', 'nan'],
      ['cmnd/a/Power', '1'],
      ['shellies/x/info', { total_power: 77 }],
      ['ams', { id: 'a', prices: { 0: 1.2 } }],
      ['pro/events/rpc', notice({ wifi: { rssi: -60 } })],
    ])
      assert.deepEqual(hear(topic, text), []);
    assert.deepEqual(
      hear('tele/a/LWT', 'Offline').map(({ device, offline }) => [device, offline]),
      [['a', true]],
    );
  });

  it('are not live while they are retained or come from a cache', () => {
    const hear = listen();
    const counts = ['230', '230', '231'].map(
      (text, n) => hear('shed/sensor/voltage/state', text, 1000 * n, true).length,
    );
    assert.deepEqual(counts, [0, 0, 1]);
    const cached = [0, 300, 601].map((seconds) => hear('zigbee2mqtt/a', { voltage: 230 }, 1000 * seconds).length);
    assert.deepEqual(cached, [1, 1, 0]);
  });

  it('keep their time in any zone, also when summer time begins', () => {
    fc.assert(
      fc.property(fc.integer({ min: -48, max: 52 }), (quarters) => {
        const hear = listen();
        for (const [atMs, hours] of [
          [0, 0],
          [10_000, 0],
          [20_000, 1],
        ]) {
          const Time = new Date(START + atMs + 900_000 * quarters + 3_600_000 * hours).toISOString().slice(0, 19);
          assert.equal(hear('tele/a/SENSOR', { Time, ENERGY: { Voltage: 230 } }, atMs + 400)[0].time, START + atMs);
        }
      }),
    );
  });

  it('come whole from a P1 port that cuts them anywhere, and not with a wrong CRC', () => {
    assert.equal(crcOf('123456789'), 'BB3D');
    const bytes = Buffer.from(TELEGRAM.slice(90) + TELEGRAM + TELEGRAM);
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 }), (sizes) => {
        const hear = listen({ byteStream: true });
        const readings = chunksOf(bytes, sizes).flatMap((chunk) => hear('', chunk) ?? []);
        assert.deepEqual(
          readings.map(({ phases }) => phases[1].voltage),
          [254, 254],
        );
      }),
    );
    assert.throws(() => listen()('p1', TELEGRAM.replace('254.0', '234.0')), /wrong CRC/);
  });

  it('are valid, or refused clearly, for any damaged payload', () => {
    for (const [topic, payload] of Object.values(MESSAGES)) {
      const whole = Buffer.from(
        typeof payload === 'string' || Buffer.isBuffer(payload) ? payload : JSON.stringify(payload),
      );
      const survives = (bytes) => {
        let readings;
        try {
          readings = listen()(topic, Buffer.from(bytes)) ?? [];
        } catch (error) {
          return assertClear(error);
        }
        readings.forEach(checkReading);
        assertPlainJson(readings);
      };
      fc.assert(fc.property(damaged(whole), survives), { numRuns: 100 });
    }
  });
});
