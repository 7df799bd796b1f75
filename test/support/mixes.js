// Random mixes of all that troubles a bank, for the promise that `locked` and `settled` make.
const { MAINS, TAU, errorsOf, random, sixPulse, synthesise, withTones } = require('./signals');

/** A tone of up to 10 %, 8 Hz or more from every order. */
function toneFrom(next, frequency) {
  const order = Math.floor(next() * (next() < 0.5 ? 3 : 25));
  return [order * frequency + 8 + next() * (frequency - 16), 10 ** (-1 - 2 * next() ** 2), TAU * next()];
}

/** The worst harmonic's error in any frame that is locked and settled, from 100 ms on. NaN if there is none. */
function worstWhileLocked(seed, ms = 1600) {
  const next = random(seed);
  const [frequency, sampleRate] = [(next() < 0.7 ? 49.5 : 59.5) + next(), next() < 0.5 ? 6400 : 10_000];
  const spectrum = next() < 0.3 ? sixPulse((50 * sampleRate) / frequency) : MAINS;
  const plain = synthesise([{ frequency, spectrum }], { ms, sampleRate, noise: 2.3 * next() ** 3, seed });
  const [depth, flickerHz] = [next() < 0.5 ? 0 : 0.03 * next(), 1 + 14 * next()];
  plain.truth.forEach((truth, k) => {
    const scale = 1 + depth * Math.sin((TAU * flickerHz * k) / sampleRate);
    plain.channels.u[k] *= scale;
    truth.spectrum = spectrum.map(([order, peak, phase]) => [order, scale * peak, phase]);
  });
  const tones = Array.from({ length: Math.floor(3 * next()) }, () => toneFrom(next, frequency));
  const trusted = errorsOf(withTones(plain, tones), { bank: { reportInterval: 7 } }).filter(
    ({ time, state, settled }) => time > 100 && state === 'locked' && settled,
  );
  return trusted.length ? Math.max(...trusted.map(({ harmonic }) => harmonic)) : NaN;
}

module.exports = { toneFrom, worstWhileLocked };
