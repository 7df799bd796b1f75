// The flows that people build: in a row, with forks, and the whole instrument in real time.
const assert = require('node:assert/strict');
const { setImmediate: nextTurn, setTimeout: sleep } = require('node:timers/promises');
const { Emulator } = require('../..');
const { graph } = require('../support/wiring');
const { coreShares, deployInstrument } = require('./instrument');
const { plainLoop } = require('./plain-loop');
const { cpuMicroseconds, printTable, spreadOf } = require('./timing');

const ROUNDS = { warm: 3, timed: 7 };
const LIVE_METERS = 10;
const BINARY = { format: 'float32le', sampleRate: 10_000 };
const ROW = {
  n0: ['meter', ['bank'], BINARY],
  bank: ['bank', ['fll']],
  fll: ['fll', ['metrics']],
  metrics: ['metrics', ['out']],
};
const FORKS = {
  n0: ['meter', ['bank', 'events'], { ...BINARY, channels: 'u1,u2,u3,i1,i2,i3', units: 'V,V,V,A,A,A' }],
  bank: ['bank', ['fll']],
  fll: ['fll', ['scope', 'flicker', 'metrics']],
  events: ['events'],
  scope: ['publish', [], { format: 'waveform' }],
  flicker: ['flicker'],
  metrics: ['metrics', ['spectrum', 'limits']],
  spectrum: ['publish', [], { format: 'spectrum' }],
  limits: ['limits', ['out']],
};

/** Five seconds of whole cycles, so that each round continues the one before. */
const blocksAt = (sampleRate) => [
  ...new Emulator({ phases: '3', sampleRate, noise: 0.1, blockDuration: 100, duration: 5000 }),
];

async function race(runtime, flow, meters, channelCount) {
  const columns = blocksAt(10_000).map(({ channels }) => Object.values(channels).slice(0, channelCount));
  const payloads = columns.map((all) =>
    Buffer.from(Float32Array.from(all[0].flatMap((_, k) => all.map((own) => own[k]))).buffer),
  );
  const samples = Float64Array.from(columns.flatMap(([first]) => first));
  await runtime.deploy(graph(flow, 'probe'));
  const rounds = [];
  for (let round = -ROUNDS.warm; round < ROUNDS.timed; round++) {
    let results = 0;
    runtime.onOutput = ({ payload }) => (results += Math.abs(payload.frequency - 50) < 0.005);
    const whole = await cpuMicroseconds(async () => {
      for (const payload of payloads) {
        for (let m = 0; m < meters; m++) runtime.inject({ topic: `m${m}`, payload });
        for (let i = 0; i < 7; i++) await nextTurn();
      }
    });
    assert.ok(results >= 24 * meters);
    const plain = await cpuMicroseconds(() => Array.from({ length: meters * channelCount }, () => plainLoop(samples)));
    if (round >= 0) rounds.push({ whole, plain });
  }
  const sampleCount = meters * channelCount * samples.length;
  return [
    spreadOf(
      rounds.map(({ whole }) => (1000 * whole) / sampleCount),
      0,
    ),
    spreadOf(
      rounds.map(({ whole, plain }) => whole / plain),
      2,
    ),
    channelCount === 6
      ? spreadOf(
          rounds.map(({ whole }) => (5e6 * meters) / whole),
          0,
        )
      : '',
  ];
}

async function instrument(runtime) {
  const texts = blocksAt(6400).map(({ sampleRate, units, channels }) =>
    JSON.stringify({ sampleRate, units, channels }).slice(1),
  );
  await deployInstrument(runtime);
  const viewer = await runtime.watch('m0');
  const startMs = Date.now();
  let count = 0;
  async function play(seconds) {
    for (const end = count + 10 * seconds; count < end; count++) {
      const payload = Buffer.from(`{"time":${startMs + 100 * count},${texts[count % texts.length]}`);
      for (let m = 0; m < LIVE_METERS; m++) runtime.inject({ topic: `m${m}`, payload });
      await sleep(Math.max(0, startMs + 100 * (count + 1) - Date.now()));
    }
  }
  const shares = (await coreShares(play)).map((share) => share / LIVE_METERS);
  assert.ok(Math.abs(viewer.stop().detail.metrics.frequency - 50) < 0.005);
  return [
    spreadOf(
      shares.map((share) => (1e9 * share) / (6 * 6400)),
      0,
    ),
    '',
    spreadOf(
      shares.map((share) => 1 / share),
      0,
    ),
  ];
}

module.exports = async (runtime) =>
  printTable(
    'Whole flows with 50 orders. Each figure is the median, with the lowest and highest round.',
    ['Flow', 'ns a sample', 'Against the plain loop', 'Three-phase meters a core'],
    [
      ['One channel in a row, 10 kS/s', ...(await race(runtime, ROW, 20, 1))],
      ['Six channels with forks, 10 kS/s', ...(await race(runtime, FORKS, 4, 6))],
      ['The instrument with history and a viewer, JSON at 6400 S/s', ...(await instrument(runtime))],
    ],
  );
