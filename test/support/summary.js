// Fixes the property tests' seed, and ends the run with one plain line for CI.
const fc = require('fast-check');

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: 30 });

const counts = { passed: 0, failed: 0 };
exports.mochaHooks = {
  afterEach() {
    if (this.currentTest.state in counts) counts[this.currentTest.state]++;
  },
};
process.on('exit', () => console.log(`${counts.passed} passed, ${counts.failed} failed`));
