const { blocksOf, samplesOf } = require('../support/signals');
const { createChain } = require('./chain');
const { liveBytes, printTable, timeSideBySide } = require('./timing');

const SAMPLES = samplesOf([{}], { ms: 2000, noise: 0.2 });
const BASE = { streams: 20, channels: 1, block: 1000 };
const CASES = {
  '20 streams of one channel': BASE,
  'Ten times the streams': { ...BASE, streams: 200 },
  'Ten times the channels': { ...BASE, channels: 10 },
  'Ten times the block size': { ...BASE, block: 10_000 },
  'Six channels': { ...BASE, channels: 6 },
};

function run({ streams, channels, block }) {
  const signal = {
    sampleRate: 10_000,
    time: 0,
    channels: Object.fromEntries(Array.from({ length: channels }, (_, i) => [`u${i}`, SAMPLES])),
  };
  const chains = Array.from({ length: streams }, () => createChain());
  // Each stream gets its own samples, so that any it keeps are counted.
  for (const i of blocksOf(signal, block).keys()) for (const chain of chains) chain(blockAt(signal, i, block));
  return chains;
}

function blockAt({ sampleRate, channels }, i, size) {
  return {
    sampleRate,
    time: (i * size) / 10,
    channels: Object.fromEntries(
      Object.entries(channels).map(([name, samples]) => [name, samples.slice(i * size, (i + 1) * size)]),
    ),
  };
}

function bytesPerStream(options) {
  const before = liveBytes();
  const chains = run({ ...options, streams: 100 });
  return (liveBytes() - before) / chains.length;
}

module.exports = async () => {
  const nanoseconds = await timeSideBySide(
    Object.fromEntries(Object.entries(CASES).map(([name, options]) => [name, () => run(options)])),
    3,
  );
  const perSample = (name) => nanoseconds[name] / (CASES[name].streams * CASES[name].channels);
  const rows = Object.entries(CASES).map(([name, options]) => [
    name,
    (perSample(name) / perSample(Object.keys(CASES)[0])).toFixed(2),
    (bytesPerStream(options) / 1000).toFixed(0),
  ]);
  printTable(
    'Growth of the library’s chain at 10 kS/s.',
    ['Case', 'Time a sample, against the first', 'kB a stream'],
    rows,
  );
};
