// Signals with known truth, made without the package's own emulator.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { Aggregator, Analyser } = require('../..');

const TAU = 2 * Math.PI;
const DEGREE = Math.PI / 180;

/** Rows of order, peak amplitude and phase. */
const MAINS = [
  [1, 325, 0.4],
  [3, 9, 2],
  [5, 16, -1],
  [7, 11, 0.7],
];
const MAINS_THD = (100 * Math.hypot(9, 16, 11)) / 325;

/** Rows of order, RMS and degrees, as rows of order, peak and radians. */
const fromRms = (rows) => rows.map(([order, rms, degrees = 0]) => [order, rms * Math.SQRT2, degrees * DEGREE]);
/** The same waveform, scaled and moved on by an angle of the fundamental. */
const moved = (spectrum, scale, degrees = 0) =>
  spectrum.map(([order, peak, phase]) => [order, scale * peak, phase + order * degrees * DEGREE]);

function random(seed) {
  let state = seed >>> 0;
  const uniform = () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (((mixed ^ (mixed >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  uniform.gauss = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(TAU * uniform());
  return uniform;
}

/** Segments are `{ fromMs, frequency, spectrum }`. A frequency may be a function of seconds. The angle is continuous. */
function synthesise(segments, { sampleRate = 10_000, ms = 600, dc = 0, noise = 0, seed = 1 } = {}) {
  const next = random(seed);
  const [samples, truth] = [[], []];
  for (let k = 0, angle = 0; k < Math.round((ms * sampleRate) / 1000); k++) {
    const {
      fromMs = 0,
      frequency = 50,
      spectrum = MAINS,
    } = segments.findLast((segment) => (segment.fromMs ?? 0) <= (1000 * k) / sampleRate + 1e-9);
    const hertz = (sample) => (typeof frequency === 'function' ? frequency(sample / sampleRate) : frequency);
    samples.push(
      spectrum.reduce((total, [order, peak, phase]) => total + peak * Math.cos(order * angle + phase), dc) +
        noise * next.gauss(),
    );
    truth.push({ fromMs, spectrum, angle, frequency: hertz(k) });
    angle += (TAU * hertz(k + 0.5)) / sampleRate;
  }
  return { sampleRate, time: 0, channels: { u: samples }, truth };
}

/** The signal with tones `[Hz, share of 325 V or a function of seconds, radians]` added. */
function withTones(signal, tones) {
  const at = (t) =>
    tones.reduce(
      (total, [hz, share, phase = 1]) => total + 325 * (share.call ? share(t) : share) * Math.cos(TAU * hz * t + phase),
      0,
    );
  return { ...signal, channels: { u: signal.channels.u.map((u, k) => u + at(k / signal.sampleRate)) } };
}

/** An ideal six-pulse current's orders, as far as a meter at this rate would pass them. */
const sixPulse = (sampleRate) =>
  Array.from({ length: Math.floor(sampleRate / 101) }, (_, i) => i + 1)
    .filter((order) => order % 6 === 1 || order % 6 === 5)
    .map((order) => [order, 325 / order, order % 6 === 5 ? Math.PI : 0]);

const samplesOf = (segments, options) => synthesise(segments, options).channels.u;

/** Channels from lists of segments. Names that start with u are in volts, and the others in amperes. */
function circuit(channels, options) {
  const each = (valueOf) =>
    Object.fromEntries(Object.entries(channels).map(([name, segments]) => [name, valueOf(name, segments)]));
  return {
    sampleRate: options?.sampleRate ?? 10_000,
    time: 0,
    channels: each((_, segments) => samplesOf(segments, options)),
    units: each((name) => (name[0] === 'u' ? 'V' : 'A')),
  };
}

/** Samples `at(seconds)`, which gives a number or an object of channels. Names that start with i are in amperes. */
function sampled(at, { sampleRate = 6400, seconds = 2 } = {}) {
  const channels = {};
  for (let k = 0; k < Math.round(seconds * sampleRate); k++) {
    const values = at(k / sampleRate);
    if (typeof values === 'number') (channels.u ??= []).push(values);
    else for (const name in values) (channels[name] ??= []).push(values[name]);
  }
  const units = Object.fromEntries(Object.keys(channels).map((name) => [name, name[0] === 'i' ? 'A' : 'V']));
  return { sampleRate, time: 0, channels, units };
}

/** A sine of this RMS, `cycles` after a rising zero crossing. */
const sine = (rms, cycles) => Math.SQRT2 * rms * Math.sin(TAU * cycles);
/** 230 V with a fifth of 3 % and a seventh of 4 %, so a THD of 5 %. */
const mains = (cycles) => sine(230, cycles) + sine(6.9, 5 * cycles) + sine(9.2, 7 * cycles);
/** +1 in the first half of each cycle, and −1 in the second. */
const square = (cycles) => (cycles - Math.floor(cycles) < 0.5 ? 1 : -1);
/** The channels u1 to u3 of a balanced grid. `at` takes the cycles and the phase's number. */
const threePhases = (cycles, at = mains, prefix = 'u') =>
  Object.fromEntries([1, 2, 3].map((phase) => [prefix + phase, at(cycles - (phase - 1) / 3, phase)]));
/** The share of the first `[from, to, share]` that holds `seconds`, or else 1. */
const levelAt = (seconds, ...spans) => spans.find(([from, to]) => seconds >= from && seconds < to)?.[2] ?? 1;
/** Evenly spread numbers for property tests. */
const between = (min, max) => fc.noBias(fc.nat(10_000)).map((step) => min + ((max - min) * step) / 10_000);

function blocksOf({ sampleRate, time, channels, units }, size = 200) {
  return Array.from({ length: Math.ceil(Object.values(channels)[0].length / size) }, (_, i) => ({
    sampleRate,
    time: time + (1000 * i * size) / sampleRate,
    channels: Object.fromEntries(
      Object.entries(channels).map(([name, samples]) => [name, samples.slice(i * size, (i + 1) * size)]),
    ),
    ...(units && { units }),
  }));
}

function estimatesOf(blocks, options) {
  const analyser = new Analyser(options);
  return blocks.map((block) => analyser.push(block));
}

const framesOf = (signal, options, size) =>
  estimatesOf(blocksOf(signal, size), options).flatMap(({ frames, orders }) =>
    frames.map((frame) => ({ ...frame, orders })),
  );

function metricsOf(blocks, options, analyserOptions) {
  const aggregator = new Aggregator(options);
  return estimatesOf(blocks, analyserOptions).flatMap((estimate) => aggregator.push(estimate));
}

/** One frame's phasor errors by order, as shares of the true fundamental. */
function harmonicErrors({ orders, channels: { u } }, { spectrum, angle }) {
  return orders.map((order, i) => {
    const [, peak, phase] = spectrum.find((row) => Math.abs(row[0] - order) < 1e-9) ?? [order, 0, 0];
    const turn = order * angle + phase - u.phase[i];
    return Math.hypot(peak * Math.cos(turn) - u.amplitude[i], peak * Math.sin(turn)) / spectrum[0][1];
  });
}

function errorsOf(signal, { bank, fll } = {}) {
  return framesOf(signal, { bank: { reportInterval: 1, ...bank }, fll }, 1000).map((frame) => {
    const truth = signal.truth[Math.round((frame.time * signal.sampleRate) / 1000)];
    const byOrder = harmonicErrors(frame, truth);
    const {
      time,
      state,
      frequency: hertz,
      channels: { u },
    } = frame;
    return {
      time,
      state,
      hertz,
      fromMs: truth.fromMs,
      byOrder,
      estimate: u.estimate,
      settled: u.settled,
      tones: u.tones,
      harmonic: Math.max(...byOrder),
      frequency: Math.abs(hertz - truth.frequency),
      signal: Math.abs(u.error) / truth.spectrum[0][1],
    };
  });
}

/** The longest time from a segment's start to its last frame outside the band. */
const settlingMs = (errors, kind, band) =>
  errors.reduce((worst, error) => (error[kind] <= band ? worst : Math.max(worst, error.time - error.fromMs)), 0);
const worstAfter = (errors, kind, ms) =>
  errors.reduce((worst, error) => (error.time >= ms ? Math.max(worst, error[kind]) : worst), -Infinity);
const lockedShare = (frames) => frames.filter(({ state }) => state === 'locked').length / frames.length;

const near = (actual, expected, tolerance) =>
  assert.ok(
    typeof actual === 'number' && Math.abs(actual - expected) <= tolerance,
    `${actual} is not within ${tolerance} of ${expected}`,
  );
const atMost = (actual, limit) =>
  assert.ok(Number.isFinite(actual) && actual <= limit, `${actual} is not at most ${limit}`);
const assertPlainJson = (value) =>
  assert.deepEqual(JSON.parse(JSON.stringify(value, (_, item) => (item === 0 ? '0' : item))), withZerosAsText(value));

/** JSON has no −0, and losing its sign is harmless. */
function withZerosAsText(value) {
  if (Array.isArray(value)) return value.map(withZerosAsText);
  if (value?.constructor === Object)
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withZerosAsText(item)]));
  return value === 0 ? '0' : value;
}

module.exports = {
  TAU,
  DEGREE,
  MAINS,
  MAINS_THD,
  fromRms,
  moved,
  random,
  synthesise,
  withTones,
  sixPulse,
  samplesOf,
  circuit,
  sampled,
  sine,
  mains,
  square,
  threePhases,
  levelAt,
  between,
  blocksOf,
  estimatesOf,
  framesOf,
  metricsOf,
  harmonicErrors,
  errorsOf,
  settlingMs,
  worstAfter,
  lockedShare,
  near,
  atMost,
  assertPlainJson,
};
