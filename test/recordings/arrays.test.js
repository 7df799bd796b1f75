const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { deflateSync } = require('node:zlib');
const fc = require('fast-check');
const { assertClear, damaged } = require('../support/damage');
const { pack, readAll } = require('../support/files');
const { atMost, near } = require('../support/signals');

/** SciPy and NumPy wrote these. See make.py beside them. */
const fixture = (name) => readFileSync(join(__dirname, '../fixtures/arrays', name));
const U = Array.from({ length: 40 }, (_, k) => ((37 * k) % 101) - 50);
const I = Array.from({ length: 40 }, (_, k) => (k % 7) - 3);
const [NAMED, NUMBERED] = [
  { u: U, i: I },
  { ch1: U, ch2: I },
];

const FILES = {
  'vectors.mat': NAMED,
  'compressed.mat': NAMED,
  'columns.mat': NUMBERED,
  'rows.mat': NUMBERED,
  'integers.mat': NAMED,
  'struct.mat': { 'run.u': U, 'run.i': I },
  'simulink.mat': NAMED,
  'three-phase.mat': { Va: U, Vb: I, Vc: U.map((value) => -value) },
  'c-order.npy': NUMBERED,
  'fortran-order.npy': NUMBERED,
  'rows.npy': NUMBERED,
  'records.npy': NAMED,
  'stored.npz': NAMED,
  'compressed.npz': NAMED,
  'dates.npz': NAMED,
};
const words = (...values) => pack('writeUInt32LE', 4, values);

describe('MATLAB and NumPy files', () => {
  for (const [name, expected] of Object.entries(FILES)) {
    it(`reads ${name}`, async () => {
      const { sampleRate, channels, time, warnings } = await readAll(fixture(name));
      assert.deepEqual({ sampleRate, channels, warnings }, { sampleRate: 2000, channels: expected, warnings: [] });
      near(time, name === 'dates.npz' ? Date.UTC(2026, 0, 5) : 0, 0.001);
    });
  }

  it('reads big-endian integers, once it is given their rate', async () => {
    await assert.rejects(readAll(fixture('big-endian.npy')), /no time column.*Set sampleRate/);
    const { sampleRate, channels } = await readAll(fixture('big-endian.npy'), { sampleRate: 800 });
    assert.deepEqual({ sampleRate, channels }, { sampleRate: 800, channels: NUMBERED });
  });

  it('names what it leaves out, and reads a shorter array when asked', async () => {
    const { channels, warnings } = await readAll(fixture('others.mat'));
    assert.deepEqual(channels, { u: U });
    assert.match(warnings.join('\n'), /"z" is not an array of real numbers.*\n.*To read "short" instead/);
    assert.deepEqual((await readAll(fixture('others.mat'), { channels: 'short' })).channels, { short: I.slice(0, 20) });
  });

  it('refuses each file for its own cause', async () => {
    await assert.rejects(readAll(fixture('long-time.mat')), /"t" has 41 values, and the signals have 40/);
    await assert.rejects(readAll(fixture('objects.npy')), /does not hold real numbers/);

    await assert.rejects(readAll(fixture('c-order.npy').subarray(0, -1)), /cut short/);
  });

  // Neither file holds what it declares, so unpacking it would give another error.
  it('refuses over 256 MiB by the declared sizes, before it unpacks anything', async () => {
    const packed = deflateSync(words(14, 150 * 2 ** 20));
    const variable = Buffer.concat([words(15, packed.length), packed]);
    const mat = Buffer.concat([fixture('vectors.mat').subarray(0, 128), variable, variable]);
    await assert.rejects(readAll(mat), /unpacks to 301 MiB, and the limit is 256 MiB.*-v6/);
    const npz = fixture('compressed.npz');
    npz.writeUInt32LE(300 * 2 ** 20, npz.lastIndexOf('PK\x01\x02') + 24);
    await assert.rejects(readAll(npz), /unpacks to 301 MiB, and the limit is 256 MiB.*numpy.savez/);
  });

  it('stops unpacking at the declared size', async () => {
    const packed = deflateSync(Buffer.concat([words(14, 64), Buffer.alloc(2 ** 20)]));
    const mat = Buffer.concat([fixture('vectors.mat').subarray(0, 128), words(15, packed.length), packed]);
    await assert.rejects(readAll(mat), /A compressed part of the file is damaged/);
  });

  it('gives a clear error for a damaged file, or no more samples than it can hold', async () => {
    const check = ({ channels }) => atMost(Object.values(channels).flat().length, 2000);
    for (const name of Object.keys(FILES))
      await fc.assert(
        fc.asyncProperty(damaged(fixture(name)), (input) => readAll(input).then(check, assertClear)),
        { numRuns: 40 },
      );
  });

  it('never gives a wrong value from a damaged file that has checksums', async () => {
    const check = ({ channels }) => {
      for (const samples of Object.values(channels)) assert.deepEqual(samples, samples[0] === U[0] ? U : I);
    };
    for (const name of ['compressed.mat', 'compressed.npz'])
      await fc.assert(
        fc.asyncProperty(damaged(fixture(name)), (input) => readAll(input).then(check, assertClear)),
        { numRuns: 100 },
      );
  });
});
