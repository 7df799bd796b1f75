// The tests of IEC/IEEE 60255-118-1 as secondary sources give them, at 50 Hz and 10 kS/s with no noise.
const { TAU, framesOf, sampled } = require('../support/signals');
const { printTable } = require('./timing');

const [RATE, CYCLE, START_SECONDS] = [10_000, 200, 1.5];
const range = (from, to, step) => Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => from + i * step);

/** A case gives the fundamental's size and angle at each time, and perhaps a tone. */
const steady = (hz) => ({ angle: (t) => TAU * hz * t });
const ramp = (rocof, span) => ({
  seconds: START_SECONDS + 2 * span,
  angle: (t) => TAU * (50 * t + (rocof * ((t - START_SECONDS - span) ** 2 - (START_SECONDS + span) ** 2)) / 2),
});
const swelling = (hz) => ({ ...steady(50), size: (t) => 1 + 0.1 * Math.cos(TAU * hz * t) });
const swinging = (hz) => ({ angle: (t) => TAU * 50 * t + 0.1 * Math.cos(TAU * hz * t) });
const beside = (toneHz, hz) => ({ ...steady(hz), tone: (t) => 0.1 * Math.cos(TAU * toneHz * t + 1) });

/** Name, the limits in % and mHz, and the cases. */
const TESTS = [
  ['Steady, ±2 Hz (P)', 1, 5, range(48, 52, 1).map(steady)],
  ['Steady, ±5 Hz (M)', 1, 5, range(45, 55, 2.5).map(steady)],
  ['Ramp of ±1 Hz/s, ±2 Hz (P)', 1, 10, [ramp(1, 2), ramp(-1, 2)]],
  ['Ramp of ±1 Hz/s, ±5 Hz (M)', 1, 10, [ramp(1, 5), ramp(-1, 5)]],
  ['Amplitude modulation to 2 Hz (P)', 3, 60, range(0.5, 2, 0.5).map(swelling)],
  ['Amplitude modulation to 5 Hz (M)', 3, 300, range(1, 5, 1).map(swelling)],
  ['Phase modulation to 2 Hz (P)', 3, 60, range(0.5, 2, 0.5).map(swinging)],
  ['Phase modulation to 5 Hz (M)', 3, 300, range(1, 5, 1).map(swinging)],
  [
    '10 % at 10 to 25 and 75 to 90 Hz (M)',
    1.3,
    10,
    [...range(10, 25, 5), ...range(75, 90, 5)].map((hz) => beside(hz, 50)),
  ],
  ['10 % at 95 and 100 Hz (M)', 1.3, 10, [95, 100].map((hz) => beside(hz, 50))],
];

/** Of the 50 Hz cycle that ends at sample `end`, dated to its middle. */
function dftPhasor(samples, end) {
  let [re, im] = [0, 0];
  for (let ago = 0; ago < CYCLE; ago++) {
    const angle = (TAU * (ago - (CYCLE - 1) / 2)) / CYCLE;
    re += samples[end - ago] * Math.cos(angle);
    im += samples[end - ago] * Math.sin(angle);
  }
  return { t: (end - (CYCLE - 1) / 2) / RATE, amplitude: (2 * Math.hypot(re, im)) / CYCLE, phase: Math.atan2(im, re) };
}

/** Each gives estimates `{ t, amplitude, phase, hz }`. The DFT's frequency is the turn from one cycle to the next, and belongs to the time between them. */
const METHODS = [
  (signal) =>
    framesOf(signal, { bank: { reportInterval: 7 } }, 1000).map(({ time, frequency, channels: { u } }) => ({
      t: time / 1000,
      amplitude: u.amplitude[0],
      phase: u.phase[0],
      hz: frequency,
    })),
  ({ channels: { u } }) =>
    range(2 * CYCLE, u.length - 71, 70).map((end) => {
      const [now, before] = [end, end - CYCLE].map((at) => dftPhasor(u, at));
      const turns = (now.phase - before.phase) / TAU;
      return { ...now, hz: 50 * (1 + turns - Math.round(turns)), hzAt: (now.t + before.t) / 2 };
    }),
];

function worstErrors(method, { angle, size = () => 1, tone = () => 0, seconds = START_SECONDS + 2 }) {
  const signal = sampled((t) => size(t) * Math.cos(angle(t)) + tone(t), { sampleRate: RATE, seconds });
  const errors = method(signal)
    .filter(({ t }) => t > START_SECONDS)
    .map(({ t, amplitude, phase, hz, hzAt = t }) => [
      100 *
        Math.hypot(
          (amplitude / size(t)) * Math.cos(phase - angle(t)) - 1,
          (amplitude / size(t)) * Math.sin(phase - angle(t)),
        ),
      1000 * Math.abs(hz - (angle(hzAt + 1e-4) - angle(hzAt - 1e-4)) / (TAU * 2e-4)),
    ]);
  return [0, 1].map((i) => Math.max(...errors.map((error) => error[i])));
}

module.exports = () =>
  printTable(
    'The worst vector error in % and frequency error in mHz, from 1.5 s on. Bold is over the limit.',
    ['Test', 'Limits', 'Bank', 'One-cycle DFT'],
    TESTS.map(([name, percent, milliHz, cases]) => [
      name,
      `${percent}, ${milliHz}`,
      ...METHODS.map((method) => {
        const results = cases.map((signal) => worstErrors(method, signal));
        return [percent, milliHz]
          .map((limit, i) => {
            const worst = Math.max(...results.map((result) => result[i]));
            return worst > limit ? `**${worst.toFixed(i ? 0 : 2)}**` : worst.toFixed(i ? 0 : 2);
          })
          .join(', ');
      }),
    ]),
  );
