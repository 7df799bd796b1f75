// The instrument's example in real time, since the history's writes and the viewer's updates go by the clock.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { histories } = require('../../dist/nodes/shared/histories');
const { scratchFolder } = require('../support/waiting');
const { cpuMicroseconds } = require('./timing');
const EXAMPLE = require('../../examples/Instrument/01 - Instrument.json');

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const SECONDS = { warm: 20, round: 60 };

/** With no broker. Its meter node takes what is injected. */
exports.deployInstrument = (runtime) => {
  const settings = {
    'msogi-meter': { id: 'n0', broker: '' },
    'msogi-history': { file: join(scratchFolder(), 'bench.db') },
  };
  return runtime.deploy(
    EXAMPLE.filter(({ type }) => !type.startsWith('mqtt')).map((node) => ({ ...node, ...settings[node.type] })),
  );
};

/** Only Linux tells another process's CPU time. Elsewhere the history's share is left out. */
function historyMicroseconds() {
  const [history] = histories;
  return history && process.platform === 'linux'
    ? Number(readFileSync(`/proc/${history.writes.child.pid}/schedstat`, 'utf8').split(' ')[0]) / 1000
    : 0;
}

/** The share of a core that each round of `play(seconds)` takes, with the history's process. */
exports.coreShares = async (play) => {
  await play(SECONDS.warm);
  const shares = [];
  for (let round = 0; round < ROUNDS; round++) {
    const before = historyMicroseconds();
    const own = await cpuMicroseconds(() => play(SECONDS.round));
    shares.push((own + historyMicroseconds() - before) / (1e6 * SECONDS.round));
  }
  return shares;
};
