const assert = require('node:assert/strict');
const { pickSettings } = require('../../dist/src/core/settings');
const { analyseRecording } = require('../../dist/src/report/recording/analysis');
const { NoteTally } = require('../../dist/src/report/recording/notes');
const { recordingPage } = require('../../dist/src/report/recording/page');
const { ANALYSIS_FIELDS } = require('../../dist/src/report/recording/settings');
const { supplyCsv } = require('../support/analyse');
const { assertPlainJson, atMost, levelAt, mains, near, sine } = require('../support/signals');

async function report(text, settings = {}) {
  const analysis = await analyseRecording(Buffer.from(text), pickSettings(ANALYSIS_FIELDS, settings), {
    withPlots: true,
  });
  const page = recordingPage('a.csv', analysis);
  assert.doesNotMatch(page, /NaN|undefined|Infinity/);
  return { ...analysis.summary, eventPlots: analysis.eventPlots, page };
}

const voltageCsv = (at, sampleRate, seconds) =>
  [
    't,u (V)',
    ...Array.from({ length: sampleRate * seconds }, (_, k) => `${k / sampleRate},${at(k / sampleRate)}`),
  ].join('\n');

describe('a recording’s report', () => {
  it('measures 40 ms', async () => {
    const { duration, frequency, channels, page } = await report(supplyCsv({ seconds: 0.04 }));
    assert.equal(duration, 40);
    near(frequency, 50, 0.05);
    near(channels.u.thd, 5, 0.1);
    assert.match(page, /The first cycles[^]*<svg/);
  });

  it('states the units, scale and offset that were given', async () => {
    const text = supplyCsv({ seconds: 0.04 });
    const { page } = await report(text, { units: 'V, A', scale: '100, 10', offset: 'auto' });
    assert.match(page, /Units given<.*?>V, A<.*Scale given<.*?>100, 10<.*Offset given<.*?>auto</);
    assert.doesNotMatch((await report(text)).page, /(Units|Scale|Offset) given/);
  });

  it('measures a current alone, and does not call its limits kept', async () => {
    const { channels, power, limits, page } = await report(supplyCsv({ seconds: 0.4 }), { channels: 'i' });
    near(channels.i.rms, 10, 0.001);
    assert.deepEqual([power, limits.status], [undefined, 'incomplete']);
    assert.match(page, /Not looked for: there is no connected voltage/);
  });

  it('measures channels with no names or units, and says what is missing', async () => {
    const { channels, power, limits, page } = await report(supplyCsv({ header: '', seconds: 0.4 }));
    near(channels.ch1.thd, 5, 0.01);
    assertPlainJson(channels);
    assert.deepEqual([power, limits.status], [undefined, 'incomplete']);
    assert.match(page, />ch1<\/td><td>unknown<[^]*Set.* units/);
  });

  it('fails a frequency that is over 1 % off for a part of the time, though its mean is not', async () => {
    // 50.8 Hz for 10 s, and then 50 Hz for 10 s.
    const { limits, page } = await report(voltageCsv((t) => sine(230, 50 * t + 0.8 * Math.min(t, 10)), 1000, 20));
    assert.match(page, /Exceeded<.b> Frequency is 1.60 % off nominal, against a limit of ±1 %/i);
    const { value, share, status } = limits.checks.find(({ quantity }) => quantity === 'frequency');
    near(value, 0.8, 0.01);
    assert.equal(share, 50);
    assert.equal(status, 'exceeded');
  });

  it('says so where the sample rate cuts the THD short', async () => {
    assert.match((await report(voltageCsv((t) => mains(50 * t), 1000, 0.4))).page, /no order above 9/);
  });

  it('counts a dip during which the analysis is stopped', async () => {
    const stop = new AbortController();
    const { summary } = await analyseRecording(
      Buffer.from(voltageCsv((t) => sine(t < 0.8 ? 230 : 115, 50 * t), 3200, 2)),
      pickSettings(ANALYSIS_FIELDS, {}),
      { signal: stop.signal, onWindow: ({ time }) => time > 1000 && stop.abort() },
    );
    assert.deepEqual([summary.error, summary.events.length, summary.eventCount], ['The analysis was stopped.', 1, 1]);
  });

  it('keeps a lasting remark whose list of channels changes, in its commonest form', () => {
    const tally = new NoteTally();
    const noteOn = (names) => `The power in ${names} flows backwards. Turn it round.`;
    for (const names of ['"i1"', '"i2"', '"i3"', '"i1", "i2"', '"i1", "i3"', '"i2", "i3"', '"i1", "i2"'])
      tally.addWindow({ note: noteOn(names), flagged: false });
    tally.addWindow({ note: 'The peaks of "i1" are flat.', flagged: false });
    assert.deepEqual(tally.notes, [noteOn('"i1", "i2"')]);
  });

  it('plots a harmonic that lasts as long as a dip, and the start of that long dip in close-up', async () => {
    const at = (t) => (levelAt(t, [0.5, 1.5, 0]) ? sine(230, 50 * t) : sine(150, 50 * t) + sine(20, 150 * t));
    const [{ plots }] = (await report(voltageCsv(at, 3200, 1.8))).eventPlots;
    const harmonics = plots.filter(({ title }) => title.includes('harmonics'));
    assert.equal(harmonics.length, 2);
    for (const { xRange } of [plots[0], harmonics[0]]) atMost(xRange[1], 400);
    const { points } = harmonics[1].lines.find(({ name }) => name === 'Order 3');
    const during = points.filter(([x]) => x > 100 && x < 950);
    near(during.length, 85, 1);
    for (const [, y] of during) near(y, 20, 0.2);
    for (const [, y] of points.filter(([x]) => x < -30)) atMost(y ?? 0, 0.2);
  });
});
