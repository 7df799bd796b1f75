// Many meters that send readings, through the instrument's example in real time.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { graph } = require('../support/wiring');
const { coreShares, deployInstrument } = require('./instrument');
const { printTable, spreadOf } = require('./timing');

const [METERS, BATCHES] = [1000, 20];

async function shareOfCore(runtime) {
  const startMs = Date.now();
  let batch = 0;
  async function play(seconds) {
    for (const end = batch + BATCHES * seconds; batch < end; batch++) {
      const dueMs = startMs + (1000 * batch) / BATCHES;
      await sleep(Math.max(0, dueMs - Date.now()));
      const ENERGY = { Total: batch / 1000, Power: 400 + (batch % 7), Factor: 0.9, Voltage: 231, Current: 1.9 };
      const payload = Buffer.from(JSON.stringify({ Time: new Date(dueMs).toISOString().slice(0, 19), ENERGY }));
      for (let m = batch % BATCHES; m < METERS; m += BATCHES) runtime.inject({ topic: `tele/m${m}/SENSOR`, payload });
    }
  }
  return spreadOf(await coreShares(play), 2);
}

module.exports = async (runtime) => {
  const flow = graph({ n0: ['meter'], metrics: ['metrics', ['limits']], limits: ['limits', ['out']] }, 'probe');
  flow.find(({ id }) => id === 'n0').wires.push(['metrics']);
  await runtime.deploy(flow);
  let status;
  runtime.onOutput = ({ payload }) => (status = payload.limits.status);
  const judged = await shareOfCore(runtime);
  assert.equal(status, 'within');

  await deployInstrument(runtime);
  const viewer = await runtime.watch('m0');
  const whole = await shareOfCore(runtime);
  assert.equal(viewer.stop().detail.metrics.channels.u1.rms, 231);
  printTable(
    `${METERS} Tasmota plugs at one reading a second.`,
    ['Flow', 'Share of one core'],
    [
      ['Meter, metrics and limits', judged],
      ['The instrument, with its history and one viewer', whole],
    ],
  );
};
