const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Aggregator } = require('../../..');
const {
  TAU,
  atMost,
  between,
  blocksOf,
  estimatesOf,
  levelAt,
  metricsOf,
  near,
  sampled,
  sine,
  threePhases,
} = require('../../support/signals');

const blocksFor = (at, seconds = 2) => blocksOf(sampled(at, { sampleRate: 1600, seconds }), 160);
/** 3600 W, which is 1 Wh a second. */
const load = (t) => ({ u: sine(240, 50 * t), i: sine(15, 50 * t) });
const energyOf = (blocks, options) => metricsOf(blocks, options).at(-1).energy;
function feed(aggregator, seconds) {
  return estimatesOf(blocksFor(load, seconds)).flatMap((estimate) => aggregator.push(estimate));
}

describe('the energy registers', () => {
  it('count U·I·cos φ and U·I·sin φ in all four quadrants, at any interval', () => {
    const check = (lag, hertz, interval) => {
      const energy = energyOf(
        blocksFor((t) => ({ u: sine(240, hertz * t), i: sine(15, hertz * t - lag) })),
        { interval },
      );
      const [active, reactive] = [2 * Math.cos(TAU * lag), 2 * Math.sin(TAU * lag)];
      const expected = { imported: active, exported: -active, reactiveImported: reactive, reactiveExported: -reactive };
      for (const [name, value] of Object.entries(expected)) near(energy[name], Math.max(0, value), 0.015);
    };
    const intervals = fc.constantFrom(20, 200, 1000);
    fc.assert(fc.property(between(0, 1), between(49, 51), intervals, check), { seed: 1, numRuns: 12 });
  });

  it('equal the sum of u·i after any number of steps of the load', () => {
    const check = (hertz, stepSeconds) => {
      const amperes = (t) => (Math.floor(t / stepSeconds) % 2 ? 5 : 15);
      const blocks = blocksFor((t) => ({ u: sine(240, hertz * t), i: sine(amperes(t), hertz * t - 0.1) }), 8);
      const products = blocks.flatMap(({ channels: { u, i } }) => u.map((volts, k) => volts * i[k]));
      near(energyOf(blocks).imported, products.reduce((total, watts) => total + watts) / 1600 / 3600, 1e-9);
    };
    fc.assert(fc.property(between(49, 51), between(0.1, 0.5), check), { numRuns: 8 });
  });

  it('count no energy that only swings to and fro, and no export for a load that switches off', () => {
    const coil = energyOf(blocksFor((t) => ({ u: sine(240, 49.3 * t), i: sine(15, 49.3 * t - 0.25) }), 8));
    atMost(coil.imported + coil.exported, 0.001);
    const switched = (t) => ({ u: sine(240, 49.3 * t), i: t % 0.59 < 0.19 ? sine(15, 49.3 * t) : 0 });
    atMost(energyOf(blocksFor(switched, 8)).exported, 1e-6);
  });

  it('count flagged windows, and both directions inside one long window', () => {
    const at = (t) => ({ u: load(t).u * levelAt(t, [0.2, 0.6, 0.5]), i: load(t).i * (t < 1.2 ? 1 : -1) });
    const { imported, exported } = energyOf(blocksFor(at), { interval: 2000 });
    near(imported, 1, 0.002);
    near(exported, 0.8, 0.002);
  });

  it('sum the phases before they split import from export, in Wh for any unit', () => {
    const currents = (cycles, phase) => sine(phase === 3 ? -15 : 15, cycles);
    const blocks = blocksFor((t) => ({
      ...threePhases(50 * t, (cycles) => sine(0.24, cycles)),
      ...threePhases(50 * t, currents, 'i'),
    }));
    for (const { units } of blocks) Object.assign(units, { u1: 'kV', u2: 'kV', u3: 'kV' });
    const { imported, exported } = energyOf(blocks);
    near(imported, 2, 0.002);
    assert.equal(exported, 0);
  });

  it('count nothing for a gap, and every sample under a clock that jumps back', () => {
    near(energyOf(blocksFor(load).toSpliced(7, 5)).imported, 1.5, 0.002);
    const jumping = blocksFor(load).map((block, i) => ({
      ...block,
      time: block.time + (i < 7 ? 1e9 : 0),
      last: i === 19,
    }));
    near(energyOf(jumping).imported, 2, 0.002);
  });

  it('are left out for snapshots, and without a current', () => {
    assert.equal(energyOf(blocksFor(load, 0.2).map((block) => ({ ...block, snapshot: true }))), undefined);
    assert.equal(energyOf(blocksFor((t) => load(t).u, 0.2)), undefined);
  });

  it('go on exactly from the state after a flush', () => {
    const first = new Aggregator();
    feed(first, 1.1);
    first.flush();
    near(feed(new Aggregator({}, JSON.parse(JSON.stringify(first.energyState))), 1).at(-1).energy.imported, 2.1, 0.002);
  });

  it('do not run backwards after a crash a minute after the last save, and count nothing twice', () => {
    const first = new Aggregator();
    feed(first, 1);
    const stored = first.energyState;
    const second = new Aggregator({}, stored);
    // A further minute would have shown 61 Wh.
    const [{ energy }] = feed(second, 1);
    atMost(61, energy.imported);
    atMost(energy.imported, 91.01);
    near(second.energyState.counted.imported, 2, 0.002);
  });

  it('refuse a state that they cannot read', () => {
    const zeros = { imported: 0, exported: 0, reactiveImported: 0, reactiveExported: 0 };
    for (const stored of [
      null,
      { version: 2, counted: zeros, floor: zeros },
      { version: 1, counted: { ...zeros, imported: -1 }, floor: zeros },
    ])
      assert.throws(() => new Aggregator({}, stored), /stored energy/);
  });
});
