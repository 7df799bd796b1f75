// Seeded damage for the parsers' fuzz tests.
const assert = require('node:assert/strict');
const fc = require('fast-check');

/** The bytes cut short, or with a few of them changed. */
exports.damaged = (bytes) =>
  fc.oneof(
    fc.nat(bytes.length - 1).map((length) => bytes.subarray(0, length)),
    fc
      .array(
        fc.tuple(
          fc.oneof(fc.nat(Math.min(bytes.length - 1, 250)), fc.nat(bytes.length - 1)),
          fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('09,;-.e"\n[]{}'))),
        ),
        { minLength: 1, maxLength: 4 },
      )
      .map((changes) => {
        const copy = Buffer.from(bytes);
        for (const [at, byte] of changes) copy[at] = byte;
        return copy;
      }),
  );

/** One of our sentences, and not a slip such as a TypeError. */
exports.assertClear = (error) => {
  assert.equal(error.constructor, Error, error.stack);
  assert.match(error.message, /^[^]{15,700}[.}]$/);
  assert.doesNotMatch(error.message, /undefined|\[object/);
};
