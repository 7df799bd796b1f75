const assert = require('node:assert/strict');
const { gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { Meter } = require('../../dist/src/meter/meter');
const { METER_FIELDS } = require('../../dist/src/meter/settings');
const { pickSettings } = require('../../dist/src/core/settings');
const { assertClear, damaged } = require('../support/damage');
const { pack } = require('../support/files');
const { TAU, assertPlainJson, near } = require('../support/signals');
const { arrivalAt } = require('../support/clock');

const START = 1.7e12;
const json = (value) => Buffer.from(JSON.stringify(value));
const U = Array.from({ length: 20 }, (_, k) => 10 * k - 50);
const I = U.map((value) => value / 10 + 7);
const MIXED = U.flatMap((value, k) => [value, I[k]]);

function decode(payload, settings = {}, topic = 'a') {
  const meter = new Meter(pickSettings(METER_FIELDS, settings));
  const { waveforms } = meter.push({ payload, topic, arrival: arrivalAt(START + 20) });
  return [...waveforms, ...meter.flush()][0];
}

const channel = (n, name, type, counts) =>
  `<Channel_${n}><Name>${name}</Name><Type>${type}</Type><Range>32768</Range><Payload>${pack('writeInt16BE', 2, counts).toString('base64')}</Payload></Channel_${n}>`;
const NAMED = { sampleRate: '1000', channels: 'u, i' };

/** Each holds the same two channels at 1000 S/s. */
const SHAPES = {
  'our JSON': [json({ sampleRate: 1000, time: START, sequence: 1, channels: { u: U, i: I } })],
  'a parsed object': [{ sampleRate: 1000, time: START, channels: { u: U, i: I } }],
  gzip: [gzipSync(json({ sampleRate: 1000, channels: { u: U, i: I } }))],
  'UTF-16 with a mark': [Buffer.from(`\ufeff${JSON.stringify({ fs: 1000, u: U, i: I })}`, 'utf16le')],
  'seconds and named arrays': [json({ Sample_Rate: '1000', TS: START / 1000, u: U.map(String), i: I })],
  'microseconds and rows': [
    json({ rate: 1000, timestamp: START * 1000, data: U.map((value, k) => [value, I[k]]) }),
    NAMED,
  ],
  'ISO time with a zone': [json({ fs: 1000, time: '2023-11-14T23:13:20+01:00', samples: { u: U, i: I } })],
  'our JSON with seconds': [json({ sampleRate: 1000, time: START / 1000, channels: { u: U, i: I } })],
  'names beside interleaved samples': [json({ rate: 1, sample_rate: 1000, channels: ['u', 'i'], data: MIXED })],
  'a rate one level down': [json({ data: { fs: 1000, ts: START, u: U, i: I } }), { sampleRate: 5 }],
  'a bare array': [json(MIXED), NAMED],
  'text with commas': [Buffer.from(`${MIXED.join(', ')}\r\n`), NAMED],
  'lines with semicolons and decimal commas': [U.map((value, k) => `${value},0;${I[k]},00`).join('\n'), NAMED],
  'uint16be with scale and offset': [
    pack(
      'writeUInt16BE',
      2,
      U.flatMap((value, k) => [2 * value + 2048, I[k]]),
    ),
    { ...NAMED, format: 'uint16be', scale: '0.5, 1', offset: '-1024, 0' },
  ],
  int32le: [pack('writeInt32LE', 4, MIXED), { ...NAMED, format: 'int32le' }],
  float32be: [pack('writeFloatBE', 4, MIXED), { ...NAMED, format: 'float32be' }],
  VILLASnode: [
    json(U.map((value, k) => ({ ts: { origin: [START / 1000, 1e6 * k] }, sequence: k, data: [value, I[k]] }))),
    { channels: 'u,i' },
  ],
  OpenPMU: [
    Buffer.from(
      `<OpenPMU><Date>2023-11-14</Date><Time>22:13:20.000</Time><Frame>0</Frame><Fs>1000</Fs><n>20</n><bits>16</bits>${channel(0, 'u', 'V', U)}${channel(1, 'i', 'I', I)}</OpenPMU>`,
    ),
  ],
};
const ENERGY_ME = json({ voltage: U, current: I, microsDelta: U.map((_, k) => 1000 * k) });

describe('wire formats', () => {
  for (const [name, [payload, settings]] of Object.entries(SHAPES)) {
    it(`reads ${name}`, () => {
      const { sampleRate, time, channels } = decode(payload, settings);
      assert.deepEqual({ sampleRate, time, channels }, { sampleRate: 1000, time: START, channels: { u: U, i: I } });
    });
  }

  it('moves EnergyMe’s uneven samples onto an even grid', () => {
    const microsDelta = Array.from({ length: 400 }, (_, k) => 250 * k + 30 * Math.sin(k * k));
    const wave = (micros) => Math.sin(TAU * 50e-6 * micros);
    const { sampleRate, channels, snapshot } = decode(
      json({ voltage: microsDelta.map(wave), current: microsDelta.map(wave), microsDelta }),
    );
    assert.deepEqual([sampleRate, snapshot], [4000, true]);
    channels.voltage.forEach((value, k) => near(value, wave(250 * k), 1e-6));
  });

  it('takes units from names such as current_mA', () => {
    assert.deepEqual(decode(json({ fs: 1000, voltage_a: U, current_mA: I, current_raw: I })).units, {
      voltage_a: 'V',
      current_mA: 'mA',
    });
  });

  it('says what arrived and what would work', () => {
    const refuses = (payload, message, settings) => assert.throws(() => decode(payload, settings), message);
    refuses(json({ battery: 100, voltage: 3005 }), /an object with "battery", "voltage".*This would work/);
    refuses(json(U), /no sample rate. Set sampleRate/);
    refuses(pack('writeInt16LE', 2, U), /40 bytes of binary data \(ce ff.*Set the format/);
    refuses(Buffer.alloc(7), /7 bytes, but int16le with 2 channels needs a multiple of 4/, {
      ...NAMED,
      format: 'int16le',
    });
    refuses('1,5\n2,5', /more than one way/, { sampleRate: 1000 });
    refuses('17', /single number/, { sampleRate: 1000 });
    refuses(json({ fs: 1000, samples: [1, 'x'] }), /Sample 1 of "samples" is "x"/);
    refuses(gzipSync(Buffer.alloc(2 ** 24 + 1)), /unzips to more than the limit of 16 MiB/);
    refuses(SHAPES.OpenPMU[0].toString().replace('<n>20', '<n>99999999999'), /limit is 1048576/);
  });

  it('gives a clear error or a valid block for any damaged payload', () => {
    const powermeter = [json({ unit: 'V,mA', ts: START / 1000, values: [1, 2] })];
    for (const [payload, settings] of [...Object.values(SHAPES), [ENERGY_ME], powermeter]) {
      if (!Buffer.isBuffer(payload)) continue;
      fc.assert(
        fc.property(damaged(payload), (bytes) => survives(bytes, settings)),
        { numRuns: 200 },
      );
    }
  });

  it('gives a clear error or a valid block for any JSON', () => {
    const keys = [
      'sampleRate',
      'channels',
      'time',
      'ts',
      'fs',
      'samples',
      'data',
      'unit',
      'units',
      'values',
      'voltage',
      'microsDelta',
      'sequence',
      'ENERGY',
    ];
    const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(1000, U, { u: U }));
    fc.assert(
      fc.property(fc.oneof(value, fc.dictionary(fc.constantFrom(...keys), value)), (payload) =>
        survives(json(payload), { sampleRate: 1000 }),
      ),
      { numRuns: 2000 },
    );
  });
});

function survives(payload, settings) {
  let result;
  try {
    result = decode(payload, settings);
  } catch (error) {
    return assertClear(error);
  }
  assertPlainJson(result ?? null);
}
