const assert = require('node:assert/strict');
const { MAINS_THD, blocksOf, synthesise } = require('../support/signals');
const { createChain } = require('./chain');
const { liveBytes, printTable } = require('./timing');

const MINUTE_MS = 60_000;
const FREQUENCY = 49.95;

/** A day of one channel at 6400 S/s. The signal repeats every minute, noise and all, so first and last can be compared. */
module.exports = () => {
  const blocks = blocksOf(synthesise([{ frequency: FREQUENCY }], { sampleRate: 6400, ms: MINUTE_MS, noise: 0.2 }), 640);
  const chain = createChain();
  const rows = [];
  for (let minute = 0; minute < 24 * 60; minute++) {
    const worst = { frequency: 0, thd: 0, flagged: 0 };
    for (const [i, block] of blocks.entries()) {
      for (const { frequency, channels, flagged } of chain({
        ...block,
        time: 1.7e12 + minute * MINUTE_MS + block.time,
        sequence: minute * blocks.length + i,
      })) {
        worst.flagged += flagged;
        worst.frequency = Math.max(worst.frequency, flagged ? 0 : Math.abs(frequency - FREQUENCY));
        worst.thd = Math.max(worst.thd, flagged ? 0 : Math.abs(channels.u.thd - MAINS_THD));
      }
    }
    assert.equal(worst.flagged, minute ? 0 : 1);
    if (minute === 0 || minute === 24 * 60 - 1)
      rows.push([
        minute ? 'Last' : 'First',
        (1000 * worst.frequency).toFixed(3),
        worst.thd.toFixed(4),
        (liveBytes() / 1e6).toFixed(1),
      ]);
  }
  printTable(
    'A day of signal, fed fast.',
    ['Minute', 'Worst frequency error, mHz', 'Worst THD error, points', 'Heap, MB'],
    rows,
  );
};
