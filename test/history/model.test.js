// A real history, with its processes and its file, against a plain model in memory.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { DAY, HOUR, MINUTE, SLOT, eventAt, newFile, startHistory, windowAt } = require('../support/history');
const { near } = require('../support/signals');

const NOW = SLOT * Math.floor(Date.now() / SLOT);
const PERIOD = { from: NOW - 40 * DAY, to: NOW + 2 * DAY };
const ORIGINS = { now: NOW - HOUR, lastMonth: NOW - 30 * DAY, ahead: NOW + 20 * HOUR, future: NOW + 9 * DAY, unset: 0 };
const REFUSED = ['future', 'unset'];
const STREAMS = ['hall', 'supermarket', 'database is locked'];
const BAD_QUERIES = [
  { kind: 'trend', quantity: 'corrupt' },
  { kind: 'trend', quantity: 'SQLITE_FULL' },
  { kind: 'event', time: 1 },
  { kind: 'alarms', format: 'csv' },
  { kind: 'no such table' },
];

const stream = fc.constantFrom(...STREAMS);
const place = {
  stream,
  origin: fc.constantFrom('now', 'now', 'now', ...Object.keys(ORIGINS)),
  minute: fc.nat(25),
};
const step = (weight, type, fields = {}) => ({ weight, arbitrary: fc.record({ type: fc.constant(type), ...fields }) });
const STEP = fc.oneof(
  step(30, 'window', {
    ...place,
    rms: fc.integer({ min: 200, max: 250 }),
    watts: fc.nat(6000),
    phases: fc.constantFrom(1, 3),
  }),
  step(12, 'event', { ...place, duration: fc.constantFrom(null, 40, 300) }),
  step(5, 'compare', { stream }),
  step(3, 'badQuery', { stream, query: fc.constantFrom(...BAD_QUERIES) }),
  step(1, 'abandon', { stream }),
  step(1, 'deploy'),
);

/** The first window of each minute stands. An event replaces its notice. */
class Model {
  windows = [];
  events = [];
  lost = { window: 0, event: 0, 'event notice': 0 };

  window(window) {
    const isRepeat = this.windows.some(({ stream, time }) => stream === window.stream && time === window.time);
    if (isRepeat || REFUSED.includes(window.origin)) this.lost.window++;
    else this.windows.push(window);
  }

  event(event) {
    const known = this.events.find(({ stream, time }) => stream === event.stream && time === event.time);
    if (REFUSED.includes(event.origin)) this.lost[event.duration ? 'event' : 'event notice']++;
    else if (!known) this.events.push(event);
    else if (known.duration && event.duration) this.lost.event++;
    else known.duration ??= event.duration;
  }
}

const oldestFirst = (list, name) => list.filter(({ stream }) => stream === name).sort((a, b) => a.time - b.time);

async function compare(history, model, name) {
  const ask = (query) => history.query({ ...PERIOD, ...query }, name);
  const windows = oldestFirst(model.windows, name);
  for (const [channel, phases] of Object.entries({ u1: 1, u3: 3 })) {
    const having = windows.filter((window) => window.phases >= phases);
    if (!having.length) continue;
    const points = await ask({ kind: 'trend', channel, points: 100_000 });
    assert.deepEqual(
      points.map(({ time, mean }) => [time, mean]),
      having.map(({ time, rms }) => [time, rms]),
    );
    const [whole] = await ask({ kind: 'trend', channel, points: 1 });
    const levels = having.map(({ rms }) => rms);
    assert.deepEqual([whole.minimum, whole.maximum], [Math.min(...levels), Math.max(...levels)]);
  }
  const [energy] = await ask({ kind: 'trend', quantity: 'imported', points: 1 });
  near(energy?.mean ?? 0, windows.reduce((total, { watts }) => total + watts, 0) / 60, 0.02);
  assert.deepEqual(
    (await ask({ kind: 'events' })).map(({ time, duration }) => [time, duration]),
    oldestFirst(model.events, name).map(({ time, duration }) => [time, duration]),
  );
  const streams = await ask({ kind: 'streams' });
  assert.deepEqual(
    streams.map((summary) => summary.name),
    [...new Set([...model.windows, ...model.events].map(({ stream }) => stream))].sort(),
  );
  assert.equal(
    streams.find((summary) => summary.name === name)?.to ?? null,
    windows.length ? windows.at(-1).time + MINUTE : null,
  );
}

/** Each warning has the total for its reason, so the last one for each reason counts. */
function addLosses(totals, warnings) {
  for (const text of new Map(warnings.map((warning) => [warning.split('". ')[1], warning])).values())
    for (const [, count, noun] of text.matchAll(/(\d+) (window|event notice|event)/g)) totals[noun] += Number(count);
}

describe('the history, driven at random', function () {
  this.timeout(90_000);

  it('answers as a plain model does, and tells each loss', () =>
    fc.assert(
      fc.asyncProperty(fc.array(STEP, { minLength: 180, maxLength: 180 }), async (steps) => {
        const settings = { file: newFile(), keepDays: 3000 };
        const [model, told] = [new Model(), { window: 0, event: 0, 'event notice': 0 }];
        let history = startHistory(settings);
        const actions = {
          window(window) {
            const { stream, time, rms, watts, phases } = window;
            history.store(stream, windowAt(time, MINUTE, { u: { rms }, watts, phases }));
            model.window(window);
          },
          event(event) {
            history.store(event.stream, eventAt(event.time, 'dip', event.duration, 50));
            model.event(event);
          },
          compare: ({ stream }) => compare(history, model, stream),
          badQuery: ({ stream, query }) => assert.rejects(async () => history.query(query, stream)),
          abandon: ({ stream }) =>
            void history.query({ kind: 'report', ...PERIOD }, stream, AbortSignal.timeout(5)).catch(() => {}),
          async deploy() {
            await history.close();
            assert.deepEqual(history.faults, []);
            addLosses(told, history.told);
            assert.deepEqual(told, model.lost);
            history = startHistory(settings);
          },
        };
        try {
          for (const one of [...steps, { type: 'deploy' }, ...STREAMS.map((stream) => ({ type: 'compare', stream }))]) {
            await actions[one.type]({ ...one, time: ORIGINS[one.origin] + one.minute * MINUTE });
            history.tick();
          }
        } finally {
          await history.close();
        }
      }),
      { numRuns: 1, endOnFailure: true },
    ));
});
