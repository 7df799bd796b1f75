// The limits node's week, a file's report and the history's report have one judge.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { LimitMonitor } = require('../../..');
const { VerdictTally } = require('../../../dist/src/report/recording/verdicts');
const { SLOT, START, openHistory, windowAt, windows } = require('../../support/history');

const PER_SLOT = 4;
const isFifth = ({ quantity }) => quantity === 'h5';
const window = fc.record({
  fifth: fc.constantFrom(1, 5, 8, 9),
  rms: fc.constantFrom(210, 250),
  flags: fc.oneof(
    { weight: 5, arbitrary: fc.constant([]) },
    fc.constantFrom(['dip'], ['swell'], ['gap'], ['gap'], null),
  ),
});

/** By the rules in the manual: no event in the slot, and half of it unflagged. */
function expectedShare(all) {
  const verdicts = [];
  for (let first = 0; first < all.length; first += PER_SLOT) {
    const slot = all.slice(first, first + PER_SLOT).filter(({ flags }) => flags);
    const clean = slot.filter(({ flags }) => !flags.length);
    if (slot.some(({ flags }) => /dip|swell/.test(flags)) || clean.length < PER_SLOT / 2) continue;
    verdicts.push(
      Math.hypot(...clean.map(({ fifth, rms }) => fifth * rms)) / Math.hypot(...clean.map(({ rms }) => rms)) <= 6,
    );
  }
  return (100 * verdicts.filter(Boolean).length) / verdicts.length;
}

describe('the judge', () => {
  it('gives the limits node, a file and the history the same share', () => {
    const calmSlot = new Array(PER_SLOT).fill({ fifth: 1, rms: 230, flags: [] });
    fc.assert(
      fc.property(fc.array(window, { minLength: 8 * PER_SLOT, maxLength: 8 * PER_SLOT }), (drawn) => {
        const all = [...drawn, ...calmSlot];
        const payloads = windows(
          all.length,
          SLOT / PER_SLOT,
          (n) =>
            all[n].flags && { u: { highest: 5, rms: all[n].rms, levels: { 5: all[n].fifth } }, flags: all[n].flags },
        );
        const [monitor, tally] = [new LimitMonitor(), new VerdictTally({})];
        for (const metrics of payloads) tally.add(metrics);
        const shares = [
          payloads
            .map((metrics) => monitor.push(metrics).report)
            .at(-1)
            .limits.checks.find(isFifth).week,
          tally.verdicts(windowAt(START, 9 * SLOT)).checks.find(isFifth).share,
          openHistory()
            .add(payloads)
            .ask({ kind: 'report', to: START + 9 * SLOT })
            .criteria.find(isFifth).share,
        ];
        assert.deepEqual(shares, new Array(3).fill(expectedShare(all)));
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: 12 },
    );
  });

  it('remembers across a restart that an event has flagged the open slot', () => {
    const [dip, ...rest] = windows(PER_SLOT, SLOT / PER_SLOT, (n) => ({ flags: n ? [] : ['dip'] }));
    const before = new LimitMonitor();
    before.push(dip);
    const after = new LimitMonitor({}, JSON.parse(JSON.stringify(before.weekState)));
    assert.equal(rest.map((metrics) => after.push(metrics).report).at(-1).limits.weekValues, 0);
  });

  it('does not let a file’s 10-minute values excuse a rest that they leave out', () => {
    const tally = new VerdictTally({});
    for (const metrics of windows(14, SLOT / 10, (n) => ({ u: { levels: { 5: n < 10 ? 1 : 20 } } })))
      tally.add(metrics);
    const whole = windowAt(START, 1.4 * SLOT, { u: { levels: { 5: 20 * Math.sqrt(4 / 14) } } });
    assert.equal(tally.verdicts(whole).checks.find(isFifth).status, 'exceeded');
  });
});
