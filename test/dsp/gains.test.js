const assert = require('node:assert/strict');
const fc = require('fast-check');
const { describeBank } = require('../..');
const { Bank } = require('../../dist/src/dsp/observer/bank');
const { Tuning } = require('../../dist/src/dsp/observer/tuning');
const { TAU, near } = require('../support/signals');

/** Polynomials are lists of coefficients, the highest power first. */
const times = (a, b) =>
  Array.from({ length: a.length + b.length - 1 }, (_, n) => a.reduce((total, x, i) => total + x * (b[n - i] ?? 0), 0));
const product = (polynomials) => polynomials.reduce(times, [1]);

/** The paper's l = S·p̃, as k and g. */
function paperGains(orders, sigma) {
  const n = orders.length;
  const wanted = product(orders.map((order) => [1, 2 * sigma, sigma ** 2 + order ** 2]));
  const own = product(orders.map((order) => [1, 0, order ** 2]));
  const p = wanted.slice(1).map((value, i) => value - own[i + 1]);
  return orders.map((order) => {
    const denominator = orders.reduce(
      (total, other) => (other === order ? total : total * (order ** 2 - other ** 2)),
      1,
    );
    const row = (offset) =>
      orders.reduce(
        (total, _, c) => total + ((-1) ** c * order ** (2 * (n - 1 - c)) * p[2 * c + offset]) / denominator,
        0,
      );
    return { k: row(0) / order, g: -row(1) / order ** 2 };
  });
}

/** det(sI − A) by the method of Faddeev and LeVerrier. */
function characteristic(matrix) {
  const coefficients = [1];
  let m = matrix.map((row) => row.map(() => 0));
  for (let k = 1; k <= matrix.length; k++) {
    const shifted = m.map((row, i) => row.map((value, j) => value + (i === j ? coefficients[k - 1] : 0)));
    m = matrix.map((row) => row.map((_, j) => row.reduce((total, value, l) => total + value * shifted[l][j], 0)));
    coefficients.push(-m.reduce((total, row, i) => total + row[i], 0) / k);
  }
  return coefficients;
}

const assertSame = (actual, expected) =>
  expected.forEach((value, i) => near(actual[i], value, 1e-7 * (1 + Math.abs(value))));

describe('gains', () => {
  it('gives k = 2σ and g = −k²/4 for one mSOGI', () => {
    for (const k of [0.5, 1, 2, 10]) {
      const [gain] = describeBank({ orders: '1', dc: false, sigma: k / 2 }, 10_000).gains;
      assertSame([gain.k, gain.g], [k, -(k * k) / 4]);
    }
  });

  it('agrees with the paper’s S·p̃ up to ten orders', () => {
    fc.assert(
      fc.property(
        fc.subarray([2, 3, 4, 5, 6, 7, 8, 9, 10]),
        fc.double({ min: 0.2, max: 2, noNaN: true }),
        (higher, sigma) => {
          const orders = [1, ...higher];
          const { gains } = describeBank({ orders: orders.join(), dc: false, sigma }, 10_000);
          paperGains(orders, sigma).forEach(({ k, g }, i) => assertSame([gains[i].k, gains[i].g], [k, g]));
        },
      ),
    );
  });

  it('gives the sSOGI and the ANF their l = νk, and no g', () => {
    assertSame(
      describeBank({ orders: '1,3', method: 'ssogi' }, 10_000).gains.flatMap(({ k, g }) => [k, g]),
      [Math.SQRT2, 0, Math.SQRT2 / 3, 0],
    );
    assertSame(
      describeBank({ orders: '1,3', method: 'anf' }, 10_000).gains.flatMap(({ k, g }) => [k, g]),
      [1, 0, 1 / 3, 0],
    );
  });

  const POLES = [
    { re: -2, im: 0 },
    { re: -2, im: 0 },
    { re: -2, im: 0 },
    { re: -1, im: 3 },
    { re: -1, im: -3 },
  ];

  it('puts the continuous closed loop’s poles where asked, repeated ones too', () => {
    const { gains, dcGain } = describeBank({ orders: '1, 5/2', poles: POLES }, 10_000);
    const l = [dcGain, ...gains.flatMap(({ order, k, g }) => [order * k, order * g])];
    const rotation = [
      [0, 0, 0, 0, 0],
      [0, 0, -1, 0, 0],
      [0, 1, 0, 0, 0],
      [0, 0, 0, 0, -2.5],
      [0, 0, 0, 2.5, 0],
    ];
    const loop = rotation.map((row, i) => row.map((value, j) => value - l[i] * [1, 1, 0, 1, 0][j]));
    assertSame(
      characteristic(loop),
      product([
        [1, 2],
        [1, 2],
        [1, 2],
        [1, 2, 10],
      ]),
    );
  });

  it('puts the running bank’s poles at exp(pθ)', () => {
    const stepRad = Math.exp(-1);
    const bank = new Bank(Tuning.fromPoles({ orders: [1, 2.5], dc: true }, POLES), 1, stepRad);
    const columns = [0, 1, 2, 3, 4].map((j) => {
      const unit = (i) => Number(i === j);
      bank.load(0, [
        { re: unit(0), im: 0 },
        { re: unit(1), im: unit(2) },
        { re: unit(3), im: unit(4) },
      ]);
      bank.run(0, [0], 0, 1);
      return [bank.phasor(0, 0).re, ...[1, 2].flatMap((slot) => Object.values(bank.phasor(0, slot)))];
    });
    const real = [1, -Math.exp(-2 * stepRad)];
    assertSame(
      characteristic(columns),
      product([real, real, real, [1, -2 * Math.exp(-stepRad) * Math.cos(3 * stepRad), Math.exp(-2 * stepRad)]]),
    );
  });

  it('stays exact at 200 orders: a cycle later, every error is exp(−2πσ) of itself', () => {
    const stepRad = TAU / 512;
    const orders = Array.from({ length: 200 }, (_, i) => i + 1);
    const bank = new Bank(Tuning.fromSigma({ orders, dc: true }, 0.5), 1, stepRad);
    bank.load(0, [{ re: 1, im: 0 }, ...orders.map((order) => ({ re: Math.cos(order), im: Math.sin(order) }))]);
    bank.run(0, new Array(512).fill(0), 0, 512);
    for (const order of orders) near(bank.phasor(0, order).re, Math.exp(-Math.PI) * Math.cos(order), 2e-3);
  });

  it('refuses poles that are unstable, unpaired or too few', () => {
    const design = (...poles) =>
      describeBank({ orders: '1', dc: false, poles: poles.map(([re, im]) => ({ re, im })) }, 10_000);
    assert.throws(() => design([0, 1], [0, -1]), /not stable/);
    assert.throws(() => design([-1, 1], [-1, 2]), /conjugate/);
    assert.throws(() => design([-1, 0]), /needs 2 poles/);
  });
});
