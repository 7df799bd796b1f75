// The instrument's pages in Chromium, against the true values of their signals.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { Emulator } = require('../..');
const { supplyCsv } = require('../support/analyse');
const { openBrowser, saveShot } = require('../support/browser');
const { startNodeRed } = require('../support/node-red');
const { blockOf, instrumentFlow, load, runMeters, supply } = require('../support/plant');
const { blocksOf, levelAt, mains, near, sine, threePhases } = require('../support/signals');
const { until } = require('../support/waiting');

const MARKUP = '<img src=x onerror=alert(1)>/with/a/very/long/name/of/many/levels';
const RMS = Math.hypot(230, 6.9, 9.2);
const WATTS = 3 * 2300 * Math.cos(Math.PI / 6);
const LAST_NIGHT = 600_000 * Math.floor(Date.now() / 600_000) - 10 * 3_600_000;
const PAST_SECONDS = 12;

describe('the instrument', () => {
  const good = blockOf(supply());
  const meters = new Map(
    Object.entries({
      good: blockOf((t) => ({ ...supply()(t), in: sine(3, 150 * t) })),
      dying: good,
      dark: good,
      limping: good,
      reversed: blockOf(supply({ current: (cycles, phase) => (phase === 2 ? -1 : 1) * load(cycles) })),
      clamps: blockOf((t) => threePhases(50 * t, load, 'i')),
      raw: { ...blockOf((t) => ({ CH1: mains(50 * t) / 100, CH2: load(50 * t) })), units: undefined },
      [MARKUP]: blockOf((t) => ({ 'u<img src=x>': sine(230, 50 * t) + sine(16.1, 250 * t) })),
    }),
  );
  let [red, browser, page, stopMeters] = [];
  before(async () => {
    [red, browser] = await Promise.all([startNodeRed(), openBrowser({ timezoneId: 'UTC' })]);
    await red.deploy(instrumentFlow());
    // L2 falls to a half for 200 ms.
    const dipped = (t) =>
      supply({ voltage: (cycles, phase) => mains(cycles) * (phase === 2 ? levelAt(t, [6, 6.2, 0.5]) : 1) })(t);
    for (const payload of blocksOf({ ...blockOf(dipped, PAST_SECONDS), time: LAST_NIGHT }, 6400))
      await red.inject({ topic: 'past', payload });
    stopMeters = runMeters(red, meters);
    page = await browser.newPage();
  });
  afterEach(() => assert.deepEqual(browser.faults.splice(0), []));
  after(async () => {
    await stopMeters();
    return Promise.all([browser.close(), red.stop()]);
  });

  const open = (place, meter) =>
    page.goto(`${red.url}/harmonics/#${place}${meter ? `?meter=${encodeURIComponent(meter)}` : ''}`);
  const sees = (text) => page.getByText(text).first().waitFor();
  const rowOf = (name) => page.locator('tbody tr', { has: page.locator('th', { hasText: name }) }).first();
  async function cellsOf(name) {
    await rowOf(name).waitFor();
    return rowOf(name).locator('td').allInnerTexts();
  }
  const shows = (name, expected) =>
    until(async () => (await cellsOf(name)).join('|') === expected).catch(async () =>
      assert.equal((await cellsOf(name)).join('|'), expected),
    );
  async function download(name) {
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name, exact: true }).first().click(),
    ]);
    return readFileSync(await file.path(), 'utf8');
  }

  it('Live: traces a burst cycle by cycle, which its window averages away, and lists the harmonics', async () => {
    // Order 11 of 2 % for two cycles in ten.
    const burst = (t) => mains(50 * t) + sine(t >= 0.06 && t < 0.1 ? 4.6 : 0, 550 * t);
    meters.set('bursting', blockOf(burst));
    await page.goto(`${red.url}/harmonics/#live?meter=bursting&orders=5,11`);
    await page
      .getByRole('img', { name: /over the last seconds/ })
      .getByText('Order 11')
      .waitFor();
    const trace = async (orders) =>
      (await fetch(`${red.url}/harmonics/api/trace?stream=bursting&channel=u&orders=${orders}`)).json();
    const [{ cycles, windows }] = await until(
      async () => (await trace(11)).filter((line) => line.windows.length > 20).length && trace(11),
    );
    near(Math.max(...cycles.map(([, percent]) => percent)), 2, 0.1);
    near(windows.at(-1)[1], 0.4, 0.02);
    assert.match((await trace('five')).error, /not an order/);
    await page.getByText('The numbers').click();
    assert.match((await cellsOf(/^7$/)).join('|'), /^9\.(200|199) V\|4\.00 %/);
    await saveShot(page, 'trace');
    meters.delete('bursting');
  });

  it('Live: shows the phases, the neutral, power, angles and energy', async () => {
    await open('live', 'good');
    await sees('Within limits');
    await sees('50.000 Hz');
    await shows(/^Voltage RMS/, '230.3 V|230.3 V|230.3 V|');
    await shows('Voltage THD', '5.00 %|5.00 %|5.00 %|');
    await shows(/^Current RMS/, '10.00 A|10.00 A|10.00 A|3.000 A');
    await shows(/^Active/, '1.992 kW|1.992 kW|1.992 kW|5.976 kW');
    await shows(/^Reactive/, '1.150 kvar|1.150 kvar|1.150 kvar|3.450 kvar');
    await sees('L1 lags by 30°, L2 lags by 30°, L3 lags by 30°');
    await sees('No sign of a wiring mistake');
    await sees(/Energy imported 0\.0(?!00)\d\d kWh/);
  });

  it('Live: names a reversed clamp, an exceeded limit and what cannot be known, all as text', async () => {
    await open('live', 'reversed');
    await sees(/"i2" flows backwards/);
    await open('live', MARKUP);
    await sees('Order 5 on L1 (u<img src=x>): 7.00 %, and the limit is 6 %');
    await page.locator('[aria-label^="Harmonics of"] text', { hasText: '▲' }).waitFor();
    const fills = await page
      .locator('[aria-label^="Harmonics of"] path')
      .evaluateAll((all) => all.map((path) => path.getAttribute('fill')));
    assert.equal(fills.filter((fill) => fill === '#c62828').length, 1, 'only the bar is red, and not its limit mark');
    await page.getByLabel('The last two cycles').hover();
    assert.equal(await page.locator('img').count(), 0);
    await open('live', 'clamps');
    await sees('The clamps are not checked');
    await open('live', 'raw');
    await shows('Signal', '2.303|10.00');
    await sees(/Error None of "CH1", "CH2" has a voltage unit/);
  });

  it('works by keyboard, and holds its picture on request', async () => {
    await open('meters');
    await page.reload();
    await sees('limping');
    async function press(text) {
      await until(async () => {
        await page.keyboard.press('Tab');
        return page.evaluate((wanted) => document.activeElement.textContent === wanted, text);
      });
      await page.keyboard.press('Enter');
    }
    await press('limping');
    await sees('Within limits');
    await press('Hold');
    await sees('This is not live');
    meters.set('limping', blockOf(supply({ voltage: (cycles, phase) => (phase === 2 ? 0 : mains(cycles)) })));
    await page.evaluate(
      () =>
        new Promise((resolve) => {
          const source = new EventSource('api/live');
          source.onmessage = ({ data }) => data.includes('Phase L2 lost') && resolve(source.close());
        }),
    );
    await shows(/^Voltage RMS/, '230.3 V|230.3 V|230.3 V');
    await page.keyboard.press('Space');
    await sees('Phase L2 lost');
    await shows(/^Voltage RMS/, '230.3 V|▲ 0 V|230.3 V');
    await shows('Crest factor', '1.41|–|1.41');
    assert.deepEqual([(await cellsOf('Power factor'))[1], (await cellsOf('Displacement factor'))[1]], ['–', '–']);
    await sees('The wiring is not checked while a phase is lost');
  });

  it('Meters: lists the worst first, with a dead meter dead after a reload too', async () => {
    meters.delete('dying');
    meters.set('dark', blockOf(supply({ voltage: () => 0, current: () => 0 })));
    await open('meters');
    await rowOf('dying').getByText('No data').waitFor();
    await page.reload();
    await rowOf('dark')
      .getByText(/Interruption, \d+ s ago/)
      .waitFor();
    assert.match((await cellsOf('dying')).join('|'), /^✖ No data\|\d+ s ago\|–\|–\|–\|–\|0\|$/);
    await until(async () => (await cellsOf('dark')).join('|').startsWith('▲ No voltage|now|0.0 V|–|–|0.0 W|'));
    await shows('good', '● Within limits|now|230.3 V|50.00 Hz|5.0 %|5.976 kW|0|');
    const names = (await page.locator('tbody th').allInnerTexts()).filter((name) => name !== 'bursting');
    assert.deepEqual([...names.slice(0, 5), names.at(-1)], ['dying', 'past', 'dark', 'limping', MARKUP, 'good']);
    assert.match((await cellsOf('reversed'))[0], /clamp is probably reversed/);
    await open('live', 'dark');
    await sees('Frequency –');
    assert.equal(await page.getByRole('img').count(), 0);
  });

  it('marks an exceeded voltage, THD and unbalance, and a setup note beside them', async () => {
    const voltage = (cycles, phase) => sine(phase === 1 ? 260 : 230, cycles) + sine(25, 5 * cycles);
    meters.set('poor', blockOf(supply({ voltage, current: (cycles, phase) => (phase === 2 ? -1 : 1) * load(cycles) })));
    await open('meters');
    await rowOf('poor').getByText('◆ Check the setup').waitFor();
    assert.match((await cellsOf('poor')).join('|'), /^▲ Limit exceeded.*\|▲ 231.4 to 261.2 V\|50.00 Hz\|▲ 10.9 %/s);
    await open('live', 'poor');
    await sees(/▲ Voltage unbalance .*: 4.17 %/);
    meters.delete('poor');
  });

  it('Events: lists what is going on, and plots and exports last night’s dip', async () => {
    await open('events', 'limping');
    await sees('going on');
    await open('events', 'good');
    await sees(/^No event was recorded in this period.$/);
    await open('events', 'past');
    const time = new Date(LAST_NIGHT).toISOString().slice(0, 16).replace('T', ' ');
    const [kind, duration, level, channels] = await cellsOf(time);
    assert.deepEqual([kind, channels], ['▲ Dip', 'u2']);
    near(parseFloat(duration), 200, 20);
    near(parseFloat(level), 50, 0.2);
    assert.match(await download('This list as CSV'), /dip/);
    await page.getByRole('link', { name: time }).click();
    await page
      .getByRole('img', { name: 'Current i2: harmonics, cycle by cycle' })
      .first()
      .locator('path')
      .first()
      .waitFor({ state: 'attached' });
    const [head, ...rows] = (await download('Samples as CSV'))
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
    const middle = rows
      .slice(rows.length / 2, rows.length / 2 + 128)
      .map((row) => Number(row[head.findIndex((name) => name.startsWith('u2'))]));
    near(Math.hypot(...middle) / Math.sqrt(128), RMS / 2, 0.1);
    assert.match(await download('COMTRADE .cfg'), /^6,6A,0D/m);
  });

  it('History: gives the extremes, the energy and a CSV of a period that stays in the URL', async () => {
    await open('history', 'past');
    await shows('u1', '230.3 V|230.3 V|230.3 V|CSV');
    near(parseFloat((await cellsOf('u2'))[0]), RMS / 2, 0.5);
    assert.match(await download('CSV'), /230\.2[89]/);
    await page.getByRole('img', { name: 'Harmonics of u1 over time' }).waitFor();
    await page.getByLabel('Quantity').selectOption('Energy imported, total');
    await page.reload();
    near(parseFloat((await cellsOf('Energy imported'))[0]), (WATTS * PAST_SECONDS) / 3.6e6, 0.0005);
    await sees(/Each point is the energy of up to \d/);
    await page.getByLabel('From').fill(new Date(LAST_NIGHT + 3_600_000).toISOString().slice(0, 16));
    await page.keyboard.press('Enter');
    await sees('Nothing of this was recorded');
    assert.match(page.url(), new RegExp(`from=${LAST_NIGHT + 3_600_000}`));
  });

  it('Report: calls twelve seconds of a week incomplete, and prints and saves it', async () => {
    await open('report', 'past');
    await page.frameLocator('iframe').getByText('Incomplete', { exact: true }).waitFor();
    await page.evaluate(() => (document.querySelector('iframe').contentWindow.print = () => (window.printed = true)));
    await page.getByRole('button', { name: 'Print' }).click();
    assert.equal(await page.evaluate(() => window.printed), true);
    assert.match(await download('Save'), /<h1>EN 50160.*past/);
    const tops = await page.getByText(/^(Print|Save)$/).evaluateAll((all) =>
      all.map((element) => {
        const range = document.createRange();
        range.selectNodeContents(element);
        return range.getBoundingClientRect().top;
      }),
    );
    near(tops[1], tops[0], 0.5);
    // The browser's own Print command gets a copy of the whole report, and nothing else.
    await page.emulateMedia({ media: 'print' });
    await page.evaluate(() => dispatchEvent(new Event('beforeprint')));
    assert.deepEqual([await page.locator('footer').isVisible(), await page.locator('nav').isVisible()], [true, false]);
    await page.evaluate(() => dispatchEvent(new Event('afterprint')));
    await page.emulateMedia({ media: null });
    await page.setViewportSize({ width: 390, height: 700 });
    const verdict = await page.frameLocator('iframe').locator('thead th', { hasText: 'Verdict' }).first().boundingBox();
    assert.ok(verdict.x + verdict.width < 390, 'the verdict is on a phone’s screen');
    await page.getByRole('button', { name: 'Last calendar week' }).click();
    await page.getByRole('button', { name: 'Last calendar week', pressed: true }).waitFor();
    await open('report', 'new');
    await sees('take up to ten minutes to appear');
  });

  it('Open a file: analyses a scope’s file again with its units and scale, and the next file without them', async () => {
    await open('file');
    const buffer = Buffer.from(supplyCsv({ header: 'time (s),CH1 (Volt),CH2 (mV)' }));
    await page.setInputFiles('[type=file]', { name: 'scope.csv', mimeType: 'text/csv', buffer });
    await sees('CH1 (Volt), CH2 (mV)');
    await sees('What did each one measure?');
    assert.equal(await page.locator('iframe').count(), 0);
    await page.fill('[name=units]', 'V, A');
    await page.fill('[name=scale]', '1, 10');
    await page.keyboard.press('Enter');
    await page
      .frameLocator('iframe')
      .getByRole('row', { name: /CH1 voltage.* 230\.3 V 5\.00 %/ })
      .waitFor();
    await page
      .frameLocator('iframe')
      .getByRole('row', { name: /CH2 current.* 100\.0 A/ })
      .waitFor();
    await page.setInputFiles('[type=file]', { name: 'other.csv', mimeType: 'text/csv', buffer });
    assert.equal(await page.inputValue('[name=scale]'), '');
    await sees('CH1 (Volt), CH2 (mV)');
    const inVolts = Buffer.from(supplyCsv({ header: 'Time (s),Channel A (V),Channel B (mV)' }));
    await page.setInputFiles('[type=file]', { name: 'pico.csv', mimeType: 'text/csv', buffer: inVolts });
    await sees(/Channel B \(mV\)\. ◆ What did each one measure/);
  });

  it('Open a file: names a proxy’s limit', async () => {
    await open('file');
    await page.route('**/api/analyse*', (route) => route.fulfill({ status: 413, body: '<h1>Too Large</h1>' }), {
      times: 1,
    });
    await page.setInputFiles('[type=file]', { name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from('1') });
    await sees(/A proxy .* client_max_body_size/);
  });

  it('History: looks pending until the history has answered, and a failed question can be asked again', async () => {
    const held = [];
    await page.route('**/api/history*', (route) => held.push(route));
    await open('history', 'good');
    await page.reload();
    await until(() => held.length);
    await sees('Loading…');
    assert.equal(await page.getByText('has no metrics').count(), 0);
    await page.unroute('**/api/history*');
    await page.route('**/api/history?kind=energy*', (route) => route.abort(), { times: 1 });
    await open(`energy?meter=past&from=${LAST_NIGHT}&to=${LAST_NIGHT + 600_000}`);
    await page.getByRole('button', { name: 'Try again' }).click();
    await sees('of this period was measured');
  });

  it('leaves the editor its connections while seven pages are open', async () => {
    const pages = await Promise.all(Array.from({ length: 8 }, () => page.context().newPage()));
    for (const other of pages.slice(1)) {
      await other.goto(`${red.url}/harmonics/#meters`);
      await other.getByText('Within limits').first().waitFor();
    }
    await pages[0].goto(red.url);
    await pages[0].locator('#red-ui-workspace .red-ui-flow-node').first().waitFor();
    await Promise.all(pages.map((other) => other.close()));
  });

  it('fits a phone', async () => {
    await page.setViewportSize({ width: 360, height: 700 });
    for (const [place, text] of [
      ['meters', 'Newest data'],
      ['live', 'Power factor'],
      ['events', 'ITIC curve'],
    ]) {
      await open(place, 'good');
      await page.getByText(text).first().waitFor({ state: 'attached' });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, place);
    }
  });

  it('follows redeploys: with no history it says what to add, and with no view it leaves no route', async () => {
    await open('history', 'good');
    await stopMeters();
    await red.deploy(instrumentFlow('msogi-history'));
    stopMeters = runMeters(red, meters);
    await sees('Trends need a history node');
    await open('live', 'good');
    await sees('Within limits');
    await stopMeters();
    await red.deploy(instrumentFlow('msogi-history', 'msogi-view'));
    await sees('Nothing here is live');
    assert.equal(await page.getByText('Within limits').count(), 0);
    for (const path of ['', 'main.js', 'api/live'])
      assert.equal((await fetch(`${red.url}/harmonics/${path}`)).status, 404);
  });

  it('Live: fits a delta, a split phase and a board of clamps', async () => {
    const emulated = (wiring, voltage) => {
      const [block] = new Emulator({
        preset: 'clean',
        wiring,
        voltage,
        current: 10,
        sampleRate: 6400,
        blockDuration: 200,
      });
      return { ...block, time: undefined, installation: { wiring, label: `The ${wiring}` } };
    };
    for (const [wiring, volts] of [
      ['delta', 230],
      ['split-phase', 120],
      ['circuits', 230],
    ])
      meters.set(wiring, emulated(wiring, volts));
    await red.deploy(instrumentFlow());
    stopMeters = runMeters(red, meters);
    await open('live', 'delta');
    await shows(/^Line voltage/, '398.4 V|398.4 V|398.4 V');
    await sees('L1 is in phase');
    assert.equal(await page.getByLabel('Meter').locator('option:checked').innerText(), 'The delta');
    await open('live', 'split-phase');
    await shows('Between the legs', '240.0 V|');
    await open('live', 'circuits');
    await shows('i2', '5.000 A|0.0 %|1.150 kW|0.000 kvar|1.150 kVA|1.000');
  });
});
