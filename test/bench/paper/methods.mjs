// Each method turns a signal into one record per sample: its errors, as shares of the fundamental, and its frequency.
// With `every`, it gives only each such sample.
import { PAPER } from '../../support/scenarios.js';
import { TAU, errorsOf, harmonicErrors } from '../../support/signals.js';

const ORDERS = Array.from({ length: 10 }, (_, i) => i + 1);

const observer =
  ({ bank, fll }) =>
  (signal, tracks, every = 1) =>
    errorsOf(signal, {
      bank: { ...bank, reportInterval: (1000 * every) / signal.sampleRate },
      fll: tracks ? fll : false,
    });

/** The Fourier coefficients at sample `end` over the `cycles` before it, for a baseline that is told the true frequency. */
function dft({ channels: { u }, sampleRate, truth }, end, cycles) {
  const cycleSamples = sampleRate / truth[end].frequency;
  const length = cycles * cycleSamples;
  const phasors = ORDERS.map((order) => {
    let [re, im] = [0, 0];
    for (let ago = 0; ago < Math.min(length, end + 1); ago++) {
      const weight = (2 * Math.min(1, length - ago) * u[end - ago]) / length;
      re += weight * Math.cos((TAU * order * ago) / cycleSamples);
      im += weight * Math.sin((TAU * order * ago) / cycleSamples);
    }
    return { amplitude: Math.hypot(re, im), phase: Math.atan2(im, re) };
  });
  return { amplitude: phasors.map(({ amplitude }) => amplitude), phase: phasors.map(({ phase }) => phase) };
}

function recordOf(signal, k, u) {
  const truth = signal.truth[k];
  const byOrder = harmonicErrors({ orders: ORDERS, channels: { u } }, truth);
  const estimate = u.amplitude.reduce((total, amplitude, i) => total + amplitude * Math.cos(u.phase[i]), 0);
  const error = Math.abs(signal.channels.u[k] - estimate) / truth.spectrum[0][1];
  return {
    time: (1000 * k) / signal.sampleRate,
    fromMs: truth.fromMs,
    byOrder,
    estimate,
    harmonic: Math.max(...byOrder),
    signal: error,
  };
}

const slidingDft = (signal, _tracks, every = 1) =>
  signal.truth.flatMap((_, k) => (k % every ? [] : recordOf(signal, k, dft(signal, k, 1))));

/** One result at the end of every ten cycles. It is held until the next, with its phases running on. */
function tenCycleFft(signal, _tracks, every = 1) {
  const windowTurn = 10 * TAU;
  let held = { amplitude: ORDERS.map(() => 0), phase: ORDERS.map(() => 0), angle: 0 };
  return signal.truth.flatMap(({ angle }, k) => {
    if (Math.floor(signal.truth[k + 1]?.angle / windowTurn + 1e-9) > Math.floor(angle / windowTurn + 1e-9))
      held = { ...dft(signal, k, 10), angle };
    if (k % every) return [];
    return recordOf(signal, k, {
      amplitude: held.amplitude,
      phase: held.phase.map((phase, i) => phase + ORDERS[i] * (angle - held.angle)),
    });
  });
}

export const METHODS = {
  'Default: mSOGI, fast law': observer({ bank: {}, fll: {} }),
  'Paper: mSOGI, mFLL': observer(PAPER.msogi),
  'sSOGI, sFLL': observer(PAPER.ssogi),
  'ANF, unnormalised sFLL': observer(PAPER.anf),
  'One-cycle sliding DFT': slidingDft,
  'Ten-cycle FFT': tenCycleFft,
};
