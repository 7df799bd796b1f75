const assert = require('node:assert/strict');
const fc = require('fast-check');
const { pickSettings } = require('../../dist/src/core/settings');
const { Captures } = require('../../dist/src/meter/captures');
const { METER_FIELDS } = require('../../dist/src/meter/settings');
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

const later = (frames, micros) => frames.map((frame) => ({ ...frame, micros: frame.micros + micros }));

function live(...pieces) {
  const warnings = [];
  const captures = new Captures(pickSettings(METER_FIELDS, { byteStream: true }), (text) => warnings.push(text));
  for (const piece of pieces) captures.push('bay', piece, 0);
  return { blocks: captures.take(Infinity).map(([, block]) => block), warnings };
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

  it('tell a copy that comes very late from a counter that is set back', async () => {
    const both = [...FRAMES, ...later(FRAMES, 300_000)].sort((a, b) => a.micros - b.micros);
    assert.deepEqual(runsOf(await readAll(pcap(both))), [[0, 6000]]);
    const set = later(framesOf({ first: 7134, seconds: 0.5 }), 25_000);
    const { channels, blocks } = await readAll(pcap([...FRAMES, ...set]));
    assert.deepEqual([channels.Ua.length, blocks.filter(({ gap }) => gap).length], [8000, 1]);
  });

  it('take no rate from a damaged count, a loss before the turn of the second, or a clock that does not fit', async () => {
    const [wild] = framesOf({ first: 60_000, modulus: 65_536, seconds: 0.001 });
    const read = await readAll(pcap(FRAMES.map((frame, k) => (k === 50 ? { ...frame, bytes: wild.bytes } : frame))));
    assert.deepEqual(runsOf(read), [
      [0, 50],
      [51, 5949],
    ]);
    const lossy = framesOf({ rate: 4800, first: 0 }).filter((_, k) => k < 3990 || k >= 4800);
    assert.equal((await readAll(pcap(lossy))).sampleRate, 4800);
    await assert.rejects(readAll(pcap(framesOf({ rate: 5000, seconds: 0.5 }))), /Set sampleRate/);
  });

  it('keep a channel that becomes valid soon, and say how to get one that does so later', async () => {
    const validFrom = (sample) =>
      pcap(framesOf({ first: 3950, quality: (k, channel) => Number(channel === 4 && k < sample) }));
    assert.deepEqual(runsOf(await readAll(validFrom(100)), 3950), [[100, 5900]]);
    assert.match((await readAll(validFrom(5500))).warnings.join(), /"Ua" becomes valid later/);
    assert.deepEqual(runsOf(await readAll(validFrom(5500), { channels: 'Ia, Ua' }), 3950), [[5500, 500]]);
    assert.ok(live(validFrom(5000)).blocks.at(-1).channels.Ua);
  });

  it('find the rate anew when a live unit comes back, and warn of damaged frames', () => {
    const { blocks } = live(pcap(framesOf({ rate: 4800 })), pcap(later(FRAMES, 5e6)));
    assert.deepEqual([blocks[0].sampleRate, blocks.at(-1).sampleRate], [4800, 4000]);
    const cut = FRAMES.slice(0, 9).map((frame) => ({ ...frame, bytes: frame.bytes.subarray(0, 96) }));
    assert.match(live(pcap(cut)).warnings.join(), /cut short/);
  });

  it('keep two units apart that differ only in their address', async () => {
    const other = framesOf({ counts: () => Array(8).fill(100) });
    for (const { bytes } of other) bytes[11] = 9;
    const file = pcap(FRAMES.flatMap((frame, k) => (k % 2 ? [other[k], frame] : [frame, other[k]])));
    assert.deepEqual(runsOf(await readAll(file)), [[0, 6000]]);
    assert.deepEqual((await readAll(file, { stream: 'MU01-020000000009' })).channels.Ua, Array(6000).fill(1));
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
