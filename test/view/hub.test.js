// What crosses a broker to a hub, and what the view gives to Prometheus.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { gunzipSync, gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { Aggregator, Analyser, LimitMonitor } = require('../..');
const { HubReceiver, packForHub } = require('../../dist/src/publish/hub');
const { Board } = require('../../dist/src/view/board');
const { prometheusText } = require('../../dist/src/view/prometheus');
const { load, unload } = require('../support/flow');
const { SLOT, START, eventAt, openHistory, startHistory, windows } = require('../support/history');
const { blockOf, supply } = require('../support/plant');
const { blocksOf, mains, near, sampled } = require('../support/signals');

const zipped = (message) => gzipSync(JSON.stringify(message));
const pack = (result, stream = 'a') => packForHub({ stream, watched: true, result });

/** 230 V with 5 % THD, and 10 A that lag by 30°. */
function judgedWindow(block = blockOf(supply(), 0.7)) {
  const metrics = new Aggregator().push(new Analyser().push({ ...block, time: START })).at(-1);
  return new LimitMonitor().push(metrics).report;
}

describe('the format hub', () => {
  afterEach(unload);

  it('carries each result under a topic that a broker takes, and says whether events are watched', async () => {
    const flow = await load([['events'], ['publish', { format: 'hub' }]]);
    await flow.send({ topic: 'none', capture: true });
    assert.match(flow.errors[0], /No samples have come on "none"/);
    const blocks = blocksOf(
      sampled((t) => mains(50 * t), { sampleRate: 6400, seconds: 0.6 }),
      640,
    );
    await flow.feed(blocks.slice(0, 2), 'a+b');
    await flow.send({ capture: true, payload: Date.now() });
    await flow.feed(blocks.slice(2), 'a+b');
    flow.node(1).receive({ topic: 'other', payload: eventAt(START, 'dip', 10, 50) });
    flow.node(1).receive({ topic: 'other', payload: blocks[0] });
    await flow.send({ reset: true });
    const opened = flow.out.map(({ topic, qos, payload }) => {
      const { stream, watched, result } = new HubReceiver().open(payload);
      return [topic, qos, stream, watched, result.type];
    });
    assert.deepEqual(opened, [
      ['harmonics/hub/a%2Bb', 1, 'a+b', true, 'capture'],
      ['harmonics/hub/other', 1, 'other', false, 'dip'],
    ]);
    assert.match(flow.errors[1], /Waveforms stay on their worker/);
  });

  it('carries the longest waveform of an event at high voltage', () => {
    const u = Array.from({ length: 2 ** 20 }, (_, k) => (k % 2 ? -1e5 : 1e5) / 3);
    const waveform = { sampleRate: 4e5, time: START + 0.25, channels: { u } };
    const { result } = new HubReceiver().open(pack(eventAt(START, 'dip', 2000, 50, { waveform })));
    assert.deepEqual([result.waveform.time, result.waveform.channels.u.at(-1)], [START + 0.25, -33333.33]);
  });

  it('of version 1 still opens', () => {
    const board = new Board();
    board.take('any', readFileSync(join(__dirname, '../fixtures/hub-version-1.json.gz')), 0);
    const [{ name, state, isRemote, thd, watts }] = board.meters(0);
    assert.deepEqual([name, state, isRemote], ['hall/a', 'Within limits', true]);
    near(thd, 5, 0.01);
    near(watts, 6900 * Math.cos(Math.PI / 6), 1);
    assert.equal(board.meters(60_000)[0].state, 'No data');
  });

  it('counts a repeat once, and as no loss, also after a restart', async () => {
    const messages = windows(3, SLOT, () => ({ watts: 600 })).map((window) => pack(window));
    let file;
    for (const sent of [
      [0, 1, 0, 1],
      [1, 2],
    ]) {
      const history = startHistory(file && { file });
      file = history.settings.file;
      for (const n of sent) history.store('harmonics/hub/a', messages[n]);
      const { imported } = await history.query({ kind: 'energy' });
      await history.close();
      assert.deepEqual([imported, history.told], [100 * (sent.at(-1) + 1), []]);
    }
  });

  it('names what is wrong with a message', () => {
    const good = { version: 1, stream: 'a', watched: false, result: eventAt(START, 'dip', 10, 50) };
    for (const [payload, error] of [
      [Buffer.from('hello'), /no result in the format hub/],
      [zipped(good).subarray(0, 30), /no result in the format hub/],
      [gzipSync(Buffer.alloc(17 * 2 ** 20)), /larger than/],
      [zipped(good).toString(), /"a Buffer"/],
      [zipped({ ...good, version: 2 }), /version must be 1/],
      [zipped({ ...good, stream: 'x'.repeat(1001) }), /up to 1000 characters/],
      [zipped({ ...good, result: { ...good.result, time: 'now' } }), /time must be/],
    ])
      assert.throws(() => new Board().take('a', payload, 0), error);
  });

  it('lets no changed field break the page or the history for other meters', () => {
    const text = gunzipSync(pack(judgedWindow())).toString();
    const pathsOf = (value, path = []) => [
      path,
      ...Object.entries(typeof value === 'object' && value ? value : {})
        .slice(0, Array.isArray(value) || path.at(-1) === 'channels' ? 1 : Infinity)
        .flatMap(([key, inner]) => pathsOf(inner, [...path, key])),
    ];
    const added = ['source', 'offline', 'installation', 'minimum', 'note'].map((key) => ['result', key]);
    const paths = [...pathsOf(JSON.parse(text)).slice(1), ...added];
    const history = openHistory();
    let n = 0;
    const values = fc.constantFrom(undefined, null, 'x', -1, 1e300, true, [], [null], {}, { toString: 1 });
    const property = fc.property(fc.constantFrom(...paths), values, (path, value) => {
      const [message, board] = [JSON.parse(text), new Board()];
      message.result.time += 1000 * n++;
      path.slice(0, -1).reduce((part, key) => part[key], message)[path.at(-1)] = value;
      try {
        board.take('a', zipped(message), 0);
      } catch (error) {
        return assert.match(error.message, /^This is no result in the format hub: \w/);
      }
      for (const { name } of board.meters(0)) JSON.stringify(board.detail(name, 0));
      assert.match(prometheusText(board.values(0), 25), /^((# .*|\w+\{.*\} [-+.e\d]+)\n)*$/);
      history.add([new HubReceiver().open(zipped(message)).result]);
    });
    fc.assert(property, { numRuns: Number(process.env.RUNS ?? 150) });
    history.store([]);
    assert.deepEqual(history.faults, []);
    assert.equal(history.ask({ kind: 'streams' }).length, 1);
  });
});

describe('the text for Prometheus', () => {
  function valuesOf(metrics, nowMs = 0) {
    const board = new Board();
    board.take('a\\"\n', metrics, 0);
    const lines = prometheusText(board.values(nowMs), 5)
      .split('\n')
      .filter((line) => /^\w/.test(line));
    return Object.fromEntries(lines.map((line) => line.replace('stream="a\\\\\\"\\n"', '').split(' ')));
  }

  it('has each value under a name with its SI unit', () => {
    const block = blockOf(supply(), 0.7);
    const values = valuesOf(judgedWindow({ ...block, units: { ...block.units, u1: 'kV', u2: 'kV', u3: 'kV' } }));
    for (const [name, value] of Object.entries({
      'msogi_up{}': 1,
      'msogi_frequency_hertz{}': 50,
      'msogi_fundamental_volts{,channel="u2"}': 230_000,
      'msogi_rms_amperes{,channel="i1"}': 10,
      'msogi_harmonic_percent{,channel="u1",order="5"}': 3,
      'msogi_phase_active_watts{,phase="3"}': 2.3e6 * Math.cos(Math.PI / 6),
    }))
      near(Number(values[name]) / value, 1, 1e-3);
    assert.ok('msogi_imported_watthours_total{}' in values && !Object.keys(values).join().includes('order="6"'));
  });

  it('has nothing stale, and no THD of a disturbed window', () => {
    const metrics = judgedWindow();
    assert.deepEqual(valuesOf(metrics, 5000), { 'msogi_up{}': '0' });
    const names = Object.keys(valuesOf({ ...metrics, flagged: true, flags: ['dip'] })).join();
    assert.deepEqual([/rms_volts/.test(names), /thd|harmonic/.test(names)], [true, false]);
  });
});
