const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { startAedes } = require('../support/aedes');
const { openBrowser } = require('../support/browser');
const { DEGREE } = require('../support/signals');
const { freePort, scratchFolder, stopProcess, until } = require('../support/waiting');

const children = [];
function start(script, ...flags) {
  const child = spawn(process.execPath, [require.resolve(`../../dist/src/lab/${script}`), ...flags.map(String)]);
  children.push(Object.assign(child, { text: '' }));
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (child.text += data));
  return child;
}

describe('the demo', () => {
  let [port, brokerPort, userDir, demo, browser, page] = [];
  const startDemo = (...flags) => start('demo-main.js', '--port', port, '--user-dir', userDir, ...flags);
  const shown = (name) => page.textContent(`[data-value="${name}"]`);
  const shows = (name, value, tolerance) => until(async () => Math.abs(Number(await shown(name)) - value) <= tolerance);

  before(async () => {
    [port, brokerPort, userDir, browser] = [await freePort(), await freePort(), scratchFolder(), await openBrowser()];
    page = await browser.newPage();
    demo = startDemo('--broker-port', brokerPort);
    await until(() => demo.text.includes('Ctrl-C'), 30_000);
  });
  afterEach(() => assert.deepEqual(browser.faults.splice(0), []));
  after(() => Promise.all([browser.close(), ...children.map((child) => stopProcess(child))]));

  it('prints the instrument first, which shows the five meters and the emulated week', async () => {
    const [address] = /http:\S+/.exec(demo.text);
    assert.equal(address, `http://127.0.0.1:${port}/harmonics`);
    await page.goto(address);
    for (const name of ['incomer', 'drive', 'motor', 'lab'])
      await page.waitForSelector(`tr:has-text("meters/${name}/waveform"):has-text("Hz")`);
    await page.waitForSelector('tr:has-text("meters/solar"):has-text("kW")');
    await page.waitForSelector('li:has-text("emulated week (not measured)"):has-text("No live data")');
  });

  it('records from its first second', async () => {
    const query = 'stream=meters/incomer/waveform&kind=trend&quantity=imported&points=1';
    const ask = async (text) => (await fetch(`http://127.0.0.1:${port}/harmonics/api/history?${text}`)).json();
    assert.ok((await ask(query))[0].mean > 0);
  });

  it('shows the emulator’s true values', async () => {
    await page.goto(/Dashboard +(\S+)/.exec(demo.text)[1]);
    for (const preset of ['mains', 'drive'])
      start(
        'emulator-main.js',
        '--broker',
        `mqtt://127.0.0.1:${brokerPort}`,
        '--topic',
        `meters/steady-${preset}/waveform`,
        '--preset',
        preset,
        '--phases',
        3,
        '--sample-rate',
        6400,
      );
    await page.selectOption('select[name=meter]', 'meters/steady-mains/waveform');
    await shows('Frequency', 50, 0.002);
    await shows('THD', Math.hypot(1.2, 3.5, 2, 0.8, 0.5), 0.02);
    await shows('Total power', 3 * 2.3 * Math.cos(20 * DEGREE), 0.05);
    await until(async () => (await shown('limits')).endsWith('within'));
    await until(async () =>
      /^5\s+8.05\d*\s+3.5\s+170\s+(8.05\d*\s+)?6\s+within/.test(
        (await page.locator('.nrdb-ui-table tbody tr').nth(4).innerText()).trim(),
      ),
    );
  });

  it('shows another meter and channel', async () => {
    await page.selectOption('select[name=meter]', 'meters/steady-drive/waveform');
    await until(async () => (await shown('limits')).endsWith('exceeded'));
    await page.selectOption('select[name=channel]', 'i2');
    await shows('THD', Math.hypot(20, 14.3, 9.1, 7.7, 5.9, 5.3), 0.05);
  });

  it('fits a phone', async () => {
    await page.setViewportSize({ width: 390, height: 844 });
    await until(() => page.evaluate(() => document.documentElement.scrollWidth <= 390));
    await page.setViewportSize({ width: 1400, height: 1000 });
  });

  it('lets the lab page drive the emulator', async () => {
    await page.goto(`http://127.0.0.1:${port}/dashboard/lab`);
    for (const label of ['to 40 %', '60 Hz']) await page.click(`button:has-text("${label}")`);
    await page.goto(`http://127.0.0.1:${port}/dashboard/overview`);
    await page.waitForSelector('.events tr:has-text("dip"):has-text("meters/lab/waveform")');
    await page.selectOption('select[name=meter]', 'meters/lab/waveform');
    await shows('Frequency', 60, 0.07);
  });

  it('shows a real recording that is published over MQTT', async function () {
    if (!process.env.MSOGI_RECORDINGS) this.skip();
    start(
      'emulator-main.js',
      '--broker',
      `mqtt://127.0.0.1:${brokerPort}`,
      '--topic',
      'meters/<b>rte/waveform',
      '--loop',
      '--file',
      join(process.env.MSOGI_RECORDINGS, 'rte/sag-two-phase.csv'),
    );
    await page.selectOption('select[name=meter]', 'meters/<b>rte/waveform');
    await page.selectOption('select[name=channel]', 'u1');
    await shows('RMS', 62.74, 0.1);
    await shows('THD', 1.445, 0.1);
  });

  it('says plainly that a port is taken', async () => {
    const second = startDemo('--broker-port', await freePort());
    assert.deepEqual(await once(second, 'close'), [1, null]);
    assert.match(
      second.text,
      new RegExp(`^Port ${port}, for the editor and the dashboard, is taken by another program. Choose another with`),
    );
  });

  it('stops cleanly on Ctrl-C, keeps edits, and takes the user’s own broker', async () => {
    await browser.closePages();
    await stopProcess(demo, 'SIGINT');
    // The real recording is of 63 kV, which has no default nominal voltage. Nothing else may be logged.
    const logged = demo.text
      .split('stops everything.')[1]
      .replace(/^msogi-limits: .*nominal value is not known.*$/m, '');
    assert.deepEqual([demo.exitCode, logged.trim()], [0, '']);
    const path = join(userDir, 'flows.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace('"label": "Lab"', '"label": "My lab"'));
    const broker = await startAedes();
    try {
      const again = startDemo('--broker', `mqtt://127.0.0.1:${broker.port}`, '--topic', 'plant/#');
      await until(() => broker.filters().includes('plant/#') && broker.heard.length, 30_000);
      assert.match(await (await fetch(`http://127.0.0.1:${port}/flows`)).text(), /My lab/);
      await stopProcess(again, 'SIGINT');
    } finally {
      await broker.stop();
    }
  });
});
