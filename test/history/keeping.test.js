// What was accepted is stored, or its loss is told. No question has any part in that.
const assert = require('node:assert/strict');
const { setMaxListeners } = require('node:events');
const { readFileSync, renameSync, writeFileSync } = require('node:fs');
const Sqlite = require('libsql');
const { packEntry } = require('../../dist/src/history/entry');
const { Intake } = require('../../dist/src/history/intake');
const { Losses } = require('../../dist/src/history/losses');
const { Database } = require('../../dist/src/history/store/database');
const { Snapshot } = require('../../dist/src/history/store/snapshot');
const { StoredStream } = require('../../dist/src/history/store/stream');
const { withClock } = require('../support/clock');
const support = require('../support/history');
const { sampled, sine } = require('../support/signals');
const { until } = require('../support/waiting');

const { DAY, HOUR, MINUTE, SLOT, START, atDate, eventAt, newFile, openHistory, windowAt, windows } = support;

const rowsOf = (file, sql) => new Sqlite(file).prepare(sql).raw().all().flat();
const dip = (n = 0) => eventAt(START + n, 'dip', 20, 50);

describe('the history’s questions', () => {
  it('see what is not yet written, and leave the file as it is', () => {
    const history = openHistory().store(windows(1, SLOT));
    const bytes = () => Buffer.concat([readFileSync(history.file), readFileSync(`${history.file}-wal`)]);
    const before = bytes();
    history.add([...windows(2, SLOT).slice(1), dip()]);
    assert.deepEqual([history.trend('rms').length, history.ask({ kind: 'events' }).length], [2, 1]);
    assert.ok(bytes().equals(before));
  });

  it('leave nothing behind that a later one could see', () => {
    const [first, second] = windows(2, MINUTE, () => ({ watts: 60 }));
    const history = openHistory().add([first]);
    assert.equal(history.trend('imported')[0].mean, 1);
    assert.equal(history.store([second]).trend('imported')[0].mean, 2);
  });

  it('take a day’s unwritten 3 s values, and the newest alarms', () => {
    const values = windows(4, 3000);
    const alarms = [1, 2, 3].map((n) => ({ time: START + n, since: START, state: 'raised', exceeded: [] }));
    const history = openHistory()
      .store([...values.slice(0, 2), ...alarms.slice(0, 2)])
      .add([...values.slice(2), alarms[2]]);
    assert.deepEqual(history.ask({ kind: 'alarms', limit: 2 }), alarms.slice(1));
    const [file, preview] = [Database.forReading(history.file), Database.inMemory()];
    const [day] = StoredStream.find(file, 'a').days.between(START, START + DAY);
    StoredStream.open(preview, 'a').days.put({ ...day, count: 4 });
    assert.equal(new Snapshot(file, preview).stream('a').days(START, START + DAY)[0].count, 4);
  });

  it('have a connection that cannot write, and that holds up no write', () => {
    const history = openHistory().store(windows(1, SLOT));
    const reading = Database.forReading(history.file);
    assert.throws(() => reading.run('DELETE FROM slots'), /cannot be opened for writing/);
    reading.transaction('BEGIN', 'ROLLBACK', () => {
      assert.equal(reading.number('SELECT count(*) FROM slots'), 1);
      history.store([dip()]);
    });
    assert.deepEqual([rowsOf(history.file, 'SELECT count(*) FROM events'), history.faults], [[1], []]);
  });

  it('are never taken for a fault of the file, whatever their words', () => {
    const history = openHistory().add(windows(1, SLOT));
    for (const word of ['corrupt', 'database is locked', 'SQLITE_FULL', 'supermarket']) {
      assert.throws(() => history.trend(word), /is not a quantity/);
      assert.throws(() => history.ask({ kind: 'event', time: 1 }, word), /no such event/);
    }
    history.store([]);
    assert.deepEqual([rowsOf(history.file, 'SELECT count(*) FROM slots'), history.faults], [[1], []]);
  });

  it('give the newest events, when an unwritten one replaces two notices', () => {
    const history = openHistory()
      .store([dip(1), eventAt(START + 10, 'dip', null, 80), eventAt(START + 20, 'interruption', null, 3)])
      .add([eventAt(START + 20, 'interruption', 500, 0, { dip: { time: START + 10, duration: 530 } })]);
    assert.deepEqual(
      history.ask({ kind: 'events', limit: 2 }).map(({ type, duration }) => `${type} ${duration}`),
      ['dip 20', 'interruption 500'],
    );
  });

  it('take an event’s line frequency from its waveform if there are no metrics', () => {
    for (const hertz of [50, 60]) {
      const waveform = sampled((t) => ({ u1: sine(t < 0.04 ? 120 : 60, hertz * t) }), { seconds: 0.13 });
      const history = openHistory().store([{ ...dip(), waveform }]);
      assert.equal(history.ask({ kind: 'event', time: START, format: 'comtrade' }).cfg.split('\r\n')[3], `${hertz}`);
    }
  });
});

describe('the history’s rows', () => {
  const threeSeconds = (count, from) => windows(count, 3000, () => ({ u: { highest: 3 } }), from);
  const counted = ({ file }) => [
    ...rowsOf(file, 'SELECT count FROM days'),
    ...rowsOf(file, 'SELECT sum(measured_ms) / 3000 FROM slots'),
  ];

  it('count a day’s repeats once', () => {
    const history = openHistory().store(threeSeconds(40)).store(threeSeconds(60));
    assert.deepEqual(counted(history), [60, 60]);
    assert.match(history.warnings[0], /40 windows \(2.0 min\) of "a". Those times are already recorded/);
  });

  it('go on after one window that is dated ahead, by hours or by minutes', () => {
    for (const aheadMs of [20 * HOUR, 8 * MINUTE]) {
      const history = atDate(START, () => openHistory().store(threeSeconds(1, START + aheadMs)));
      atDate(START + 5 * MINUTE, () => history.store(threeSeconds(100)));
      assert.deepEqual([counted(history), history.warnings], [[101, 101], []]);
    }
  });

  it('take a window that was overtaken by the next', () =>
    assert.deepEqual(counted(openHistory().store(threeSeconds(2).reverse())), [2, 2]));

  it('stay in a file that is moved away, which stops the recording with an error', () => {
    const history = openHistory().store([dip()]);
    renameSync(history.file, `${history.file}.moved`);
    assert.match(history.store([dip(1)]).faults.join(), /moved or replaced/);
    assert.deepEqual(rowsOf(`${history.file}.moved`, 'SELECT count(*) FROM events'), [1]);
  });

  it('are not written in silence to a file that a backup has replaced', () => {
    const history = openHistory().store([dip()]);
    writeFileSync(`${history.file}.copy`, readFileSync(history.file));
    renameSync(`${history.file}.copy`, history.file);
    assert.match(history.store([dip(1)]).faults.join(), /moved or replaced/);
  });

  it('lose only the stream that SQLite refuses', () => {
    const history = openHistory();
    new Sqlite(history.file).exec(
      "CREATE TRIGGER refuse BEFORE INSERT ON events BEGIN SELECT RAISE(ABORT, 'corrupt'); END",
    );
    history.add([...windows(1, SLOT), dip()], 'odd').store(windows(1, SLOT));
    assert.deepEqual([history.ask({ kind: 'streams' }).map(({ name }) => name), history.faults], [['a'], []]);
    assert.match(history.warnings[0], /1 window \(10.0 min\), 1 event of "odd"/);
  });

  describe('of energy', () => {
    /** Windows of 200 ms at 18 kW, which is 1 Wh each. Each is `[place, imported register]`. */
    function importedWith(...registers) {
      const payloads = registers.map(([n, imported]) =>
        windowAt(START + 200 * n, 200, {
          watts: 18_000,
          energy: { imported, exported: 0, reactiveImported: n, reactiveExported: 0 },
        }),
      );
      return openHistory().store(payloads).trend('imported')[0].mean;
    }

    it('follow the registers', () => assert.equal(importedWith([0, 50], [1, 51.5], [2, 52.25]), 3.25));
    it('take the mean power if a register falls or stands', () =>
      assert.equal(importedWith([0, 50], [1, 2], [2, 2]), 3));
    it('leave out what the registers gained in a gap', () => assert.equal(importedWith([0, 50], [9, 59]), 2));

    it('take no gain from a pair of which one fell', () => {
      const at = (n, imported, exported) =>
        windowAt(START + 200 * n, 200, {
          watts: 18_000,
          energy: { imported, exported, reactiveImported: 0, reactiveExported: 0 },
        });
      assert.equal(
        openHistory()
          .store([at(0, 50, 0), at(1, 0, 3)])
          .trend('imported')[0].mean,
        2,
      );
    });
  });
});

describe('the history’s losses', () => {
  it('are told again only if their total has grown', () => {
    const told = [];
    const losses = new Losses((text) => told.push(/\d+ events?/.exec(text)[0]));
    const event = { stream: 'a', noun: 'event', measuredMs: 0 };
    for (const lost of [[event], [], [event], []]) {
      losses.add('old', lost);
      losses.report(0);
    }
    assert.deepEqual(told, ['1 event', '2 events']);
  });
});

describe('the history’s processes', () => {
  const running = [];
  const start = (...settings) => running[running.push(support.startHistory(...settings)) - 1];
  afterEach(() => Promise.all(running.splice(0).map((history) => history.close())));

  it('write everything at a close, while the reading one hangs', async () => {
    const history = start();
    history.store('a', dip());
    await history.query({ kind: 'events' });
    history.questions.child.kill('SIGSTOP');
    const reports = Array.from({ length: 4 }, () => assert.rejects(history.query({ kind: 'report' }), /was closed/));
    history.store('a', dip(1));
    await Promise.all([history.close(), ...reports]);
    assert.deepEqual([rowsOf(history.settings.file, 'SELECT count(*) FROM events'), history.told], [[2], []]);
  });

  it('drop questions whose asker has gone, and answer the next', async () => {
    const [history, asker] = [start(), new AbortController()];
    setMaxListeners(32, asker.signal);
    await history.query({ kind: 'events' });
    history.questions.child.kill('SIGSTOP');
    const abandoned = Array.from({ length: 32 }, () =>
      assert.rejects(history.query({ kind: 'report' }, 'a', asker.signal), /withdrawn/),
    );
    await new Promise(setImmediate);
    asker.abort();
    await Promise.all(abandoned);
    assert.deepEqual(await history.query({ kind: 'events' }), []);
  });

  it('refuse a question while 32 others wait', async () => {
    const history = start();
    const results = await Promise.allSettled(Array.from({ length: 34 }, () => history.query({ kind: 'events' })));
    assert.equal(results.filter(({ value }) => value).length, 33);
    assert.match(results[33].reason.message, /too many queries/);
  });

  it('answer with all of a minute’s unwritten windows', async () => {
    const history = start();
    for (const window of windows(300, 200, () => ({ watts: 18_000 }))) history.store('a', window);
    const [{ mean }] = await history.query({ kind: 'trend', quantity: 'imported', points: 144 });
    assert.equal(mean, 300);
  });

  it('hold 100 MB of windows and 20 MB more of events, and have room again after a write', async () => {
    const history = start();
    const intake = new Intake();
    function add(payload, size) {
      const entry = packEntry('a', intake.entryOf('a', payload));
      return history.writes.add({ ...entry, bytes: Buffer.concat([entry.bytes], size) });
    }
    const [first, second, third] = windows(3, MINUTE);
    assert.deepEqual([add(first, 100e6), add(second), add(dip(), 20e6), add(dip(1))], [true, false, true, false]);
    history.tick();
    assert.match(history.told.join(), /1 window \(.*\), 1 event of "a". The history cannot keep up/);
    await until(() => history.writes.unsaved.length < 2);
    assert.equal(add(third), true);
  });

  it('lose nothing if the writing one is killed during the close', async () => {
    const history = start();
    await history.query({ kind: 'events' });
    const { child } = history.writes;
    child.kill('SIGSTOP');
    history.store('a', dip());
    const closed = history.close();
    await new Promise(setImmediate);
    child.kill('SIGKILL');
    await closed;
    assert.deepEqual([rowsOf(history.settings.file, 'SELECT count(*) FROM events'), history.told], [[1], []]);
  });

  it('lose nothing if the writing one is killed', async () => {
    const history = start();
    history.store('a', dip());
    history.tick();
    await history.query({ kind: 'events' });
    history.writes.child.kill('SIGKILL');
    await until(() => history.faults.length);
    history.store('a', dip(1));
    assert.deepEqual([history.state, (await history.query({ kind: 'events' })).length], ['not-storing', 2]);
    await history.close();
    assert.deepEqual([rowsOf(history.settings.file, 'SELECT count(*) FROM events'), history.told], [[2], []]);
  });

  it('tell of a write that hangs for two minutes', async () => {
    const history = start();
    history.store('a', dip());
    await history.query({ kind: 'events' });
    history.writes.child.kill('SIGSTOP');
    const faultsAfter = [];
    await withClock((advance) => {
      for (const seconds of [110, 20]) {
        for (let n = 0; n < seconds; n++) history.tick(advance(1000));
        faultsAfter.push(history.faults.length);
      }
    });
    history.writes.child.kill('SIGCONT');
    assert.deepEqual([faultsAfter, history.state], [[0, 1], 'not-storing']);
  });

  it('answer with what another node on the file has not yet written', async () => {
    const [file, both] = [newFile(), new Set()];
    const [first, second, elsewhere] = [start({ file }, both), start({ file }, both), start({}, both)];
    [first, second, elsewhere].forEach((history, n) => {
      both.add(history);
      history.store('a', dip(n));
    });
    assert.equal((await first.query({ kind: 'events' })).length, 2);
    await Promise.all([first.close(), second.close()]);
    assert.deepEqual(rowsOf(file, 'SELECT count(*) FROM events'), [2]);
  });

  it('tell how much a file that cannot be used has cost', async () => {
    const file = newFile();
    writeFileSync(file, 'My notes.\n'.repeat(50));
    const history = start({ file });
    history.store('a', dip());
    await assert.rejects(history.query({ kind: 'events' }), /no database/);
    for (const window of windows(3, MINUTE)) history.store('a', window);
    await history.close();
    assert.match(history.told.at(-1), /1 event, 3 windows \(3.0 min\) of "a". The file could not be written/);
  });

  it('tell at a close what could not be written, and what comes after it', async () => {
    const blocker = newFile();
    writeFileSync(blocker, '');
    const history = start({ file: `${blocker}/history.db` });
    history.store('a', dip());
    await history.close();
    history.store('a', dip(1));
    assert.match(history.told.join(), /1 event of "a". The file could not.*1 event of "a". It came after/);
  });

  it('store what was on its way as the close began', async () => {
    const history = start();
    setImmediate(() => history.store('a', dip()));
    await history.close();
    assert.deepEqual(rowsOf(history.settings.file, 'SELECT count(*) FROM events'), [1]);
  });

  it('are in the state "recording" only while data is being kept', () =>
    withClock((advance) => {
      const history = start({ keepDays: 400 });
      const after = (ms, ...times) => {
        advance(ms);
        for (const time of times) history.store('a', windowAt(time, 3000));
        history.tick();
        return history.state;
      };
      assert.deepEqual(
        [after(0), after(1, 0), after(2 * MINUTE), after(1, Date.now(), 3000), after(2 * MINUTE, Date.now() + 2e5)],
        ['waiting', 'not-storing', 'not-storing', 'losing', 'recording'],
      );
      assert.deepEqual(
        [after(14_000), after(2000), after(SLOT, Date.now() + 2 * DAY)],
        ['recording', 'waiting', 'not-storing'],
      );
      assert.deepEqual(
        history.told.map((text) => /(\d) window.*(older|future)/.exec(text).slice(1).join()),
        ['1,older', '2,older', '1,future'],
      );
    }));
});
