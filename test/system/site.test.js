// An engineer's questions in the morning, asked in Chromium on a laptop and on a phone.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { Emulator } = require('../..');
const { plantMeters } = require('../../dist/src/lab/plant');
const { openBrowser, saveShot } = require('../support/browser');
const { readAll } = require('../support/files');
const { DAY, HOUR, MINUTE, SLOT, newFile, openHistory, windows } = require('../support/history');
const { startNodeRed } = require('../support/node-red');
const { blockOf, instrumentFlow, runMeters, supply } = require('../support/plant');
const { near } = require('../support/signals');
const { until } = require('../support/waiting');

const LONG_NAME = 'plant/hall-3/compressor_main/waveform';
const TODAY = DAY * Math.floor(Date.now() / DAY);
const LAST_NIGHT = SLOT * Math.floor(Date.now() / SLOT) - 9 * HOUR;
const SCREENS = { laptop: { width: 1366, height: 768 }, phone: { width: 390, height: 844 } };

describe('a whole site', () => {
  const file = newFile();
  const flowWithout = (...types) =>
    instrumentFlow(...types).map((node) => (node.type === 'msogi-history' ? { ...node, file } : node));
  let [red, browser, page, stopMeters] = [];
  before(async () => {
    // A filter went in at the start of yesterday. That day has 18 hours of 6 kW, with a quarter of an hour at 30 kW.
    const before = () => ({ u: { levels: { 5: 7, 7: 3 } }, i: { rms: 100, levels: { 5: 30 } }, watts: 6000 });
    const after = (n) => ({
      u: { levels: { 5: 2.8, 7: 3 } },
      i: { rms: 100, levels: { 5: 6 } },
      watts: n >= 615 && n < 630 ? 30_000 : 6000,
    });
    // Another meter, in the first 23 hours of that day. Its order 5 is 4 %, but for four values that the percentile drops.
    const other = (n) => ({
      u: { rms: 240, levels: { 5: n < 4 ? 9 : 4 } },
      i: { rms: 50, levels: { 5: 8 } },
      watts: 12_000,
    });
    const alarm = {
      since: LAST_NIGHT - HOUR,
      time: LAST_NIGHT - HOUR / 2,
      state: 'cleared',
      exceeded: [],
      message: 'Order 5 <b>was</b> high.',
    };
    openHistory({ file })
      .store([...windows(144, SLOT, before, TODAY - 2 * DAY), ...windows(18 * 60, MINUTE, after, TODAY - DAY)], 'mill')
      .store(windows(23 * 6, SLOT, other, TODAY - DAY), LONG_NAME)
      .store([alarm], 'drive')
      .close();
    [red, browser] = await Promise.all([startNodeRed(), openBrowser({ timezoneId: 'UTC' })]);
    await red.deploy(flowWithout());
    for (const [topic, options] of Object.entries(plantMeters(LAST_NIGHT)))
      for (const payload of new Emulator({ ...options, duration: 8000, blockDuration: 1000 }))
        await red.inject({ topic, payload });
    // What follows must come from the history.
    await red.deploy(flowWithout());
    stopMeters = runMeters(red, new Map([['drive', blockOf(supply())]]));
    page = await browser.newPage();
  });
  afterEach(() => assert.deepEqual(browser.faults.splice(0), []));
  after(async () => {
    await stopMeters();
    return Promise.all([browser.close(), red.stop()]);
  });

  const open = (place) => page.goto(`${red.url}/harmonics/#${place}`);
  const sees = (text) => page.getByText(text).first().waitFor();
  const click = (role, name) => page.getByRole(role, { name, exact: true }).first().click();
  async function download(name) {
    const [saved] = await Promise.all([page.waitForEvent('download'), click('link', name)]);
    return readFileSync(await saved.path());
  }

  for (const [screen, size] of Object.entries(SCREENS)) {
    async function looksRight(name) {
      await until(() => page.evaluate((width) => document.documentElement.scrollWidth <= width, size.width));
      await saveShot(page, `${name}-${screen}`);
    }

    it(`tells what happened last night, and who caused it, on a ${screen}`, async () => {
      await page.setViewportSize(size);
      await open('meters');
      await sees(/^Dip, 9\.\d h ago/);
      await page.locator('li', { hasText: /^motor .*24 hours: 1Dip, 9\.\d h ago/ }).waitFor();
      await looksRight('meters');
      await click('link', '2');
      await sees('Order 5 <b>was</b> high.');
      const dips = await page.locator('tbody tr', { hasText: 'Dip' }).allInnerTexts();
      assert.equal(dips.length, 1);
      assert.match(dips[0], /motor: .*Likely behind this meter[^]*drive: .*Likely from the supply side/);
      await looksRight('log');
      await click('link', 'motor');
      await sees(/^Dip at .*:06\.0\d\d$/);
      await sees(/Likely behind this meter: the current went from 0 A to \d{3,4} A/);
      const titles = await page.locator('h3').allInnerTexts();
      assert.deepEqual(titles.slice(0, 2), ['Voltage: RMS of each cycle', 'Current: RMS of each cycle']);
      await looksRight('origin');
    });

    it(`tells whether the filter helped, on a ${screen}`, async () => {
      await open('compare?meter=mill');
      await page.getByRole('region', { name: 'B: after' }).getByRole('button', { name: 'Yesterday' }).click();
      await page.getByRole('row', { name: /Voltage, order 5 7\.0\d % 2\.80 % -4\.2\d points -60\.\d %/ }).waitFor();
      await page.getByRole('row', { name: /Current, order 5 30\.0\d A 6\.0\d A/ }).waitFor();
      await page.getByRole('img', { name: 'Harmonics of the current' }).waitFor();
      await looksRight('compare');
      await page.getByRole('region', { name: /^A:/ }).getByLabel('Meter').selectOption('motor');
      await sees('Nothing undisturbed was recorded');
    });

    it(`compares two meters, on a ${screen}`, async () => {
      await open(`compare?meter=mill&other=${LONG_NAME}&from=${TODAY - DAY}&to=${TODAY}`);
      for (const name of [
        /Voltage RMS 240.0 V 230.0 V -10.0 V -4.2 %/,
        /Voltage, order 5 4.00 % 2.80 % -1.20 points -30.0 %/,
        /Current, order 5 4.000 A 6.000 A \+2.000 A \+50.0 %/,
        /Active power 12.00 kW 6.00 kW -6.00 kW -50.0 %/,
      ])
        await page.getByRole('row', { name }).waitFor();
      for (const count of [23 * 6, 18 * 6]) await sees(`It has ${count} values of ten minutes, in a period of 24.0 h`);
      assert.ok(
        await page.locator('.scroll').evaluate((box) => box.scrollWidth <= box.clientWidth),
        'all columns show',
      );
      await looksRight('compare-meters');
    });

    it(`tells what was used yesterday, on a ${screen}`, async () => {
      await open('energy?meter=mill');
      await sees('144.0 kWh');
      await looksRight('energy');
      await click('button', 'Yesterday');
      await sees('75 % of this period was measured');
      for (const text of [/^Imported 114.0 kWh/, /demand, from .* 10:15 30.00 kW/]) await sees(text);
    });

    it(`captures the newest cycles, on a ${screen}`, async () => {
      await open('live?meter=drive');
      await sees('5.976 kW');
      await click('button', 'Capture now');
      const { channels } = await readAll(await download('Samples as CSV'));
      near(channels.u1.length, 12 * 128, 1);
      near(Math.hypot(...channels.i3) / Math.sqrt(channels.i3.length), 10, 0.01);
      assert.match(String(await download('COMTRADE .cfg')), new RegExp(`^drive,[^]*\\n6400,${channels.u1.length}\\r`));
      await looksRight('capture');
    });
  }

  it('keeps a capture that a flow asks for', async () => {
    const { id } = flowWithout().find(({ type }) => type === 'msogi-events');
    await red.inject({ topic: 'drive', capture: true }, id);
    await page.setViewportSize(SCREENS.laptop);
    await open('log');
    await page.locator('tr', { hasText: 'Capture' }).getByRole('link').click();
    await page.getByRole('link', { name: 'Samples as CSV' }).waitFor();
  });

  it('History: draws the limit, gives a sum its coverage, and follows a date as it is typed', async () => {
    await open('history?meter=mill&quantity=voltage-h5&hours=168');
    await sees('The dashed lines are the limits of EN 50160');
    await saveShot(page, 'history-limit');
    await open(`history?meter=mill&quantity=imported&from=${TODAY - DAY}&to=${TODAY}`);
    await sees('75 % of this period was measured');
    await page.getByLabel(/^From/).fill(new Date(TODAY - 2 * DAY).toISOString().slice(0, 16));
    await sees('87.5 % of this period was measured');
  });

  it('History: fits the last date on A4', async () => {
    await open(`history?meter=mill&from=${TODAY - DAY}&to=${TODAY}`);
    const chart = page.getByRole('img', { name: 'Voltage over time' });
    await chart.getByText(`${new Date(TODAY).toISOString().slice(5, 10)} 00:00`).waitFor();
    const rightAfter = (type) =>
      chart.evaluate((box, name) => {
        dispatchEvent(new Event(name));
        return Math.max(...[...box.querySelectorAll('text')].map((text) => text.getBoundingClientRect().right));
      }, type);
    // 210 mm, less two margins of 14 mm.
    assert.ok((await rightAfter('beforeprint')) < (182 / 25.4) * 96);
    assert.ok((await rightAfter('afterprint')) > 1200);
  });

  it('marks a day that lacks an hour, and breaks a report’s title between words', async () => {
    await open(`energy?meter=${LONG_NAME}`);
    await page.getByRole('row', { name: /276.0 kWh 0 kWh only 23.0 h/ }).waitFor();
    await open(`report?meter=${LONG_NAME}`);
    assert.match(await page.frameLocator('iframe').locator('h1').innerHTML(), /compressor_<wbr>main\/<wbr>waveform$/);
  });

  it('says that nothing is watching, with no events node', async () => {
    await stopMeters();
    await red.deploy(flowWithout('msogi-events'));
    stopMeters = runMeters(red, new Map([['new', blockOf(supply())]]));
    for (const [place, text] of [
      ['events?meter=new', 'Nothing is watching this meter'],
      ['log', 'Nothing is watching for events.'],
      ['meters', 'not watched'],
    ]) {
      await open(place);
      await sees(text);
    }
  });
});
