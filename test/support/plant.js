// The Instrument example in a real Node-RED, fed with meters whose signals are known.
const example = require('../../examples/Instrument/01 - Instrument.json');
const { mains, sampled, sine, threePhases } = require('./signals');
const { sleep } = require('./waiting');

const SAMPLE_RATE = 6400;
const BLOCK_MS = 200;

/** The example from its bank on, which takes what is injected. `without` are types of node to leave out. */
function instrumentFlow(...without) {
  const dropped = ['msogi-meter', 'mqtt-broker', 'mqtt in', 'mqtt out', ...without];
  const kept = example.filter(({ type }) => !dropped.includes(type));
  const exists = (id) => kept.some((node) => node.id === id);
  return kept.map((node) => ({
    ...node,
    ...(node.type === 'msogi-bank' && { id: 'n0' }),
    ...(node.wires && { wires: node.wires.map((ids) => ids.filter(exists)) }),
  }));
}

/** 10 A that lag by 30°. */
const load = (cycles) => sine(10, cycles - 1 / 12);
/** Three phases of 230 V with 5 % THD, unless `voltage` or `current` say otherwise. They take the cycles and the phase. */
const supply =
  ({ voltage = mains, current = load } = {}) =>
  (seconds) => ({
    ...threePhases(50 * seconds, voltage),
    ...threePhases(50 * seconds, current, 'i'),
  });

/** Whole cycles of `at(seconds)`, so that the block can be repeated. */
const blockOf = (at, seconds = BLOCK_MS / 1000) => sampled(at, { sampleRate: SAMPLE_RATE, seconds });

/** Repeats the blocks in `meters`, a Map by topic that may change. It waits for a busy Node-RED. Gives the function that stops it. */
function runMeters(red, meters) {
  let running = true;
  async function run() {
    for (let time = Date.now(); running; time += BLOCK_MS) {
      for (const [topic, block] of meters) await red.inject({ topic, payload: { ...block, time } });
      // It catches up after a delay, as a real meter does. The view would otherwise find it behind.
      await sleep(Math.max(0, time + BLOCK_MS - Date.now()));
    }
  }
  const ended = run();
  return () => ((running = false), ended);
}

module.exports = { instrumentFlow, load, supply, blockOf, runMeters };
