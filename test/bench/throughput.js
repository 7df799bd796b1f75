const FFT = require('fft.js');
const { Resonators } = require('../../dist/src/dsp/observer/resonators');
const { FastResonators } = require('../../dist/src/dsp/observer/simd-resonators');
const { Tuning } = require('../../dist/src/dsp/observer/tuning');
const { TAU, samplesOf } = require('../support/signals');
const { plainLoop } = require('./plain-loop');
const { printTable, timeSideBySide } = require('./timing');

const METERS = 20;
const SAMPLES = Float64Array.from(samplesOf([{}], { ms: 5000, noise: 0.2 }));
const times = (work) => () => Array.from({ length: METERS }, work);

/** Called for 20 samples at a time, as the tracker calls it. */
function kernel(Kind, orderCount) {
  const orders = Array.from({ length: orderCount }, (_, i) => i + 1);
  const bank = new Kind(orderCount + 1, 1);
  bank.tune(Tuning.fromSigma({ orders, dc: true }, 0.77).near(TAU / 200, orderCount).table, 0, 1);
  return times(() => {
    for (let k = 0; k < SAMPLES.length; k += 20) bank.run(0, SAMPLES, k, k + 20, 0);
  });
}

function slidingDft() {
  const [re, im, cos, sin] = [() => 0, () => 0, Math.cos, Math.sin].map((of) =>
    Float64Array.from({ length: 51 }, (_, order) => of((TAU * order) / 200)),
  );
  for (let k = 0; k < SAMPLES.length; k++) {
    const change = SAMPLES[k] - (k >= 200 ? SAMPLES[k - 200] : 0);
    for (let i = 0; i < 51; i++) {
      const moved = re[i] + change;
      re[i] = moved * cos[i] - im[i] * sin[i];
      im[i] = moved * sin[i] + im[i] * cos[i];
    }
  }
  return re;
}

/** The transform alone: no resampling to the frequency, and no magnitudes. */
function fft(size, hop) {
  const transform = new FFT(size);
  const spectrum = transform.createComplexArray();
  return times(() => {
    for (let k = 0; k + size <= SAMPLES.length; k += hop)
      transform.realTransform(spectrum, SAMPLES.subarray(k, k + size));
  });
}

module.exports = async () => {
  const PLAIN = 'The plain loop';
  const nanoseconds = await timeSideBySide({
    [PLAIN]: times(() => plainLoop(SAMPLES)),
    'The bank without SIMD, 50 orders': kernel(Resonators, 50),
    ...Object.fromEntries(
      [10, 25, 50].map((count) => [`The bank with SIMD, ${count} orders`, kernel(FastResonators, count)]),
    ),
    'Sliding DFT, 50 orders': times(slidingDft),
    'fft.js, 256 points every 20 ms': fft(256, 200),
    'fft.js, 2048 points every 200 ms': fft(2048, 2000),
  });
  const perSample = (name) => nanoseconds[name] / (METERS * SAMPLES.length);
  const rows = Object.keys(nanoseconds).map((name) => [
    name,
    perSample(name).toFixed(0),
    (perSample(name) / perSample(PLAIN)).toFixed(2),
  ]);
  printTable('CPU time of the inner loops at 10 kS/s.', ['Work', 'ns a sample', 'Against the plain loop'], rows);
};
