const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const {
  appendFileSync,
  copyFileSync,
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} = require('node:fs');
const { dirname, join } = require('node:path');
const Sqlite = require('libsql');
const { Database } = require('../../dist/src/history/store/database');
const { DAY, MINUTE, SLOT, START, newFile, openHistory, windowAt, windows } = require('../support/history');
const { startNodeRed } = require('../support/node-red');
const { scratchFolder, sleep, until } = require('../support/waiting');
const { ANALYSIS, row } = require('../support/wiring');
const EXAMPLE = require('../../examples/Basics/14 - History and a weekly report.json');

const KEEP = { keepDays: 1e5 };
const VICTIMS = { 'Node-RED': ['red'], 'the history’s process': ['writer'], both: ['writer', 'red'] };

const writerOf = (red) =>
  Number(execFileSync('pgrep', ['-P', `${red.pid}`, '-f', 'writer-main'], { encoding: 'utf8' }));
const hasEnded = (pid) =>
  /^Z?\s*$/.test(spawnSync('ps', ['-o', 'state=', '-p', `${pid}`], { encoding: 'utf8' }).stdout);
const sql = (file, text) => execFileSync('sqlite3', ['-cmd', '.timeout 9000', file, text], { encoding: 'utf8' }).trim();

function largeEvent() {
  const waveform = { sampleRate: 1e6, channels: { u: Array.from({ length: 2 ** 20 }, (_, k) => Math.sin(k + 0.5)) } };
  return {
    topic: 'a',
    payload: { type: 'dip', time: Date.UTC(2025, 0, 6), duration: 1, percent: 1, channels: [], waveform },
  };
}

async function kill(red, victims) {
  const pids = { red: red.pid, writer: writerOf(red) };
  for (const name of victims) process.kill(pids[name], 'SIGKILL');
  await until(() => [...victims, 'writer'].every((name) => hasEnded(pids[name])));
  if (victims.includes('red')) await red.ended;
}

describe('the history in Node-RED', () => {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((red) => red.stop())));

  async function start(flows) {
    const red = await startNodeRed();
    running.push(red);
    await red.deploy(flows);
    return red;
  }
  const historyFlow = (file) => row([['history', { file, ...KEEP }]], 'probe');
  /** The history, and beside it a live analysis that reports to `second`. */
  const withAnalysis = (file) => [
    ...historyFlow(file),
    { id: 'source', z: 'tab', type: 'msogi-source', wires: [['fll']] },
    { id: 'fll', z: 'tab', type: 'msogi-fll', wires: [['metrics']] },
    { id: 'metrics', z: 'tab', type: 'msogi-metrics', wires: [['n0', 'second']] },
  ];
  async function feed(red, payloads) {
    for (const payload of payloads) await red.inject({ topic: 'a', payload });
  }
  async function slotCount(red) {
    red.out.length = 0;
    await red.inject({ topic: 'a', query: { kind: 'trend', from: START, to: START + 10 * DAY, points: 1440 } });
    return (await until(() => red.out[0])).payload.length;
  }
  async function assertOneErrorAndRunning(red, error) {
    await until(() => red.errors.length);
    red.second.length = 0;
    await until(() => red.second.length > 10 && red.status.n0.text === 'not storing: see log');
    assert.equal(red.errors.length, 1, red.errors.join('\n'));
    assert.match(red.errors[0], error);
  }

  it('loses at most a minute to kill -9 of Node-RED, of its own process, or of both', async () => {
    const cases = Object.entries(VICTIMS).map(async ([what, victims]) => {
      const file = newFile();
      const red = await start(row([['source', { sampleRate: 2000 }], ...ANALYSIS, ['history', { file }]], 'probe'));
      await sleep(62_000 + 10_000 * Math.random());
      const killedMs = Date.now();
      await kill(red, victims);
      const newestMs = () => Number(sql(file, 'SELECT max(until_ms) FROM slots'));
      assert.ok(newestMs() > killedMs - MINUTE, what);
      if (victims.includes('red')) return;
      await until(() => red.errors.length);
      // The status still says "recording" from before. The error shows for 3 s, and the new process starts meanwhile.
      await until(() => red.status.n4.text !== 'recording');
      await until(() => red.status.n4.text === 'recording');
      await red.stop();
      assert.deepEqual([red.errors.length, newestMs() > killedMs], [1, true]);
    });
    await Promise.all(cases);
  });

  for (const [what, victims] of Object.entries(VICTIMS)) {
    it(`keeps a whole file through kill -9 of ${what} at random moments of heavy writing`, async () => {
      const file = newFile();
      const stored = () => Number(sql(file, 'SELECT count(*) FROM slots'));
      for (let round = 0, count = 0; round < 3; round++) {
        // The large event makes the history write often.
        const func = `const n = context.get('n') ?? ${count}, one = ${JSON.stringify(windowAt(0, SLOT))};
          context.set('n', n + 300);
          const waveform = { sampleRate: 1e6, channels: { u: new Array(2 ** 19).fill(0.5) } };
          const ballast = { type: 'dip', time: ${START}, duration: 1, percent: 1, channels: [], waveform };
          const payloads = Array.from({ length: 300 }, (_, k) => ({ ...one, time: ${START - 9000 * DAY} + (n + k) * ${SLOT} }));
          return [[...payloads, ballast].map((payload) => ({ payload }))];`;
        const red = await start([
          ...historyFlow(file),
          { id: 'tick', z: 'tab', type: 'inject', repeat: '0.3', props: [], wires: [['many']] },
          { id: 'many', z: 'tab', type: 'function', func, outputs: 1, wires: [['n0']] },
        ]);
        await until(() => existsSync(`${file}-wal`) && (count = stored()) > round * 1000, 120_000);
        await sleep(1500 * Math.random());
        await kill(red, victims);
        await running.pop().stop();
        assert.equal(sql(file, 'PRAGMA integrity_check; PRAGMA foreign_key_check'), 'ok');
        assert.ok(stored() >= count);
        assert.equal(Number(sql(file, 'SELECT count(*) FROM channels')), (count = stored()));
      }
    });
  }

  /** `block` gives the function that ends the fault. */
  async function assertOutlasts(file, error, block) {
    openHistory({ file }).store(windows(5, SLOT)).close();
    const red = await start(withAnalysis(file));
    assert.equal(await slotCount(red), 5);
    const unblock = block(red);
    await feed(
      red,
      windows(3000, MINUTE, () => ({ u: { highest: 5 } }), START + DAY),
    );
    // So many bytes are written at once, with no wait for the minute.
    for (let n = 0; n < 3; n++) await red.inject(largeEvent);
    await assertOneErrorAndRunning(red, error);
    assert.equal(await slotCount(red), 305);
    unblock();
    await red.deploy(historyFlow(file));
    assert.deepEqual([await slotCount(red), sql(file, 'PRAGMA integrity_check')], [305, 'ok']);
  }

  it('outlasts a full disk, and then writes what was waiting', async function () {
    const folder = scratchFolder();
    if (spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=20m', 'tmpfs', folder]).status !== 0) this.skip();
    const filler = join(folder, 'filler');
    try {
      await assertOutlasts(join(folder, 'a.db'), /the disk is full/, () => {
        assert.throws(() => appendFileSync(filler, Buffer.alloc(21e6)), /ENOSPC/);
        return () => rmSync(filler);
      });
    } finally {
      execFileSync('umount', ['--lazy', folder]);
    }
  });

  it('outlasts a limit on the file’s size', () =>
    assertOutlasts(newFile(), /disk may be full/, (red) => {
      const limit = (bytes) => execFileSync('prlimit', [`--pid=${writerOf(red)}`, `--fsize=${bytes}:`]);
      limit(200_000);
      return () => limit('unlimited');
    }));

  it('outlasts a lock by another program', () => {
    const file = newFile();
    return assertOutlasts(file, /locked by another program/, () => {
      const other = new Sqlite(file, { timeout: 5000 });
      other.exec('BEGIN IMMEDIATE');
      return () => other.exec('ROLLBACK');
    });
  });

  it('lets the flow run on beside a file that is no database', async () => {
    const [file, text] = [newFile(), 'My notes.\n'.repeat(50)];
    writeFileSync(file, text);
    await assertOneErrorAndRunning(await start(withAnalysis(file)), /no database/);
    await running.pop().stop();
    assert.deepEqual([readFileSync(file, 'utf8'), readdirSync(dirname(file)).length], [text, 1]);
  });

  it('tells a question of damage in a file that is too large to check at the start, and records on', async () => {
    const file = newFile();
    openHistory({ file }).store(windows(500, SLOT)).close();
    sql(file, 'CREATE TABLE padding AS SELECT zeroblob(65e6); PRAGMA wal_checkpoint(TRUNCATE)');
    const page = Number(sql(file, "SELECT pageno FROM dbstat WHERE name = 'channels' AND path = '/003/'"));
    writeFileSync(file, readFileSync(file).fill(0xff, 8192 * (page - 1), 8192 * page));
    const red = await start(withAnalysis(file));
    await until(() => red.second.length);
    await red.inject({ topic: 'a', query: { kind: 'report', from: START, to: START + 7 * DAY } });
    await until(() => red.errors.length);
    await running.pop().stop();
    assert.match(red.errors[0], /is damaged/);
    assert.equal(sql(file, 'SELECT name FROM streams ORDER BY name'), 'a\nemulator');
  });

  it('leaves the other nodes working where SQLite cannot load', async () => {
    const { NODE_OPTIONS = '' } = process.env;
    process.env.NODE_OPTIONS = `--require ${JSON.stringify(require.resolve('../support/no-sqlite'))}`;
    const red = await start(withAnalysis(newFile())).finally(() => (process.env.NODE_OPTIONS = NODE_OPTIONS));
    await assertOneErrorAndRunning(red, /SQLite cannot be loaded/);
  });

  it('lets two nodes share a new file', async () => {
    const file = newFile();
    const flows = [...historyFlow(file), { id: 'twin', z: 'tab', type: 'msogi-history', file, ...KEEP, wires: [] }];
    const red = await start([
      ...flows.map((node) => (node.id === 'n0' ? { ...node, id: 'first' } : node)),
      {
        id: 'n0',
        z: 'tab',
        type: 'function',
        func: 'return [msg, { ...msg, topic: "b" }]',
        outputs: 2,
        wires: [['first'], ['twin']],
      },
    ]);
    await feed(red, windows(50, SLOT));
    await running.pop().stop();
    assert.deepEqual([sql(file, 'SELECT count(*) FROM slots GROUP BY stream'), red.errors], ['50\n50', []]);
  });

  it('saves a report in the example', async () => {
    const folder = scratchFolder();
    const flows = JSON.parse(JSON.stringify(EXAMPLE).replace('reports/', `${folder}/`));
    const inject = flows.find(({ type }) => type === 'inject');
    // The report's usual end is the last whole slot, which would leave out this test's few seconds.
    const query = inject.props.find(({ p }) => p === 'query');
    query.v = JSON.stringify({ ...JSON.parse(query.v), to: Date.now() + SLOT });
    const red = await start(flows);
    await until(() => red.status[inject.wires[0][0]]?.text === 'recording');
    await fetch(`${red.url}/inject/${inject.id}`, { method: 'POST' });
    const name = await until(() => readdirSync(folder)[0]);
    const html = await until(() => /.*<\/html>/s.exec(readFileSync(join(folder, name), 'utf8'))?.[0]);
    assert.match(name, /^week-to-\d{4}-\d\d-\d\d\.html$/);
    assert.ok(html.includes('EN 50160:2010 report: emulator') && html.includes('Within, L3'));
    assert.deepEqual(red.logs, []);
  });
});

describe('the history’s file', () => {
  it('answers the manual’s examples', () => {
    const file = join(scratchFolder(), 'msogi-history.db');
    copyFileSync(join(__dirname, '../fixtures/history-version-1.db'), file);
    const manual = readFileSync(join(__dirname, '../../docs/history-file.md'), 'utf8');
    const python = (code) => execFileSync('python3', ['-c', code], { cwd: dirname(file), encoding: 'utf8' }).trim();
    assert.deepEqual(
      [...manual.matchAll(/```(sql|python)\n(.*?)```/gs)].map(([, kind, code]) =>
        kind === 'sql' ? sql(file, code) : python(code),
      ),
      ['a|u1|2025-01-06|230|230', 'a|2025-01|0.1', `${START} 4.0`],
    );
  });

  it('grows by little more than its data, while old minutes are deleted', () => {
    const history = openHistory();
    const sizes = [0, 1].map((half) => {
      for (const window of windows(2000, MINUTE, () => ({ phases: 3 }), START + half * 2000 * MINUTE))
        history.store([window]);
      return Database.forReading(history.file).usedBytes;
    });
    // Each of 200 slots has 200 bytes, and three channels with 49 orders of 6 bytes and 130 bytes besides.
    assert.ok(sizes[1] - sizes[0] < 1.25 * 200 * (200 + 3 * (294 + 130)), `${sizes}`);
  });
});
