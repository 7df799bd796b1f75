const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { parseHTML } = require('linkedom');
const Papa = require('papaparse');
const { adviceInFlags } = require('../../dist/src/lab/flag-advice');
const { outputsFor } = require('../../dist/src/lab/outputs');
const { ODD_NAMES, analyse, supplyCsv } = require('../support/analyse');
const { comtrade, saveFiles } = require('../support/files');
const { near } = require('../support/signals');

const [RMS, WATTS] = [230 * Math.hypot(1, 0.05), 2300 * Math.cos(Math.PI / 6)];
const textOf = ({ pathOf }, name) => readFileSync(pathOf(name), 'utf8');

describe('msogi-analyse', () => {
  describe('on a supply with a dip and odd names', () => {
    let run;
    before(async () => {
      const header = `time (s),${ODD_NAMES[0]} (V),${ODD_NAMES[1]} (A)`;
      run = await analyse(
        { '=a&b.csv': supplyCsv({ header, dip: true }) },
        '=a&b.csv',
        '--html',
        'r.html',
        '--csv',
        'r.csv',
      );
    });

    it('prints roles, values, verdicts and events, and no control character', () => {
      assert.equal(run.code, 0);
      for (const line of [
        /Frequency +50\.000 Hz/,
        /voltage L1 +230\.3 V +5\.00 % +7: 4\.00 %, 5: 3\.00 %/,
        /1\.992 kW +1\.150 kvar +0\.115 kVA +2\.303 kVA +0\.865 +0\.866/,
        /Order 7 .* 4\.00 % +5\.00 % +within/,
        /Dip +0\.5[01]\d s +1[01]\d ms +50\.0 %/,
        /=1\+1&amp; 2J +current/,
      ])
        assert.match(run.stdout, line);
      assert.doesNotMatch(run.stdout, /(?!\n)\p{Cc}/u);
    });

    it('writes a row for each window and channel, in which no name is a formula', () => {
      const { data } = Papa.parse(textOf(run, 'r.csv').trim(), { header: true, dynamicTyping: true });
      const [u, i] = data;
      assert.deepEqual([u.stream, u.channel, i.channel], ["'=a&b.csv", ODD_NAMES[0], `'${ODD_NAMES[1]}`]);
      assert.deepEqual(
        data.slice(0, 6).map(({ seconds, flags }) => [seconds, flags]),
        [
          [0, null],
          [0, null],
          [0.2, null],
          [0.2, null],
          [0.4, 'dip'],
          [0.4, 'dip'],
        ],
      );
      near(u.rms, RMS, 0.01);
      near(u.h7, 4, 0.01);
      near(i.active, WATTS, 0.2);
    });

    it('writes a page with every kind of plot, in which names are text', () => {
      const { document } = parseHTML(textOf(run, 'r.html'));
      const texts = (selector) => [...document.querySelectorAll(selector)].map(({ textContent }) => textContent);
      assert.deepEqual([texts('h1'), texts('img, script, link')], [['=a&b.csv'], []]);
      for (const name of ODD_NAMES)
        for (const place of ['td', 'svg text']) assert.ok(texts(place).includes(name), place);
      assert.ok(texts('svg text').includes('Limit'));
      for (const caption of [
        'Voltage: THD',
        'Voltage: RMS of each cycle',
        `Voltage ${ODD_NAMES[0]}: harmonics, cycle by cycle`,
      ])
        assert.ok(texts('figcaption').includes(caption), caption);
    });
  });

  it('prints JSON of the unflagged windows, applies flags, and exits with 0 although a limit is exceeded', async () => {
    const { code, stdout } = await analyse(
      { a: supplyCsv({ dip: true }) },
      'a',
      '--json',
      '--scale',
      '1,2',
      '--limits',
      '7: 3',
    );
    const { file, duration, frequency, channels, power, limits, events } = JSON.parse(stdout);
    assert.deepEqual([code, file, duration, limits.status], [0, 'a', 1000, 'exceeded']);
    assert.deepEqual(
      events.map(({ type }) => type),
      ['dip'],
    );
    near(frequency, 50, 0.001);
    near(channels.u.rms, RMS, 0.01);
    near(channels.u.thd, 5, 0.01);
    near(power.total.active, 2 * WATTS, 0.4);
  });

  it('exits with 2 and reports on the part before a fault', async () => {
    const { code, stdout, stderr } = await analyse({ a: `${supplyCsv({ seconds: 0.4 })}0.4,oops,1\n` }, 'a', '--json');
    const { duration, channels, error } = JSON.parse(stdout);
    assert.deepEqual([code, duration], [2, 400]);
    near(channels.u.thd, 5, 0.01);
    for (const text of [error, stderr]) assert.match(text, /Line 2002 has "oops"/);
  });

  it('exits with 1, names the flag that helps, and keeps an earlier report', async () => {
    const run = await analyse({ a: 'u\n1\n-2\n3\n', 'r.html': 'earlier' }, 'a', '--html', 'r.html');
    assert.deepEqual([run.code, run.stdout, textOf(run, 'r.html')], [1, '', 'earlier']);
    assert.match(run.stderr, /no time column.*Set --sample-rate\./);
  });

  it('does not overwrite the other half of a COMTRADE pair', async () => {
    const { cfg, dat } = comtrade(Array.from({ length: 400 }, (_, k) => [k % 20, 0]));
    const run = await analyse({ 'a.cfg': cfg, 'a.dat': dat }, 'a.cfg', '--csv', 'a.dat');
    assert.deepEqual([run.code, textOf(run, 'a.dat')], [1, dat.toString()]);
    assert.match(run.stderr, /is the recording itself/);
  });

  it('exits with 1 if the CSV cannot be written', async () => {
    const { code, stderr } = await analyse({ a: supplyCsv({ seconds: 0.3 }) }, 'a', '--csv', '.');
    assert.equal(code, 1);
    assert.match(stderr, /Cannot write "."/);
  });

  it('checks its outputs before it reads', async () => {
    const input = saveFiles({ 'a.csv': '' });
    await assert.rejects(outputsFor([input], [input.replace('a.csv', './a.csv')]), /is the recording itself/);
    await assert.rejects(outputsFor([input], [`${input}.out`, `${input}.out`]), /named for two outputs/);
    await assert.rejects(outputsFor([input], [`${input}.none/r.html`]), /Cannot write/);
  });

  it('turns settings into flags, but not in names from the file', () => {
    assert.equal(
      adviceInFlags(
        '"Set units" is odd. Set units in the meter or replay node, or the settings voltages and currents. Set it.',
        ['units', 'voltages', 'currents'],
      ),
      '"Set units" is odd. Set --units, or --voltages and --currents. Set it.',
    );
  });

  it('doubts that all of a scope’s inputs are voltages, until it is told', async () => {
    const files = { 'scope.csv': supplyCsv({ header: 'x-axis,1,2\nsecond,Volt,Volt' }) };
    const [guessed, told] = await Promise.all(
      [[], ['--units', 'V,V']].map((flags) => analyse(files, 'scope.csv', ...flags)),
    );
    assert.match(guessed.stdout, /whatever its probes measure[^]*--units/);
    assert.doesNotMatch(told.stdout, /probes/);
    const half = await analyse({ 'half.csv': supplyCsv({ header: 'time (s),CH1 (V),CH2' }) }, 'half.csv');
    assert.doesNotMatch(half.stdout, /Every channel is taken/);
  });
});
