const assert = require('node:assert/strict');
const Papa = require('papaparse');
const { readAll, saveFiles } = require('../support/files');
const { SLOT, START, eventAt, openHistory, windows } = require('../support/history');
const { near, sampled, sine } = require('../support/signals');

const STREAM = '=cmd|"a",\r\nSüd';
const TIME = START + 1000.25;
const { channels } = sampled((t) => ({ u1: sine(6350, 60 * t), '-i,1': sine(0.002, 60 * t), '=dead': 0 }), {
  sampleRate: 7680,
  seconds: 0.05,
});
const waveform = { sampleRate: 7680, time: TIME - 20, channels, units: { u1: 'V', '-i,1': 'µA' } };
const rowsOf = (text) => Papa.parse(text, { skipEmptyLines: true }).data;

describe('the history’s exports', () => {
  let ask;
  before(() => {
    const payloads = [
      ...windows(1, SLOT, () => ({ frequency: 60, watts: -5 })),
      eventAt(TIME, 'dip', 25, 55, { channels: ['@u'], waveform }),
    ];
    const history = openHistory().store(payloads, STREAM);
    ask = (query) => history.ask(query, STREAM);
  });

  it('gives trends and events as CSV in which no name is a formula', () => {
    assert.deepEqual(rowsOf(ask({ kind: 'trend', quantity: 'active', format: 'csv' })), [
      ['time', 'stream', 'channel', 'quantity', 'minimum', 'mean', 'maximum', 'flagged'],
      ['2025-01-06T00:00:00.000Z', `'${STREAM}`, '', 'active', '-5', '-5', '-5', 'false'],
    ]);
    const [, event] = rowsOf(ask({ kind: 'events', format: 'csv' }));
    assert.deepEqual(event.slice(0, 6), ['2025-01-06T00:00:01.000Z', `'${STREAM}`, 'dip', '25', '55', "'@u"]);
    const [head, ...rows] = rowsOf(ask({ kind: 'event', time: event[0], format: 'csv' }));
    assert.deepEqual([head, rows.length, rows[0][0]], [['time (s)', 'u1 (V)', "'-i,1 (µA)", "'=dead"], 384, '-0.02']);
    rows.forEach((row, k) => near(Number(row[1]), channels.u1[k], 0.002));
  });

  it('gives COMTRADE with every field as the 1999 edition has it', () => {
    const { cfg, dat } = ask({ kind: 'event', time: TIME, format: 'comtrade' });
    for (const text of [cfg, dat]) assert.match(text, /^([ -~]+\r\n)+$/);
    const [station, counts, ...lines] = cfg.trimEnd().split('\r\n');
    assert.match(station, /^[^,]{0,64},[^,]{0,64},1999$/);
    assert.equal(counts, '3,3A,0D');
    lines
      .splice(0, 3)
      .forEach((line, i) =>
        assert.match(
          line,
          new RegExp(`^${i + 1},[^,]{0,64},[^,]{0,2},,[A-Za-z]{1,32},[\\d.]+E[+-]\\d+,0,0,-32767,32767,1,1,P$`),
        ),
      );
    assert.deepEqual(lines, [
      '60',
      '1',
      '7680,384',
      '06/01/2025,00:00:00.980250',
      '06/01/2025,00:00:01.000250',
      'ASCII',
      '1',
    ]);
    dat
      .trimEnd()
      .split('\r\n')
      .forEach((line, k) => {
        assert.match(line, new RegExp(`^${k + 1},${Math.round(k / 0.00768)}(,-?\\d{1,5}){3}$`));
        assert.ok(
          line
            .split(',')
            .slice(2)
            .every((count) => Math.abs(count) <= 32_767),
        );
      });
  });

  it('gives COMTRADE that reads back to within half a count', async () => {
    const { cfg, dat } = ask({ kind: 'event', time: TIME, format: 'comtrade' });
    const read = await readAll(saveFiles({ 'a.cfg': cfg, 'a.dat': dat }));
    assert.deepEqual([read.sampleRate, read.time, read.warnings], [7680, waveform.time, []]);
    Object.values(channels).forEach((samples, i) =>
      samples.forEach((sample, k) =>
        near(Object.values(read.channels)[i][k], sample, Math.max(...samples) / 64_000 + 1e-12),
      ),
    );
  });

  it('gives each figure of an event under its own heading', () => {
    const history = openHistory().store([
      eventAt(START, 'rapid-change', 30, 95, { change: 5, steadyChange: 3 }),
      eventAt(START + 1000, 'harmonic', 60, 12, { order: 7, incomplete: true }),
    ]);
    const { data } = Papa.parse(history.ask({ kind: 'events', format: 'csv' }), { header: true, skipEmptyLines: true });
    assert.deepEqual(
      data.map(({ order, change, steadyChange, incomplete }) => [order, change, steadyChange, incomplete]),
      [
        ['', '5', '3', 'false'],
        ['7', '', '', 'true'],
      ],
    );
  });

  it('names each channel’s phase in COMTRADE', () => {
    function phasesOf(names) {
      const own = { sampleRate: 1000, time: START, channels: Object.fromEntries(names.map((name) => [name, [1, 2]])) };
      const history = openHistory().store([eventAt(START, 'dip', 20, 50, { waveform: own })]);
      const { cfg } = history.ask({ kind: 'event', time: START, format: 'comtrade' });
      return rowsOf(cfg)
        .slice(2, 2 + names.length)
        .map((row) => row[2])
        .join();
    }
    assert.equal(phasesOf(['u1', 'u2', 'u3', 'i3', 'i2', 'i1', 'in']), 'A,B,C,C,B,A,N');
    assert.equal(phasesOf(['u12', 'u23', 'u31']), 'AB,BC,CA');
  });
});
