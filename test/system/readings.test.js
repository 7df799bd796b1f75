// From an emulated Shelly on a real broker to the report in a browser, with the example as it is shipped.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { readFileSync } = require('node:fs');
const example = require('../../examples/Instrument/01 - Instrument.json');
const { openBrowser, saveShot } = require('../support/browser');
const { createMosquitto } = require('../support/mosquitto');
const { startNodeRed } = require('../support/node-red');
const { stopProcess, until } = require('../support/waiting');

describe('a meter that sends readings', () => {
  let [broker, client, red, browser, page, emulator] = [];
  before(async () => {
    [broker, red, browser] = await Promise.all([createMosquitto(), startNodeRed(), openBrowser({ timezoneId: 'UTC' })]);
    await broker.start();
    [client, page] = await Promise.all([broker.connect(), browser.newPage()]);
    const own = example.filter(({ type }) => type !== 'mqtt-broker');
    await red.deploy([
      ...own.map((node) => ({ ...node, ...(node.broker && { broker: 'broker' }) })),
      ...broker.nodes(),
    ]);
    const flags = `--broker ${broker.url} --format shelly --topic roof --phases 3 --preset clean --voltage 254 --current 10`;
    emulator = spawn(process.execPath, [require.resolve('../../dist/src/lab/emulator-main'), ...flags.split(' ')]);
  });
  afterEach(() => assert.deepEqual([...browser.faults, ...red.logs], []));
  after(() => Promise.all([stopProcess(emulator), browser.close(), red.stop()]).then(broker.stop));

  it('is on Live, with what its verdict covers', async () => {
    await page.goto(`${red.url}/harmonics/#live?meter=roof`);
    await page.getByText('254.0 V').first().waitFor();
    await saveShot(page, 'readings-live');
  });

  it('gives a report with the evidence, to print and as CSV', async () => {
    const noon = 86_400 * Math.floor(Date.now() / 86_400_000) - 12 * 3600;
    for (let ts = noon - 6 * 3600; ts <= noon + 6 * 3600; ts += 60) {
      const watts = 200 - 4000 * Math.cos(((ts - noon) / 43_200) * Math.PI);
      const em = {
        a_voltage: 253 - 0.003 * (watts - 200 + 4000 * Math.cos(Math.PI / 12)),
        a_act_power: watts,
        a_freq: 50,
      };
      const payload = JSON.stringify({ method: 'NotifyStatus', params: { ts, 'em:0': em } });
      await client.publishAsync('barn/events/rpc', payload, { qos: 1 });
    }
    const streams = async () => (await fetch(`${red.url}/harmonics/api/history?kind=streams`)).json();
    await until(async () => (await streams()).find(({ name }) => name === 'barn')?.to >= 1000 * (noon + 6 * 3600));
    await page.goto(`${red.url}/harmonics/#report?meter=barn`);
    await page.frameLocator('iframe').getByText('Voltage against active power').waitFor();
    await saveShot(page, 'readings-report');
    const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: /CSV/ }).click()]);
    // It is above 253 V for an hour on each side of noon.
    assert.equal(
      readFileSync(await file.path(), 'utf8')
        .trim()
        .split('\n').length - 1,
      12,
    );
  });

  it('gets Victron’s keep-alive from the example', async () => {
    const heard = [];
    await client.on('message', (topic) => heard.push(topic)).subscribeAsync('R/#');
    await until(async () => {
      await client.publishAsync('N/c0ffee/system/0/Serial', '{"value":"c0ffee"}');
      return heard.includes('R/c0ffee/keepalive');
    }, 45_000);
  });
});
