const assert = require('node:assert/strict');
const { once } = require('node:events');
const { createServer } = require('node:http');
const { connect } = require('node:net');
const { Writable } = require('node:stream');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { Board } = require('../../dist/src/view/board');
const { Feed } = require('../../dist/src/view/feed');
const { withClock } = require('../support/clock');
const { metricsWith } = require('../support/metrics');

/** A response that keeps the snapshots it is sent. A stuck one never finishes a write. */
function viewer({ stuck = false } = {}) {
  const snapshots = [];
  function write(chunk, _encoding, done) {
    snapshots.push(JSON.parse(String(chunk).slice('data: '.length)));
    if (!stuck) done();
  }
  return Object.assign(new Writable({ write, highWaterMark: stuck ? 1 : 1e6 }), { snapshots, writeHead() {} });
}

describe('the live feed', () => {
  let [feed, made] = [];
  beforeEach(() => {
    const board = new Board();
    for (const [name, percent] of Object.entries({ a: 3, b: 4 }))
      board.take(name, metricsWith({ 5: percent }), performance.now());
    made = 0;
    feed = new Feed(board, () => (made++, { reports: [], hasHistory: false }));
  });

  it('gives each viewer all meters, and the details of their own', () => {
    const viewers = ['a', 'b', undefined].map((stream) => {
      const own = viewer();
      feed.add(own, stream);
      return own;
    });
    feed.tick();
    assert.deepEqual(
      viewers.map(({ snapshots: [, { meters, detail }] }) => [meters.length, detail?.metrics.channels.u.thd]),
      [
        [2, 3],
        [2, 4],
        [2, undefined],
      ],
    );
  });

  it('buffers nothing for a slow viewer, drops it, and serves the others', async () => {
    const [slow, quick] = [viewer({ stuck: true }), viewer()];
    for (const own of [slow, quick]) feed.add(own, 'a');
    const waiting = slow.writableLength;
    for (let i = 0; i < 5; i++) feed.tick();
    assert.deepEqual([slow.writableLength, slow.destroyed], [waiting, false]);
    for (let i = 0; i < 15; i++) feed.tick();
    await nextTurn();
    assert.deepEqual([slow.destroyed, feed.size, quick.snapshots.length], [true, 1, 21]);
  });

  it('drops a real connection that stops reading, with at most one snapshot over the socket’s buffer', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = connect(server.address().port, '127.0.0.1').pause();
    client.on('error', () => {}).write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
    const [, response] = await once(server, 'request');
    const report = { text: 'x'.repeat(100_000) };
    feed = new Feed(new Board(), () => ({ reports: [report] }));
    feed.add(response, 'a');
    let mostBytes = 0;
    for (let i = 0; i < 1000 && feed.size; i++, await nextTurn()) {
      feed.tick();
      mostBytes = Math.max(mostBytes, response.writableLength);
    }
    const left = feed.size;
    client.destroy();
    server.close();
    assert.deepEqual([left, mostBytes < response.writableHighWaterMark + 101_000], [0, true]);
  });

  it('takes 100 viewers, ends them on closing, and then makes no snapshot', async () => {
    for (let i = 0; i < 100; i++) feed.add(viewer(), undefined);
    assert.throws(() => feed.add(viewer(), undefined), { status: 503 });
    feed.close();
    await nextTurn();
    made = 0;
    feed.tick();
    assert.deepEqual([feed.size, made], [0, 0]);
  });

  it('shares one snapshot among those who ask, and counts them as viewers for 2 s', () =>
    withClock((advance) => {
      const thdOf = (id, stream) => JSON.parse(feed.poll(id, stream)).detail?.metrics.channels.u.thd;
      assert.deepEqual([thdOf('0', 'a'), thdOf('0', 'b'), thdOf('1', 'c'), feed.size], [3, 4, undefined, 2]);
      for (let id = 2; id < 100; id++) feed.poll(`${id}`, 'a');
      assert.throws(() => feed.poll('100', 'a'), { status: 503 });
      assert.equal(made, 1);
      advance(2100);
      feed.poll('0', 'a');
      feed.tick();
      assert.deepEqual([made, feed.size], [2, 1]);
    }));
});
