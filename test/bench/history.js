// The history's size, writes and speed. It needs 4 GB in the temporary folder, and Linux for the bytes written.
const { existsSync, mkdtempSync, readFileSync, rmSync, statSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { History } = require('../../dist/src/history/history');
const { packEntry } = require('../../dist/src/history/entry');
const { STREAMS_QUERY, readQuery } = require('../../dist/src/history/query');
const { ShortValues } = require('../../dist/src/quality/quantities/short-values');
const { aggregateOf } = require('../../dist/src/quality/quantities/aggregate');
const { Database } = require('../../dist/src/history/store/database');
const { Writer } = require('../../dist/src/history/writer');
const { emulatedPayloads } = require('../../dist/src/lab/emulated-week');
const { median, printTable } = require('./timing');

const [MINUTE, SLOT, HOUR, DAY] = [60_000, 600_000, 3_600_000, 86_400_000];
/** The recording ends here, and the copies of it fill the year before. */
const END = Date.UTC(2025, 11, 1, 12);
const LIVE_MS = 3 * HOUR;
const COMMIT_MS = 55_000;
const LISTENER = { fault: (text) => text && console.error(text), full() {}, lost: console.error };

const bytesWritten = () =>
  existsSync('/proc/self/io') ? Number(/wchar: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))[1]) : NaN;

/** A window whose every number is moved at random, so that none is short or repeats. */
function restless(aggregate, shortValues, time, duration) {
  const move = (value, share) => value * Math.exp(share * (Math.random() - 0.5));
  const moved = (values, share) =>
    Object.fromEntries(Object.entries(values).map(([name, [, mean]]) => [name, new Array(3).fill(move(mean, share))]));
  const flat = (mean) => ({ minimum: mean, mean, maximum: mean });
  const channels = aggregate.channels.map((channel) => ({
    ...channel,
    values: moved(channel.values, 0.02),
    harmonics: flat(channel.harmonics.mean.map((level) => move(level, 0.5))),
  }));
  const times = { startMs: time, untilMs: time + duration, measuredMs: duration };
  const whole = { ...aggregate, ...times, values: moved(aggregate.values, 0.002), channels };
  return { kind: 'window', timeMs: time, aggregate: whole, shortValues: shortValues.push(whole) };
}

/** The window with a neutral current too, which has the spectra of a phase and no power. */
function withNeutral(metrics) {
  return { ...metrics, channels: { ...metrics.channels, in: metrics.channels.i1 } };
}

/** Fills the minutes of a day, and then records 3 s windows with a write every 55 s. Gives the bytes written a day. */
function record(writer, streams, clock, hasNeutral) {
  const week = [...emulatedPayloads(END - 7 * DAY, END)];
  const windows = week
    .filter((own) => own.power && !own.flagged)
    .map((own) => aggregateOf(hasNeutral ? withNeutral(own) : own));
  const flicker = week.find((own) => own.lamp);
  const shortValues = new Map(streams.map((stream) => [stream, new ShortValues()]));
  const add = (stream, entry) => writer.add([packEntry(stream, entry)]);
  function run(fromMs, toMs, duration, commitMs) {
    for (let time = fromMs, dueMs = fromMs + commitMs; time < toMs; time += duration) {
      clock.nowMs = time + duration;
      for (const stream of streams) {
        add(
          stream,
          restless(windows[Math.floor(time / SLOT) % windows.length], shortValues.get(stream), time, duration),
        );
        if (time % SLOT === 0) add(stream, { kind: 'flicker', timeMs: time, flicker: { ...flicker, time } });
      }
      if (clock.nowMs < dueMs) continue;
      dueMs += commitMs;
      writer.commit();
    }
    writer.commit();
    return bytesWritten();
  }
  const startMs = END - LIVE_MS;
  run(startMs - 27 * HOUR, startMs - HOUR, MINUTE, HOUR);
  const [before, after] = [run(startMs - HOUR, startMs, 3000, SLOT), run(startMs, END, 3000, COMMIT_MS)];
  const dip = week.findLast((own) => own.waveform);
  for (const stream of streams)
    for (let n = 0; n < 100; n++)
      add(stream, { kind: 'event', timeMs: END, event: { ...dip, time: END - (n + 0.5) * 3.65 * DAY } });
  writer.commit();
  return ((after - before) * DAY) / LIVE_MS;
}

/** Repeats the 3 s recording's rows backwards, until there is a year. */
function fillYear(database) {
  const live = `start_ms >= ${END - LIVE_MS}`;
  database.exec(`PRAGMA synchronous = OFF; DELETE FROM slots WHERE NOT ${live}; DELETE FROM flicker WHERE NOT ${live};
    CREATE TEMP TABLE s AS SELECT * FROM slots; CREATE TEMP TABLE c AS SELECT * FROM channels;
    CREATE TEMP TABLE f AS SELECT * FROM flicker; CREATE TEMP TABLE d AS SELECT * FROM days;
    DELETE FROM slots; DELETE FROM flicker; DELETE FROM days`);
  const ids = database.number('SELECT max(id) FROM s');
  for (let n = 0, backMs = 365 * DAY - LIVE_MS; backMs >= 0; n++, backMs -= LIVE_MS)
    database.exec(`BEGIN; INSERT INTO slots SELECT id + ${n * ids}, stream, start_ms - ${backMs}, until_ms - ${backMs},
        written_ms - ${backMs}, measured_ms, flagged_ms, flags, quantities, energy, frequencies, installation FROM s;
      INSERT INTO channels SELECT slot + ${n * ids}, name, unit, role, quantities, harmonics, interharmonics, conductor FROM c;
      INSERT INTO flicker SELECT stream, start_ms - ${backMs}, channel, duration_ms, flagged, pst, plt, pinst_max FROM f;
      INSERT INTO days SELECT stream, start_ms - ${backMs}, channel, until_ms - ${backMs}, 28800, tails FROM d
        WHERE ${backMs % DAY} = 0; COMMIT`);
}

/** The milliseconds of the first answer of a new process, and the median of five other weeks. */
async function timesOf(settings, query) {
  const history = new History(settings, LISTENER);
  await history.ask('', STREAMS_QUERY);
  const times = [];
  for (let n = 0; n < 6; n++) {
    const startedMs = performance.now();
    await history.ask('meter 0', readQuery({ ...query, to: END - 50 * n * DAY }));
    times.push(performance.now() - startedMs);
  }
  await history.close();
  return `${times[0].toFixed(0)}, ${median(times.slice(1)).toFixed(0)}`;
}

async function measure(meters, hasNeutral, file) {
  const settings = { file, keepDays: 1e5, maxSize: 1e5 };
  const [realNow, clock] = [Date.now, { nowMs: END }];
  Date.now = () => clock.nowMs;
  const writer = new Writer(settings, ({ fault }) => LISTENER.fault(fault?.message));
  const daily = record(
    writer,
    Array.from({ length: meters }, (_, i) => `meter ${i}`),
    clock,
    hasNeutral,
  );
  fillYear(Database.forWriting(file));
  writer.close();
  Date.now = realNow;
  return [
    hasNeutral ? `${meters}, with a neutral current` : meters,
    ...[statSync(file).size, daily].map((bytes) => Number((bytes / 1e6).toPrecision(3))),
    await timesOf(settings, { kind: 'trend', quantity: 'h5' }),
    await timesOf(settings, { kind: 'report' }),
    await timesOf(settings, { kind: 'report', standard: 'IEEE 519', demandCurrent: 120 }),
  ];
}

module.exports = async () => {
  const rows = [];
  for (const [meters, hasNeutral] of [[1], [1, true], [10]]) {
    const folder = mkdtempSync(join(tmpdir(), 'msogi-bench-'));
    rows.push(
      await measure(meters, hasNeutral, join(folder, 'year.db')).finally(() => rmSync(folder, { recursive: true })),
    );
  }
  printTable(
    'History: three-phase meters. The times are for a week: the first answer, and the median of five more.',
    ['Meters', 'A year, MB', 'Written a day, MB', 'Trend, ms', 'EN 50160, ms', 'IEEE 519, ms'],
    rows,
  );
};
