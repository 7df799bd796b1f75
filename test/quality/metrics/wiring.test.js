const assert = require('node:assert/strict');
const { blocksOf, mains, metricsOf, random, sampled, sine, threePhases } = require('../../support/signals');

const CAUSES = {
  bias: /DC part in (.*?), probably a converter's bias.*?offset to auto/g,
  clipped: /peaks of (.*?) are flat/g,
  reversed: /power in (.*?) flows backwards.*?scale negative/g,
  mispaired: /The currents? (.*?) (?:is|are) far out of phase.*?settings voltages and currents/g,
  inverted: /voltage (\S*) lies midway/g,
  swapped: /()voltages have a negative sequence.*?setting voltages/g,
};

/** What the last window's note blames, such as "reversed i2". `at` takes cycles. */
function causesOf(at, options, seconds = 0.7) {
  const signal = sampled((t) => at(50 * t), { sampleRate: 3200, seconds });
  const { note = '', flagged } = metricsOf(blocksOf(signal), options).at(-1);
  assert.equal(flagged, false);
  return Object.entries(CAUSES).flatMap(([cause, pattern]) =>
    [...note.matchAll(pattern)].map(([, names]) => `${cause} ${names.replaceAll('"', '')}`.trim()),
  );
}

const lagging = (degrees) => (cycles) => sine(10, cycles - degrees / 360);
const onePhase = (current) => (cycles) => ({ u: mains(cycles), i: current(cycles) });
const grid = (current, voltage) => (cycles) => ({
  ...threePhases(cycles, voltage),
  ...threePhases(cycles, current, 'i'),
});
const swapping = (wave) => (cycles, phase) => wave(cycles + [0, -1 / 3, 1 / 3][phase - 1]);
const invertingSecond = (wave) => (cycles, phase) => (phase === 2 ? -1 : 1) * wave(cycles);
const noise = random(1).gauss;

describe('the wiring check', () => {
  const FAULTY = {
    'a bias in both channels': [(c) => ({ u: 512 + mains(c), i: 20 + sine(5, c) }), ['bias u, i']],
    'a bias on an idle clamp': [onePhase(() => 20 + 0.01 * noise()), ['bias i']],
    'one clipped peak in noise': [(c) => Math.min(300, mains(c) + noise()), ['clipped u']],
    'a clipped current': [onePhase((c) => Math.max(-12, Math.min(12, sine(10, c)))), ['clipped i']],
    'a reversed clamp': [onePhase(lagging(180 + 25)), ['reversed i']],
    'one reversed clamp on an idling motor': [grid(invertingSecond(lagging(80))), ['reversed i2']],
    'three reversed clamps at once': [grid(lagging(180 + 25)), ['reversed i1, i2, i3']],
    'a clamp on the next phase': [onePhase(lagging(120 + 10)), ['mispaired i']],
    'two clamps swapped': [grid(swapping(lagging(35))), ['mispaired i2, i3']],
    'two phases swapped with their clamps': [grid(swapping(lagging(20)), swapping(mains)), ['swapped']],
    'one inverted voltage': [grid(lagging(20), invertingSecond(mains)), ['inverted u2']],
  };
  for (const [name, [at, causes]] of Object.entries(FAULTY))
    it(`names ${name}`, () => assert.deepEqual(causesOf(at), causes));

  it('names an inverted voltage when the neutral is listed after the phases', () => {
    const at = (cycles) => ({ ...threePhases(cycles, invertingSecond(mains)), un: sine(2, cycles) });
    assert.deepEqual(causesOf(at, { voltages: 'u1, u2, u3, un' }), ['inverted u2']);
  });

  const HEALTHY = {
    'an idling motor': grid(lagging(85)),
    'a capacitor bank': grid(lagging(-89)),
    'a house on standby': onePhase(lagging(-75)),
    'a half-wave rectifier': onePhase((c) => Math.max(0, sine(10, c))),
    'a power supply’s pulses': onePhase((c) => 50 * Math.sign(sine(1, c)) * Math.max(0, Math.abs(sine(1, c)) - 1.25)),
    'a flat-topped voltage': (c) => sine(230, c) + sine(11.5, 3 * c) - sine(6.9, 5 * c),
    'a coarse converter': (c) => ({ u: 3 * Math.round(mains(c) / 3), i: Math.round(sine(3, c)) }),
    'hum on an idle clamp': onePhase((c) => sine(0.003, c + 0.4) + 0.001 * noise()),
    'DC that a switching leaves': onePhase((c) => sine(10, c) + (c > 15 ? 14 : 0)),
  };
  for (const [name, at] of Object.entries(HEALTHY))
    it(`finds nothing in ${name}`, () => assert.deepEqual(causesOf(at), []));

  it('lets a generator’s current have any angle, and still finds its bias', () => {
    for (const degrees of [100, 180, -100])
      assert.deepEqual(causesOf(onePhase(lagging(degrees)), { generation: true }), []);
    assert.deepEqual(
      causesOf(
        onePhase((c) => 20 - sine(5, c)),
        { generation: true },
      ),
      ['bias i'],
    );
  });
});
