// Reproduces the paper: prints the table of settling times, and writes the plots to docs/plots.
import { mkdirSync, writeFileSync } from 'node:fs';
import { S1, S2 } from '../../support/scenarios.js';
import { errorsOf, settlingMs, synthesise, withTones } from '../../support/signals.js';
import { METHODS } from './methods.mjs';
import { figure, peaks } from './plots.mjs';

const FOLDER = new URL('../../../docs/plots/', import.meta.url);
const BAND = 0.01;
const STEP_MS = 200;
const NAMES = Object.keys(METHODS);
const TIME = { label: 'ms' };
const ERROR = { type: 'log', domain: [0.01, 300], ticks: [0.01, 0.1, 1, 10, 100], tickFormat: (value) => `${value}` };

const save = (name, svg) => writeFileSync(new URL(name, FOLDER), svg);
const runAll = (signal, tracks) => Object.fromEntries(NAMES.map((name) => [name, METHODS[name](signal, tracks)]));
const curves = (runs, names, valueOf, thinning) =>
  names.flatMap((series) =>
    peaks(
      runs[series].map((record) => ({ x: record.time, y: valueOf(record), series })),
      thinning,
    ),
  );

function plotScenario(name, signal, runs, tracks) {
  const observers = NAMES.slice(0, 4);
  const around = ({ x }) => x >= 190 && x <= 240;
  const input = signal.channels.u.map((y, k) => ({ x: k / 10, y, series: 'signal' }));
  const estimates = curves(runs, observers, ({ estimate }) => estimate, 1);
  save(
    `${name}.svg`,
    figure(NAMES, [
      {
        height: 190,
        x: TIME,
        y: { label: 'the signal (black) and its estimates around the first step, V' },
        points: [...input, ...estimates].filter(around),
      },
      {
        height: 210,
        x: TIME,
        y: { ...ERROR, label: 'signal error, % of the fundamental' },
        band: 1,
        points: curves(runs, observers, (record) => 100 * record.signal, 25),
      },
      {
        height: 230,
        x: TIME,
        y: { ...ERROR, label: 'worst harmonic’s error, % of the fundamental' },
        band: 1,
        points: curves(runs, NAMES, (record) => 100 * record.harmonic, 10),
      },
      ...(tracks
        ? [
            {
              height: 210,
              x: TIME,
              y: { label: 'frequency, Hz', domain: [30, 66] },
              points: curves(runs, observers, ({ hertz }) => hertz, 10),
            },
          ]
        : []),
    ]),
  );
  const facets = Array.from({ length: 10 }, (_, i) => `order ${i + 1}`);
  const points = facets.flatMap((facet, i) =>
    curves(runs, observers, ({ byOrder }) => 100 * byOrder[i], 40).map((point) => ({ ...point, facet })),
  );
  save(
    `${name}-harmonics.svg`,
    figure(observers, [
      { height: 720, x: TIME, y: { ...ERROR, label: 'error, % of the fundamental' }, band: 1, facets, points },
    ]),
  );
}

/** The sSOGI's poles for a gain k: the roots of s² + ks + 1. */
function standardPoles(k) {
  const root = Math.sqrt(Math.abs((k * k) / 4 - 1));
  return [root, -root].map((offset) => (k < 2 ? { re: -k / 2, im: offset } : { re: -k / 2 + offset, im: 0 }));
}

function singleSogi() {
  const signal = synthesise([{ spectrum: [[1, 1, 0]] }], { ms: 200 });
  const gains = [0.5, 1, 2, 10];
  const run = (bank) => errorsOf(signal, { bank: { orders: '1', dc: false, reportInterval: 0, ...bank }, fll: false });
  const runs = gains.map((k) => ({ mSOGI: run({ sigma: k / 2 }), sSOGI: run({ poles: standardPoles(k) }) }));
  const points = runs.flatMap((pair, i) =>
    curves(pair, ['mSOGI', 'sSOGI'], ({ harmonic }) => 100 * harmonic, 2)
      .filter(({ x }) => x <= 80)
      .map((point) => ({ ...point, facet: `k = ${gains[i]}` })),
  );
  save(
    'single-sogi.svg',
    figure(
      ['mSOGI', 'sSOGI'],
      [
        {
          height: 380,
          x: TIME,
          y: { ...ERROR, label: 'phasor error after a cold start, %' },
          band: 1,
          facets: gains.map((k) => `k = ${k}`),
          points,
        },
      ],
    ),
  );
  return gains.map(
    (k, i) =>
      `| ${k} | ${settlingMs(runs[i].mSOGI, 'harmonic', BAND).toFixed(1)} | ${settlingMs(runs[i].sSOGI, 'harmonic', BAND).toFixed(1)} |`,
  );
}

/** The noisiest order's RMS error under white noise, at a known frequency. */
function noiseOf(records) {
  const settled = records.filter(({ time }) => time > 2 * STEP_MS);
  return Math.sqrt(
    Math.max(
      ...settled[0].byOrder.map(
        (_, i) => settled.reduce((total, { byOrder }) => total + byOrder[i] ** 2, 0) / settled.length,
      ),
    ),
  );
}

function plotTones() {
  const signal = withTones(synthesise([{}], { ms: 2000, noise: 0.1 }), [[23, (t) => (t > 0.3 ? 0.05 : 0)]]);
  const runs = {
    'One-cycle sliding DFT': METHODS['One-cycle sliding DFT'](signal, true, 10),
    'The bank with tones 0': errorsOf(signal, { bank: { tones: 0 } }),
    'The bank, by default': errorsOf(signal),
  };
  const names = Object.keys(runs).reverse();
  const points = curves(runs, names, ({ harmonic }) => 100 * harmonic, 20);
  save(
    'tones.svg',
    figure(names, [
      { height: 260, x: TIME, y: { ...ERROR, label: 'worst harmonic’s error, % of the fundamental' }, points },
    ]),
  );
}

function cell(records, kind) {
  const ms = settlingMs(records, kind, BAND);
  return ms > STEP_MS - 1 ? 'over 200' : ms.toFixed(0);
}

mkdirSync(FOLDER, { recursive: true });
const [first, second] = [S1, S2].map((segments) => synthesise(segments, { ms: 800 }));
const [s1, s2] = [runAll(first, false), runAll(second, true)];
plotTones();
plotScenario('s1', first, s1, false);
plotScenario('s2', second, s2, true);
// A DFT over N samples of unit noise has an RMS error of 2/√N.
const noisy = synthesise([{ spectrum: [[1, 1, 0]] }], { ms: 60_000, noise: 1e-3 });
const noise = (name) => noiseOf(METHODS[name](noisy, false, 70)) / (2e-3 / Math.sqrt(200));

console.log('Milliseconds until the error stays within 1 % of the fundamental, for the slowest of the four steps.\n');
console.log(
  '| Method | S1 signal | S1 every harmonic | S2 signal | S2 every harmonic | Noise against a one-cycle DFT |\n|---|---|---|---|---|---|',
);
for (const name of NAMES)
  console.log(
    `| ${[name, ...[s1, s2].flatMap((runs) => [cell(runs[name], 'signal'), cell(runs[name], 'harmonic')]), noise(name).toFixed(1)].join(' | ')} |`,
  );
console.log(
  `\n| k | One mSOGI, ms | One sSOGI, ms |\n|---|---|---|\n${singleSogi().join('\n')}\n\nThe plots are in docs/plots.`,
);
