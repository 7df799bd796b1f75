const assert = require('node:assert/strict');
const fc = require('fast-check');
const { assertClear, damaged } = require('../support/damage');
const { comtrade, readAll, saveFiles } = require('../support/files');
const { TAU, near } = require('../support/signals');

const ROWS = Array.from({ length: 150 }, (_, k) => [k - 20, (k % 5) - 2]);
const CHANNELS = { UA: ROWS.map(([u]) => 0.5 * u + 1), IA: ROWS.map(([, i]) => 2 * i) };
const START = Date.UTC(2020, 2, 2, 4, 5, 6, 500);
const TYPES = ['ASCII', 'BINARY', 'BINARY32', 'FLOAT32'];
const read = (rows, options, settings) => readAll(comtrade(rows, options).cff, settings);

describe('COMTRADE', () => {
  for (const type of TYPES) {
    it(`reads ${type}, from a pair in any letter case and from a .cff`, async () => {
      const { cfg, dat, cff } = comtrade(ROWS, { type });
      for (const input of [
        saveFiles({ 'a.CFG': cfg, 'A.dat': dat }),
        saveFiles({ 'a.dat': Buffer.concat([dat, Buffer.from('\x1a\x1a')]), 'a.cfg': cfg }),
        cff,
      ]) {
        const { sampleRate, time, channels, units } = await readAll(input);
        assert.deepEqual(
          { sampleRate, time, channels, units },
          { sampleRate: 1000, time: START, channels: CHANNELS, units: { UA: 'kV', IA: 'A' } },
        );
      }
    });
  }

  it('reads the dates of 1991 with the month first, and applies the time zone of 2013', async () => {
    assert.equal((await read(ROWS, { year: '', date: '03/02/20', tail: '' })).time, START);
    assert.equal((await read(ROWS, { year: ',2013', tail: '1\n-5h30,-5h30\nB,3' })).time, START + 5.5 * 3_600_000);
  });

  it('gives primary values only if asked', async () => {
    near((await read(ROWS, {}, { primary: true })).channels.UA[0], -9 * 1100, 1e-9);
  });

  it('prefers the rate to the timestamps, and takes timestamps that wrap when there is no rate', async () => {
    assert.equal((await read(ROWS, { stamp: () => '' })).sampleRate, 1000);
    const { sampleRate, blocks } = await read(ROWS, {
      type: 'BINARY',
      rates: '0\n0,150',
      stamp: (k) => (2 ** 32 - 5000 + 250 * k) % 2 ** 32,
      tail: '2',
    });
    assert.deepEqual([sampleRate, blocks.length], [2000, 1]);
  });

  it('finds no gap where the timestamps of a wandering rate wrap', async () => {
    const microsecondsOf = (k) => Math.round(1e6 * (k / 2400 + 0.001 * Math.sin(k / 1000)));
    const { blocks } = await read(Array(9000).fill([0, 0]), {
      type: 'BINARY',
      rates: '0\n0,9000',
      stamp: (k) => (2 ** 32 - microsecondsOf(8500) + microsecondsOf(k)) % 2 ** 32,
    });
    assert.ok(!blocks.some(({ gap }) => gap));
  });

  it('moves nearly equal rates, stated or stamped, onto one even grid', async () => {
    const timeOf = (k) => (k < 500 ? k / 2400 : 499 / 2400 + (k - 499) / 2412);
    const rows = Array.from({ length: 1000 }, (_, k) => [1000 * Math.sin(TAU * 50 * timeOf(k)), 0]);
    for (const rates of ['2\n2400,500\n2412,1000', '0\n0,1000']) {
      const { sampleRate, channels, blocks } = await read(rows, {
        type: 'FLOAT32',
        rates,
        stamp: (k) => Math.round(1e6 * timeOf(k)),
      });
      assert.ok(!blocks.some(({ gap }) => gap));
      channels.UA.forEach((value, k) => near(value, 500 * Math.sin((TAU * 50 * k) / sampleRate) + 1, 0.3));
    }
  });

  it('starts afresh at another rate, and leaves out a slow part of magnitudes', async () => {
    const { blocks, warnings } = await read(ROWS, { rates: '3\n4000,50\n1000,100\n50,150' });
    assert.deepEqual(
      blocks.map(({ sampleRate, time, gap }) => [sampleRate, time - START, gap]),
      [
        [4000, 0, undefined],
        [1000, 13.25, true],
      ],
    );
    assert.match(warnings[0], /50 S\/s is too slow/);
  });

  it('makes a gap of a missing value', async () => {
    for (const [type, mark] of [
      ['ASCII', 99_999],
      ['ASCII', ''],
      ['BINARY', -32_768],
      ['BINARY32', -(2 ** 31)],
    ]) {
      const { channels, blocks, warnings } = await read(ROWS.with(40, [mark, 0]), { type });
      assert.deepEqual([channels.UA, blocks[1].gap, blocks[1].time - START], [CHANNELS.UA.toSpliced(40, 1), true, 41]);
      assert.match(warnings[0], /Sample 41 has no value for "UA"/);
    }
  });

  it('says so when there are more or fewer rows than declared', async () => {
    const { channels, warnings } = await read(ROWS, { rates: '1\n1000,100' });
    assert.deepEqual([channels.UA.length, /goes on after the 100/.test(warnings[0])], [100, true]);
    await assert.rejects(read(ROWS, { type: 'BINARY', rates: '1\n1000,4000000000' }), /150 of the 4000000000 samples/);
  });

  it('reads names in a legacy code page, and says that it guessed', async () => {
    const { cfg, dat } = comtrade(ROWS);
    const { channels, warnings } = await readAll(
      saveFiles({ 'a.cfg': Buffer.from(cfg.replace('IA', '\xd2\xee\xea'), 'latin1'), 'a.dat': dat }),
    );
    assert.deepEqual(Object.keys(channels), ['UA', 'Ток']);
    assert.match(warnings[0], /read as windows-1251/);
  });

  it('names the line of a faulty configuration, also one that claims a billion channels', async () => {
    const { cfg, dat } = comtrade(ROWS);
    await assert.rejects(
      readAll(saveFiles({ 'a.cfg': cfg.replace('2A', '1000000000A'), 'a.dat': dat })),
      /Line 5 .* analogue channel 3/,
    );
    await assert.rejects(readAll(saveFiles({ 'a.cfg': cfg })), /no .dat file/);
  });

  it('reads a damaged file, or gives a clear error', async () => {
    for (const options of [
      ...TYPES.map((type) => ({ type })),
      { rates: '0\n0,150' },
      { rates: '2\n1000,50\n1010,150' },
    ]) {
      await fc.assert(
        fc.asyncProperty(damaged(comtrade(ROWS, options).cff), (input) =>
          readAll(input).then(() => undefined, assertClear),
        ),
        { numRuns: 150 },
      );
    }
  });

  it('finds sixteen status channels in one word of a binary record', async () => {
    const { cfg, dat } = comtrade(ROWS, { type: 'BINARY' });
    const statuses = Array.from({ length: 16 }, (_, i) => `${i + 1},S${i + 1},,,0`).join('\n');
    const wide = cfg.replace('3,2A,1D', '18,2A,16D').replace('1,Trip,,,0', statuses);
    assert.deepEqual((await readAll(saveFiles({ 'a.cfg': wide, 'a.dat': dat }))).channels, CHANNELS);
  });
});
