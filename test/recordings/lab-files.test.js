const assert = require('node:assert/strict');
const { pack, readAll } = require('../support/files');
const { upTo } = require('../support/meter');
const { near, sine } = require('../support/signals');

const WAVE = upTo(400).map((k) => Number(sine(9, k / 200).toFixed(4)) + 0);
const doubles = (values) => pack('writeDoubleLE', 8, values);
const matrix4 = (name, values) =>
  Buffer.concat([
    pack('writeInt32LE', 4, [0, values.length, 1, 0, name.length + 1]),
    Buffer.from(`${name}\0`),
    doubles(values),
  ]);
function npy(description, count, data) {
  const header = `{'descr': ${description}, 'fortran_order': False, 'shape': (${count},), }\n`;
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\0', 'latin1'),
    pack('writeUInt16LE', 2, [header.length]),
    Buffer.from(header),
    data,
  ]);
}

describe('lab files', () => {
  async function reads(file, channel, unit) {
    const { sampleRate, channels, units, time } = await readAll(file);
    near(sampleRate, 10_000, 0.5);
    assert.deepEqual([channels, units?.[channel]], [{ [channel]: WAVE }, unit]);
    return time;
  }

  it('come from Owon, Siglent and PicoScope', async () => {
    await reads(
      [
        'Channel\t\t  :,CH1',
        'Time interval\t\t  :,100.00uS',
        '',
        'index,CH1_Voltage(mV)',
        ...WAVE.map((value, k) => `${k},${value}`),
      ],
      'CH1_Voltage',
      'mV',
    );
    await reads(
      [
        'Record Length,Analog:400',
        'Horizontal Scale,0.01',
        'Second,Volt',
        ...WAVE.map((value, k) => `${k / 1e4},${value}`),
      ],
      'ch1',
      'Volt',
    );
    await reads(Buffer.concat([matrix4('Tinterval', [1e-4]), matrix4('A', WAVE)]), 'A');
  });

  it('may count days as MATLAB does, or hold NumPy’s timedelta in aligned records', async () => {
    // 739252 is 1 January 2024.
    const days = WAVE.map((_, k) => 739_252 + k / 864e6);
    near(await reads(Buffer.concat([matrix4('t', days), matrix4('u', WAVE)]), 'u'), Date.UTC(2024, 0, 1), 0.1);
    const records = WAVE.flatMap((value, k) => [
      pack('writeBigInt64LE', 8, [BigInt(100 * k)]),
      Buffer.alloc(4),
      doubles([value]),
    ]);
    await reads(npy("[('since', '<m8[us]'), ('', '|V4'), ('u', '<f8')]", 400, Buffer.concat(records)), 'u');
  });

  it('have no gap where a simulator takes a few short steps', async () => {
    const steps = [2, 2, 4, 8, 16, 9, 7, 7, 8, 12, 20, 40, 80, 150, ...Array(2000).fill(200)];
    const times = steps.reduce((all, step) => [...all, all.at(-1) + 1e-7 * step], [0]);
    const { blocks } = await readAll([
      'time u',
      ...times.map((t) => `${t.toExponential(8)} ${sine(230, 50 * t).toFixed(1)}`),
    ]);
    assert.ok(blocks.every(({ gap }) => !gap));
  });

  it('say how to convert a MATLAB object', async () => {
    const element = (type, data) =>
      Buffer.concat([pack('writeUInt32LE', 4, [type, data.length]), data, Buffer.alloc(-data.length & 7)]);
    const parts = [
      element(6, pack('writeUInt32LE', 4, [17, 0])),
      ...['logsout', 'MCOS', 'timeseries'].map((text) => element(1, Buffer.from(text))),
    ];
    const header = Buffer.from(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\0\x01IM`);
    await assert.rejects(
      readAll(Buffer.concat([header, element(14, Buffer.concat(parts))])),
      /"logsout". Save their numbers, as in t = x.Time/,
    );
  });
});
