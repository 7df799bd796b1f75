// What is common to the formats: how each is recognised, refused, or slowed down.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { gzipSync } = require('node:zlib');
const { comtrade, pack, readAll, saveFiles, wav } = require('../support/files');
const { metricsOf, near, sine } = require('../support/signals');

const ROWS = Array.from({ length: 20 }, (_, k) => [k, -k - 1]);
const UA = ROWS.map(([count]) => 0.5 * count + 1);
const binary = (head) => Buffer.concat([Buffer.from(head, 'latin1'), Buffer.alloc(200)]);

const REFUSED = [
  [binary('MATLAB 7.3 MAT-file, Platform: GLNXA64'), /version 7.3.*'-v7'/],
  [binary('TDSm\x0e'), /TDMS.*\.lvm/],
  [binary('\x40\x14\x11\x4a\x9f\xe4\xcf\x11'), /PQDIF.*COMTRADE/],
  [Buffer.from('"FID","0143"\r\n"FID=SEL-351","0A1B"\r\n'), /SEL event report.*COMTRADE/],
  [binary(`PK\x03\x04${'\0'.repeat(22)}\x13\0\0\0[Content_Types].xml`), /Excel.*CSV/],
  [gzipSync('t,u\n0,1\n'), /gzipped. Unpack/],
  [Buffer.from('Title: grid.asc\nPlotname: Transient Analysis\nFlags: real\n', 'utf16le'), /SPICE \.raw.*text/],
];

describe('file formats', () => {
  for (const [bytes, message] of REFUSED)
    it(`refuses by name, with a way out: ${message.source}`, () => assert.rejects(readAll(bytes), message));

  it('applies the skew of a COMTRADE channel', async () => {
    const rows = Array.from({ length: 2000 }, (_, k) => [
      2 * (sine(0.23, k / 100) - 1),
      sine(10, k / 100 + 50 * 100e-6 - 1 / 6) / 2,
    ]);
    const { cfg, dat } = comtrade(rows, { type: 'FLOAT32', rates: '1\n5000,2000' });
    const { blocks } = await readAll(saveFiles({ 'a.cfg': cfg.replace('A,2,0,,', 'A,2,0,100,'), 'a.dat': dat }));
    near(metricsOf(blocks)[1].power.total.active, 230 * 10 * Math.cos(Math.PI / 3), 0.5);
  });

  it('reads a .cff whose markers have no colon', async () => {
    const { channels } = await readAll(Buffer.from(comtrade(ROWS).cff.toString().replaceAll('type:', 'type')));
    assert.deepEqual(channels.UA, UA);
  });

  it('reads names in GB18030', async () => {
    const { cfg, dat } = comtrade(ROWS);
    const chinese = cfg.replace('UA', '\xc4\xb8\xcf\xdf\xb5\xe7\xd1\xb9Ua').replace('IA', '\xb5\xe7\xc1\xf7Ia');
    const { channels } = await readAll(saveFiles({ 'a.cfg': Buffer.from(chinese, 'latin1'), 'a.dat': dat }));
    assert.deepEqual(Object.keys(channels), ['母线电压Ua', '电流Ia']);
  });

  it('finds the .dat for the bytes of a .cfg by their filename', async () => {
    const { cfg, dat } = comtrade(ROWS);
    const filename = saveFiles({ 'a.cfg': cfg, 'a.dat': dat });
    assert.deepEqual((await readAll(readFileSync(filename), { filename })).channels.UA, UA);
  });

  it('reads a WAV file from a pipe to its end', async () => {
    const { channels } = await readAll(wav(pack('writeIntLE', 2, [16_384, -8192]), { size: 0x7ffff000 }));
    assert.deepEqual(channels, { ch1: [0.5], ch2: [-0.25] });
  });

  it('lowers 25 MS/s to means of 25 samples, each timed at its middle', async () => {
    const ramp = Float32Array.from({ length: 150_000 }, (_, k) => k);
    const file = wav(Buffer.from(ramp.buffer), { tag: 3, bits: 32, channels: 1, sampleRate: 25e6 });
    const { sampleRate, channels, blocks, warnings } = await readAll(file);
    assert.deepEqual([sampleRate, channels.ch1], [1e6, Array.from({ length: 6000 }, (_, k) => 25 * k + 12)]);
    for (const block of blocks) near(block.time, block.channels.ch1[0] / 25e3, 1e-9);
    assert.match(warnings.join(), /25 MS\/s were lowered to 1000 kS\/s/);
  });
});
