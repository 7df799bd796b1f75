const assert = require('node:assert/strict');
const { serveView } = require('../support/view');
const { until } = require('../support/waiting');

const historyOf = (name, answer, to) => ({
  ask: async (_stream, { kind }, gone) => (kind === 'streams' ? [{ name, to }] : answer(gone)),
});

describe('the view’s questions to the history', () => {
  let served;
  afterEach(() => served.close());
  const ask = (query, signal) => fetch(`${served.url}/api/history?${new URLSearchParams(query)}`, { signal });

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
    assert.deepEqual(Buffer.from(await response.arrayBuffer()), Buffer.from('\xEF\xBB\xBFsecond', 'latin1'));
    assert.equal(
      response.headers.get('content-disposition'),
      'attachment; filename="hall-2_events_1970-01-01T00-00-00Z.csv"',
    );
  });

  it('gives the reason, not an empty list, if no history can be read', async () => {
    served = await serveView([{ ask: () => Promise.reject(new Error('unreadable')) }]);
    const response = await ask({ kind: 'streams' });
    assert.deepEqual([response.ok, await response.json()], [false, { error: 'unreadable' }]);
  });

  it('bounds rows, periods and open questions', async () => {
    const waiting = [];
    served = await serveView([historyOf('a', () => new Promise((resolve) => waiting.push(resolve)))]);
    for (const query of [
      { points: 2001 },
      { limit: 2001 },
      { from: 0, to: 402 * 86_400_000 },
      { kind: 'nonsense' },
      ...['x', 'html', 'constructor'].map((save) => ({ save, points: 2001 })),
      { save: 'csv', points: 100_001 },
    ])
      assert.equal((await ask({ kind: 'trend', ...query })).status, 400);
    const open = Array.from({ length: 16 }, () => ask({ kind: 'trend' }));
    await until(() => waiting.length === 16);
    assert.equal((await ask({ kind: 'streams' })).status, 503);
    for (const resolve of waiting) resolve([]);
    await Promise.all(open);
    assert.equal((await ask({ kind: 'streams' })).status, 200);
  });

  it('asks for no waveforms with a list of events, whatever the request says', async () => {
    served = await serveView([{ ask: async (_stream, { waveforms }) => waveforms }]);
    assert.equal(await (await ask({ kind: 'events', waveforms: true })).json(), false);
  });

  it('lists a stream once, and asks the history with its newest data', async () => {
    served = await serveView([1, 3, 2].map((to) => historyOf('a', () => [to], to)));
    assert.deepEqual(await (await ask({ kind: 'streams' })).json(), [{ name: 'a', to: 3 }]);
    assert.deepEqual(await (await ask({ kind: 'trend', stream: 'a' })).json(), [3]);
  });

  it('withdraws a question when its asker has gone', async () => {
    const [asker, signals] = [new AbortController(), []];
    served = await serveView([historyOf('a', (gone) => new Promise(() => signals.push(gone)))]);
    ask({ kind: 'report' }, asker.signal).catch(() => {});
    await until(() => signals.length);
    assert.equal(signals[0].aborted, false);
    asker.abort();
    await until(() => signals[0].aborted);
  });

  it('serves no request that a guard held until its asker had gone, or the view had closed', async () => {
    const [asker, held] = [new AbortController(), []];
    served = await serveView([], [(_request, response, next) => held.push({ response, next })]);
    fetch(`${served.url}/api/live`, { signal: asker.signal }).catch(() => {});
    await until(() => held.length);
    asker.abort();
    await until(() => held[0].response.closed);
    held[0].next();
    assert.equal(served.view.feed.size, 0);
    const late = fetch(`${served.url}/api/live`);
    await until(() => held[1]);
    served.view.close();
    held[1].next();
    assert.equal((await late).status, 503);
  });
});
