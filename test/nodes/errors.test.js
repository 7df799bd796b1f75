const assert = require('node:assert/strict');
const { ErrorReporter } = require('../../dist/nodes/shared/errors');
const { withClock } = require('../support/clock');

describe('a lasting error', () => {
  it('is reported ever less often, loses no count, and is new again after a quiet second', () =>
    withClock((advance) => {
      const texts = [];
      const reporter = new ErrorReporter({ error: (text) => texts.push(text) });
      for (let i = 0; i < 2 * 1700; i++, advance(500)) reporter.report(new Error('Bad.'), {});
      advance(1000);
      reporter.report(new Error('Bad.'), {});
      const repeats = [2, 4, 8, 16, 32, 64, 128, 256, 512, 600].map(
        (seconds) => `Bad. (${2 * seconds} more of these in the last ${seconds} seconds)`,
      );
      // The pauses add up to 1623 s, which leaves 77 s of errors and the quiet second.
      assert.deepEqual(texts, [
        'Bad.',
        'Bad. (1 more of these in the last second)',
        ...repeats,
        'Bad. (154 more of these in the last 78 seconds)',
        'Bad.',
      ]);
    }));
});

describe('a flood of different errors', () => {
  it('has twenty reported at once, and the rest under one count', () =>
    withClock((advance) => {
      const texts = [];
      const reporter = new ErrorReporter({ error: (text) => texts.push(text) });
      for (let i = 1; i <= 500; i++) reporter.report(new Error(`Bad ${i}.`), {});
      advance(2000);
      assert.deepEqual(texts.slice(19), ['Bad 20.', 'Bad 21.', 'Bad 500. (479 more errors in the last second)']);
    }));
});
