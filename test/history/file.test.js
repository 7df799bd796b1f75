const assert = require('node:assert/strict');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const Sqlite = require('libsql');
const { SLOT, START, eventAt, newFile, openHistory, windows } = require('../support/history');
const { near } = require('../support/signals');

function fileWith(bytes) {
  const file = newFile();
  writeFileSync(file, bytes);
  return file;
}
const VERSION_1 = readFileSync(join(__dirname, '../fixtures/history-version-1.db'));
const changed = (change) => {
  const bytes = Buffer.from(VERSION_1);
  change(bytes);
  return bytes;
};

describe('the history’s file', () => {
  // The fixture has 200 windows of 3 s from START, with 230 V, 4 % of order 5, 50.01 Hz and 600 W. Never write it anew.
  it('of version 1 opens whole', () => {
    const history = openHistory({ file: fileWith(VERSION_1) });
    const meanOf = (quantity) => history.trend(quantity)[0].mean;
    assert.deepEqual(['rms', 'h5', 'ih1', 'frequency', 'imported', 'pst'].map(meanOf), [230, 4, 0.5, 50.01, 100, 0.4]);
    assert.equal(history.trend('rms', { points: 1440 }).length, 10);
    const { waveform, ...event } = history.ask({ kind: 'events' })[0];
    assert.deepEqual(
      [event, waveform.channels],
      [eventAt(START + 1000, 'dip', 30, 55, { hasWaveform: true }), { u1: [0, 325, -0.5] }],
    );
    assert.equal(history.ask({ kind: 'alarms' })[0].message, 'High.');
    near(history.ask({ kind: 'report', to: START + SLOT }).criteria[0].value, 0.02, 1e-4);
    assert.deepEqual([history.store(windows(2, SLOT).slice(1)).trend('rms').length, history.faults], [2, []]);
  });

  // The fixture has 400 windows of 3 s from START, with 4 % of order 5. The last 100 have 1800 W, and the others 600 W.
  it('of version 2 opens whole', () => {
    const history = openHistory({ file: fileWith(readFileSync(join(__dirname, '../fixtures/history-version-2.db'))) });
    const { imported, demand } = history.ask({ kind: 'energy' });
    assert.deepEqual([imported, demand.active, demand.estimated], [300, 600, false]);
    assert.deepEqual(
      history.trend('h5').map(({ mean }) => mean),
      [4, 4],
    );
    assert.deepEqual(history.ask({ kind: 'streams' })[0].installation, { label: 'Hall', nominalVoltage: 230 });
    assert.deepEqual([history.ask({ kind: 'events' })[0].origin, history.faults], ['upstream', []]);
  });

  it('of version 1 is upgraded to the schema and the 3 s values that this release writes', () => {
    const fresh = openHistory().store(windows(200, 3000, () => ({ u: { levels: { 5: 4 } } })));
    for (const sql of ['SELECT sql FROM sqlite_schema ORDER BY name', 'SELECT * FROM days'])
      assert.deepEqual(
        ...[fresh.file, openHistory({ file: fileWith(VERSION_1) }).file].map((file) =>
          new Sqlite(file).prepare(sql).all(),
        ),
      );
  });

  it('of version 1 has a current’s 3 s values turned from its unit into amperes', () => {
    // The fixture's 4 %, taken for 4 kA on a whole day, is 40 % of 10 kA.
    const file = fileWith(VERSION_1);
    new Sqlite(file).exec(
      "UPDATE channels SET unit = 'kA', role = 'current'; UPDATE days SET count = 200 * 144, tails = replace(tails, '200', '400')",
    );
    const { criteria } = openHistory({ file }).ask({ kind: 'report', standard: 'IEEE 519', demandCurrent: 10_000 });
    near(criteria.find(({ quantity, values }) => quantity === 'h5' && values === '3 s').value, 40, 0.6);
  });

  // In SQLite's header, the user version is at byte 60 and the application's id at 68.
  const REFUSED = {
    'is no database': [Buffer.from('time,u\n'.repeat(100)), /damaged, or is no database/],
    'is cut short': [VERSION_1.subarray(0, 50_000), /damaged/],
    'has a damaged page': [changed((bytes) => bytes.fill(0xff, 4 * 8192, 5 * 8192)), /damaged/],
    'is another program’s': [changed((bytes) => bytes.writeUInt32BE(0, 68)), /another program/],
    'is newer': [changed((bytes) => bytes.writeUInt32BE(3, 60)), /version 3.*newer release/],
  };
  for (const [what, [bytes, error]] of Object.entries(REFUSED)) {
    it(`gives one error and stays as it is, if it ${what}`, () => {
      const history = openHistory({ file: fileWith(bytes) })
        .store(windows(2, SLOT))
        .store([]);
      history.close();
      assert.equal(history.faults.length, 1);
      assert.match(history.faults[0], error);
      assert.ok(readFileSync(history.file).equals(bytes));
    });
  }

  it('gives one error if its folder cannot be made', () => {
    const { faults } = openHistory({ file: join(fileWith(''), 'a.db') }).store(windows(1, SLOT));
    assert.deepEqual(
      faults.map((text) => /cannot be opened for writing/.test(text)),
      [true],
    );
  });
});
