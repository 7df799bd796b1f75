const assert = require('node:assert/strict');
const fc = require('fast-check');
const { assertClear, damaged } = require('../support/damage');
const { readAll } = require('../support/files');
const { START_SECONDS, countsAt, framesOf, pcap, pcapng } = require('../support/sampled-values');
const { assertPlainJson, near } = require('../support/signals');

const FRAMES = framesOf();
const voltsAt = (k, rate = 4000) => countsAt(k, rate)[4] / 100;
const startMs = (first, rate) => 1000 * (START_SECONDS + first / rate);

/** Each unbroken run as its first sample and its length. It also holds every sample against its time. */
function runsOf({ blocks }, first = 1234) {
  const runs = [];
  for (const { time, sampleRate, channels, gap } of blocks) {
    const k = Math.round(((time - startMs(first, sampleRate)) * sampleRate) / 1000) + 0;
    assert.deepEqual(
      channels.Ua,
      channels.Ua.map((_, i) => voltsAt(k + i, sampleRate)),
    );
    if (gap || !runs.length) runs.push([k, 0]);
    runs.at(-1)[1] += channels.Ua.length;
  }
  return runs;
}

describe('captures of sampled values', () => {
  it('are read in each container, at each rate, and timed by their counter', async () => {
    for (const [rate, perFrame, write] of [
      [4000, 1, pcap],
      [4800, 2, (frames) => pcap(frames, { little: false, nano: true })],
      [12_800, 8, pcapng],
      [14_400, 6, pcap],
    ])
      for (const seconds of [0.25, 1.25]) {
        const read = await readAll(write(framesOf({ rate, perFrame, seconds, vlan: perFrame > 2 })));
        assert.deepEqual([read.sampleRate, runsOf(read), read.warnings], [rate, [[0, rate * seconds]], []]);
        assert.deepEqual([read.units.In, read.units.Uc, read.channels.Ib[0]], ['A', 'V', countsAt(0, rate)[1] / 1000]);
      }
  });

  it('have a gap for lost frames, also at the turn of the second and for a whole second, and for bad quality', async () => {
    const frames = framesOf({ seconds: 3, quality: (k, channel) => (k === 11_000 && channel === 2 ? 1 : 0x2000) });
    const read = await readAll(pcap(frames.filter((_, k) => (k < 2760 || k >= 2770) && (k < 5000 || k >= 9000))));
    assert.deepEqual(runsOf(read), [
      [0, 2760],
      [2770, 2230],
      [9000, 2000],
      [11_001, 999],
    ]);
  });

  it('count a frame once that two networks bring, and fill each one’s losses from the other', async () => {
    const late = FRAMES.filter((_, k) => k % 7).map(({ micros, bytes }) => ({ micros: micros + 4000, bytes }));
    const both = [...FRAMES.filter((_, k) => k % 7 !== 3), ...late].sort((a, b) => a.micros - b.micros);
    assert.deepEqual(runsOf(await readAll(pcap(both))), [[0, 6000]]);
  });

  it('follow a counter that runs free', async () => {
    const { sampleRate, channels, blocks } = await readAll(pcap(framesOf({ first: 62_000, modulus: 65_536 })));
    assert.deepEqual([sampleRate, channels.Ua.length, blocks.some(({ gap }) => gap)], [4000, 6000, false]);
  });

  it('leave out a channel that is never valid, and ask for the names of another data set', async () => {
    const { channels, warnings } = await readAll(pcap(framesOf({ quality: (_, channel) => Number(channel === 7) })));
    assert.deepEqual([channels.Un, channels.Ua.length], [undefined, 6000]);
    assert.match(warnings[0], /"Un" as not valid/);
    const pair = pcap(framesOf({ counts: () => [1500, 23_000] }));
    await assert.rejects(readAll(pair), /2 channels.*setting channels/);
    const named = await readAll(pair, { channels: 'I1, U1' });
    assert.deepEqual([named.channels.I1[0], named.channels.U1[0]], [1.5, 230]);
  });

  it('say which stream was taken, and how to choose', async () => {
    const other = framesOf({ svId: 'MU02', first: 7 });
    const file = pcapng(FRAMES.flatMap((frame, k) => [frame, other[k]]));
    assert.match((await readAll(file)).warnings.join(), /"MU01", "MU02", the first is taken. The setting stream/);
    near((await readAll(file, { stream: 'MU02' })).time, startMs(7, 4000), 0.001);
    await assert.rejects(readAll(file, { stream: 'MU03' }), /no stream "MU03"/);
  });

  it('refuse a hostile length, and give a clear error or valid blocks for any damage', async () => {
    const hostile = pcap(FRAMES.slice(0, 3));
    hostile.writeUInt32LE(0xfffffff0, 32);
    await assert.rejects(readAll(hostile), /damaged: a frame claims to have 4294967296 bytes/);
    await assert.rejects(readAll(pcap([{ micros: 0, bytes: Buffer.alloc(60) }])), /no sampled values/);
    for (const write of [pcap, pcapng]) {
      const survives = (bytes) =>
        readAll(Buffer.from(bytes), { sampleRate: 4000 }).then(({ blocks }) => assertPlainJson(blocks), assertClear);
      await fc.assert(fc.asyncProperty(damaged(write(FRAMES.slice(0, 8))), survives), { numRuns: 400 });
    }
  });
});
