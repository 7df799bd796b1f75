const assert = require('node:assert/strict');
const { serveView } = require('../support/view');
const { until } = require('../support/waiting');

const historyOf = (name, answer) => ({
  ask: async (_stream, { kind }) => (kind === 'streams' ? [{ name }] : answer()),
});

describe('the view’s questions to the history', () => {
  let served;
  afterEach(() => served.close());
  const ask = (query) => fetch(`${served.url}/api/history?${new URLSearchParams(query)}`);

  it('says so if there is none', async () => {
    served = await serveView();
    const response = await ask({ kind: 'streams' });
    assert.equal(response.status, 404);
    assert.match((await response.json()).error, /no history node/);
  });

  it('asks the history that has the meter, and makes a plain file name of any topic', async () => {
    const stream = 'hall/"ü"\n2';
    const broken = { ask: () => Promise.reject(new Error('unreadable')) };
    served = await serveView([broken, historyOf('a', () => 'first'), historyOf(stream, () => 'second')]);
    const response = await ask({ kind: 'events', stream, from: 0, to: 1000, save: 'csv' });
    assert.equal(await response.text(), 'second');
    assert.equal(
      response.headers.get('content-disposition'),
      'attachment; filename="hall-2_events_1970-01-01T00-00-00Z.csv"',
    );
  });

  it('bounds rows, periods and open questions', async () => {
    const waiting = [];
    served = await serveView([historyOf('a', () => new Promise((resolve) => waiting.push(resolve)))]);
    for (const query of [{ points: 2001 }, { limit: 2001 }, { from: 0, to: 402 * 86_400_000 }, { kind: 'nonsense' }])
      assert.equal((await ask({ kind: 'trend', ...query })).status, 400);
    const open = Array.from({ length: 16 }, () => ask({ kind: 'trend' }));
    await until(() => waiting.length === 16);
    assert.equal((await ask({ kind: 'streams' })).status, 503);
    for (const resolve of waiting) resolve([]);
    await Promise.all(open);
    assert.equal((await ask({ kind: 'streams' })).status, 200);
  });
});
