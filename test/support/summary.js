// Fixes the property tests' seed, and ends the run with one plain line for CI.
const fc = require('fast-check');

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: 30 });

/** Mocha calls it once, in the main process, on its runner. */
exports.mochaGlobalSetup = function () {
  process.on('exit', () => console.log(`${this.stats.passes} passed, ${this.stats.failures} failed`));
};
