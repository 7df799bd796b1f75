// What the bank's own completion gains and costs. MSOGI_RELEASE names the built folder of an earlier release to compare with.
const { Analyser } = require('../..');
const { toneFrom, worstWhileLocked } = require('../support/mixes');
const {
  MAINS,
  blocksOf,
  errorsOf,
  random,
  settlingMs,
  sixPulse,
  synthesise,
  withTones,
  worstAfter,
} = require('../support/signals');
const { median, printTable, timeSideBySide } = require('./timing');

const STEPPED = MAINS.map(([order, peak, phase]) => [order, order === 5 ? peak + 20 : peak, phase]);
const [SEEDS, MIXES] = [20, 1000];

function resultOf(tonesOf, tones, spectrum = MAINS) {
  const runs = Array.from({ length: SEEDS }, (_, seed) => {
    const next = random(seed);
    const frequency = 49.8 + 0.4 * next();
    const segments = [
      { frequency, spectrum },
      ...(spectrum === MAINS ? [{ fromMs: 2000, frequency, spectrum: STEPPED }] : []),
    ];
    const errors = errorsOf(withTones(synthesise(segments, { ms: 2200, noise: 0.1, seed }), tonesOf(next, frequency)), {
      bank: { tones },
    });
    const steady = errors.filter(({ time }) => time < 2000);
    return [
      100 * worstAfter(steady, 'harmonic', 1500),
      1000 * worstAfter(steady, 'frequency', 1500),
      settlingMs(errors.slice(steady.length), 'harmonic', 0.01),
    ];
  });
  const [percent, milliHz, ms] = [0, 1, 2].map((i) => Math.max(...runs.map((run) => run[i])));
  return [percent.toFixed(2), milliHz.toFixed(0), spectrum !== MAINS ? '' : ms > 150 ? 'never' : ms.toFixed(0)];
}

async function costs() {
  const plain = (spectrum) => synthesise([{ spectrum }], { ms: 20_000, noise: 0.1 });
  const Earlier = process.env.MSOGI_RELEASE && require(process.env.MSOGI_RELEASE).Analyser;
  const job = (signal, make = () => new Analyser()) => {
    const blocks = blocksOf(signal, 1000);
    return () => [make(), make(), make()].forEach((analyser) => blocks.forEach((block) => analyser.push(block)));
  };
  const times = await timeSideBySide(
    {
      [Earlier ? 'Clean, in the earlier release' : 'Clean, with tones 0']: job(plain(), () =>
        Earlier ? new Earlier() : new Analyser({ bank: { tones: 0 } }),
      ),
      Clean: job(plain()),
      'One tone': job(withTones(plain(), [[216.67, 0.03]])),
      'Four tones': job(
        withTones(
          plain(),
          [23, 130, 216.67, 1075].map((hz) => [hz, 0.03]),
        ),
      ),
      'A six-pulse current': job(plain(sixPulse(10_000))),
    },
    15,
  );
  const [first] = Object.values(times);
  printTable(
    'CPU time of the bank and FLL.',
    ['Signal', 'Against the first row'],
    Object.entries(times).map(([name, ns]) => [name, (ns / first).toFixed(2)]),
  );
}

module.exports = async () => {
  await costs();
  const cases = [
    ['5 % at 23 Hz', () => [[23, 0.05]]],
    ['3 % at 216.67 Hz', () => [[216.67, 0.03]]],
    [
      '5 % at 23 Hz and 3 % at 77 Hz',
      () => [
        [23, 0.05],
        [77, 0.03],
      ],
    ],
    ['Any tone of up to 10 %, 8 Hz or more from an order', (next, frequency) => [toneFrom(next, frequency)]],
    ['A six-pulse current', () => [], sixPulse(10_000)],
  ];
  printTable(
    `From 1.5 s on, the worst of ${SEEDS} seeds at 10 kS/s. Each cell has the result with tones 0, and then the default’s.`,
    ['Signal', 'Worst harmonic, %', 'Frequency, mHz', 'A step of order 5, ms'],
    cases.map(([name, tonesOf, spectrum]) => {
      const [without, completed] = [0, 4].map((tones) => resultOf(tonesOf, tones, spectrum));
      return [name, ...without.map((cell, i) => cell && `${cell} → ${completed[i]}`)];
    }),
  );
  const worst = Array.from({ length: MIXES }, (_, seed) => 100 * worstWhileLocked(seed)).filter(Number.isFinite);
  printTable(
    `The worst harmonic while locked and settled, in ${MIXES} mixes.`,
    ['Mixes that lock', 'Median, %', 'Worst, %'],
    [[worst.length, median(worst).toFixed(2), Math.max(...worst).toFixed(2)]],
  );
};
