// A history in the test's own process, and metrics with known values to feed it.
const { join } = require('node:path');
const { packEntry } = require('../../dist/src/history/entry');
const { History } = require('../../dist/src/history/history');
const { Intake } = require('../../dist/src/history/intake');
const { Losses } = require('../../dist/src/history/losses');
const { readQuery } = require('../../dist/src/history/query');
const { Reader } = require('../../dist/src/history/reader');
const { Writer } = require('../../dist/src/history/writer');
const { scratchFolder } = require('./waiting');

const [MINUTE, SLOT, HOUR, DAY] = [60_000, 600_000, 3_600_000, 86_400_000];
/** A Monday. */
const START = Date.UTC(2025, 0, 6);

const newFile = () => join(scratchFolder(), 'history.db');

/** `levels` has the orders in % of the fundamental. */
function channelWith(unit, { rms, levels = {}, highest = 50, ...rest }) {
  const harmonics = Array.from({ length: highest }, (_, i) => {
    const percent = i ? (levels[i + 1] ?? 0) : 100;
    return { order: i + 1, rms: (rms * percent) / 100, percent };
  });
  return { unit, rms, fundamental: rms, thd: Math.hypot(...Object.values(levels)), harmonics, ...rest };
}

/** One window. `u` and `i` describe every phase, and `null` leaves them out. */
function windowAt(time, duration, { u = {}, i = null, phases = 1, flags = [], unbalance, watts, ...rest } = {}) {
  const channels = {};
  for (let n = 1; n <= phases; n++) {
    if (u) channels[`u${n}`] = channelWith('V', { rms: 230, ...u });
    if (i) channels[`i${n}`] = channelWith('A', i);
  }
  const total = { active: watts, reactive: watts / 2, apparent: Math.abs(watts), powerFactor: 1 };
  return {
    ...{ time, duration, frequency: 50, state: 'locked', flagged: flags.length > 0, flags, channels },
    ...(unbalance !== undefined && { sequences: { voltage: { unbalance } } }),
    ...(watts !== undefined && { power: { phases: [], total } }),
    ...rest,
  };
}

/** Windows end to end. `valuesAt` gets each one's number, and `null` from it leaves a hole. */
const windows = (count, duration, valuesAt = () => ({}), from = START) =>
  Array.from({ length: count }, (_, n) => [n, valuesAt(n)])
    .filter(([, values]) => values !== null)
    .map(([n, values]) => windowAt(from + n * duration, duration, values));

const flickerAt = (time, pst, flagged = false) => ({ time, duration: SLOT, flagged, channels: { u1: { pst } } });
const eventAt = (time, type, duration, percent, rest) => ({ type, time, duration, percent, channels: ['u1'], ...rest });

function openHistory(settings = {}) {
  const [file, faults, warnings, unsaved] = [settings.file ?? newFile(), new Set(), [], []];
  const [intake, reader, losses] = [new Intake(), new Reader(file), new Losses((text) => warnings.push(text))];
  const writer = new Writer({ keepDays: 1e5, maxSize: 2000, ...settings, file }, (reply) => {
    if (reply.fault) return faults.add(reply.fault.message);
    unsaved.splice(0, reply.count);
    losses.add('repeat', reply.repeats);
    losses.add('refused', reply.refused);
    losses.report(0);
    if (reply.isFull) warnings.push('The file has reached maxSize.');
  });
  const history = {
    ...{ file, warnings, writer },
    get faults() {
      return [...faults];
    },
    add(payloads, stream = 'a') {
      for (const payload of payloads) {
        const entry = intake.entryOf(stream, payload);
        if (!entry) continue;
        unsaved.push(packEntry(stream, entry));
        writer.add(unsaved.slice(-1));
      }
      return history;
    },
    store(payloads, stream) {
      history.add(payloads, stream).writer.commit();
      return history;
    },
    close: () => writer.close(),
    ask: (query, stream = 'a') =>
      reader.answer({ stream, query: readQuery({ from: START, to: START + DAY, ...query }), unsaved }),
    trend: (quantity, query, stream) => history.ask({ kind: 'trend', quantity, points: 144, ...query }, stream),
  };
  return history;
}

/** A history with its two processes, as a node has it. */
function startHistory(settings = {}, others = []) {
  const [faults, losses] = [[], []];
  const listener = { fault: (text) => faults.push(text), full() {}, lost: (text) => losses.push(text) };
  const history = new History({ keepDays: 1e5, maxSize: 2000, file: newFile(), ...settings }, listener, others);
  const query = (rest, stream = 'a', gone) =>
    history.ask(stream, readQuery({ from: START, to: START + DAY, ...rest }), gone);
  return Object.assign(history, { faults, told: losses, query });
}

/** Runs `work` while the host's date is `timeMs`. */
function atDate(timeMs, work) {
  const realNow = Date.now;
  Date.now = () => timeMs;
  try {
    return work();
  } finally {
    Date.now = realNow;
  }
}

module.exports = {
  MINUTE,
  SLOT,
  HOUR,
  DAY,
  START,
  newFile,
  windowAt,
  windows,
  flickerAt,
  eventAt,
  openHistory,
  startHistory,
  atDate,
};
