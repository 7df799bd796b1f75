// The paper's scenarios, with our own amplitudes, and its tunings.
const { DEGREE, TAU } = require('./signals');

const ANGLES = [0, 30, -60, 90, 150, -120, 45, -30, 75, 180];
const TURNED = [30, -45, 20, 140, -90, 60, -135, 10, 165, -70];
const [A, B, C, D] = [
  [200, 20, 60, 15, 40, 10, 30, 8, 20, 5],
  [120, 35, 25, 30, 15, 25, 10, 20, 5, 15],
  [230, 10, 70, 5, 50, 20, 35, 0, 25, 10],
  [160, 25, 40, 20, 30, 5, 20, 15, 10, 8],
];

const scenario = (...segments) =>
  segments.map(([frequency, peaks, degrees = ANGLES], i) => ({
    fromMs: 200 * i,
    frequency,
    spectrum: peaks.map((peak, n) => [n + 1, peak, degrees[n] * DEGREE]),
  }));

const TEN_ORDERS = { orders: '1-10', dc: false };
const initialFrequency = 200 / TAU;

exports.S1 = scenario([50, A], [50, B], [50, C], [50, D]);
exports.S2 = scenario([50, A], [60, A], [60, B, TURNED], [40, D]);
exports.PAPER = {
  msogi: {
    bank: { ...TEN_ORDERS, sigma: 1.5 },
    fll: { law: 'mfll', gain: 60, epsilon: 0.1, minFrequency: 39, maxFrequency: 61, initialFrequency },
  },
  ssogi: { bank: { ...TEN_ORDERS, method: 'ssogi' }, fll: { law: 'sfll', gain: 46, epsilon: 0.1, initialFrequency } },
  anf: { bank: { ...TEN_ORDERS, method: 'anf' }, fll: { law: 'sfll-unnormalised', gain: 0.5, initialFrequency } },
};
