// npm run bench [-- throughput flows latency scaling lock tones synchrophasor field flicker notice history readings hub day]
const { cpus } = require('node:os');
const { startRuntime } = require('./runtime');

const PARTS = [
  'throughput',
  'flows',
  'latency',
  'scaling',
  'lock',
  'tones',
  'synchrophasor',
  'field',
  'flicker',
  'notice',
  'history',
  'readings',
  'hub',
  'day',
];

async function main() {
  const chosen = process.argv.slice(2);
  console.log(`Node ${process.versions.node} on ${cpus()[0].model}`);
  const runtime = await startRuntime();
  for (const part of PARTS.filter((name) => !chosen.length || chosen.includes(name)))
    await require(`./${part}`)(runtime);
  await runtime.stop();
}

main();
