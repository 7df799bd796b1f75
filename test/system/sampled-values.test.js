// The decoder against Wireshark's, on files, and the example with a file piped into it.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');
const example = require('../../examples/Basics/15 - Sampled values.json');
const { readAll, saveFiles } = require('../support/files');
const { startNodeRed } = require('../support/node-red');
const { framesOf, pcap, pcapng } = require('../support/sampled-values');
const { near } = require('../support/signals');
const { until } = require('../support/waiting');

async function compare(path) {
  const flags = [
    '-n',
    '-r',
    path,
    '-Y',
    'sv',
    '-o',
    'sv.decode_data_as_phsmeas:TRUE',
    '-T',
    'fields',
    '-e',
    'sv.meas_value',
  ];
  const theirs = execFileSync('tshark', flags, { maxBuffer: 1e8, stdio: 'pipe' })
    .toString()
    .trim()
    .split(/[\n,]/)
    .map(Number);
  const columns = Object.values((await readAll(path)).channels);
  const ours = columns[0].flatMap((_, k) => columns.map((samples, i) => Math.round(samples[k] * (i < 4 ? 1000 : 100))));
  assert.ok(ours.length > 10_000 && ours.length === theirs.length && ours.every((count, i) => count === theirs[i]));
}

describe('sampled values', () => {
  it('are those that tshark decodes', async () => {
    await compare(saveFiles({ 'a.pcap': pcap(framesOf(), { little: false }) }));
    await compare(saveFiles({ 'a.pcapng': pcapng(framesOf({ rate: 12_800, perFrame: 8, vlan: false })) }));
  });

  it('are so in a capture from hardware too', async function () {
    if (!process.env.MSOGI_RECORDINGS) this.skip();
    await compare(join(process.env.MSOGI_RECORDINGS, 'epm-digital-it/capture.pcapng'));
  });

  it('come through the example’s exec node', async () => {
    const red = await startNodeRed();
    try {
      const changes = {
        tcpdump: { id: 'n0', command: `cat ${saveFiles({ 'a.pcap': pcap(framesOf({ seconds: 3 })) })}` },
        RMS: { id: 'out', type: 'probe' },
      };
      const text = JSON.stringify(example).replaceAll(example.find(({ name }) => name === 'RMS').id, 'out');
      await red.deploy(
        JSON.parse(text)
          .filter(({ type }) => type !== 'inject')
          .map((node) => ({ ...node, ...changes[node.name] })),
      );
      await red.inject({ topic: 'bay' });
      const { topic, payload } = await until(() => red.out[1]);
      assert.deepEqual([topic, payload.flags, red.logs], ['bay/MU01', [], []]);
      near(payload.channels.Uc.thd, 5, 0.01);
    } finally {
      await red.stop();
    }
  });
});
