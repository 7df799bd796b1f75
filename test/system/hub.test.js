// The examples Worker and Hub as real processes, against Mosquitto, and a Prometheus that scrapes the hub.
const assert = require('node:assert/strict');
const { spawn, spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { HubReceiver } = require('../../dist/src/publish/hub');
const { openBrowser } = require('../support/browser');
const { newFile } = require('../support/history');
const { createMosquitto } = require('../support/mosquitto');
const { startNodeRed } = require('../support/node-red');
const { blockOf, runMeters, supply } = require('../support/plant');
const { near } = require('../support/signals');
const { freePort, scratchFolder, sleep, stopProcess, until } = require('../support/waiting');
const WORKER = require('../../examples/Instrument/02 - Worker.json');
const HUB = require('../../examples/Instrument/03 - Hub.json');

const STREAMS = ['meters/hall-a/press', 'meters/hall-b/"lift"'];
const WATTS = 6900 * Math.cos(Math.PI / 6);

describe('two workers and a hub', () => {
  const file = newFile();
  const [workers, published] = [[], []];
  let [mosquitto, hub, stopMeters] = [];

  async function start(example, settings) {
    const [{ port, credentials }] = mosquitto.nodes();
    const red = await startNodeRed();
    await red.deploy(
      example.map((node) => ({ ...node, ...{ ...settings, 'mqtt-broker': { port, credentials } }[node.type] })),
    );
    return red;
  }
  const startHub = async () => (hub = await start(HUB, { 'msogi-history': { file } }));
  const startWorker = async (n) =>
    (workers[n] = await start(WORKER, {
      'msogi-meter': { topic: `meters/hall-${'ab'[n]}/#` },
      'msogi-metrics': { interval: 200 },
    }));
  async function kill(red) {
    process.kill(red.pid, 'SIGKILL');
    await red.ended;
  }
  const get = (path) => fetch(`${hub.url}/harmonics/${path}`);
  const statesAre = (...states) =>
    until(async () => {
      const { meters } = await (await get('api/snapshot')).json();
      return STREAMS.every((stream, n) => meters.find(({ name }) => name === stream)?.state === states[n]);
    }, 30_000);

  before(async () => {
    mosquitto = await createMosquitto();
    await mosquitto.start();
    const [client, receiver] = [await mosquitto.connect(), new HubReceiver()];
    client.on('message', (_, payload) => published.push(receiver.open(payload)));
    await client.subscribeAsync('harmonics/hub/#', { qos: 1 });
    await Promise.all([startHub(), startWorker(0), startWorker(1)]);
    await until(() => Object.values(hub.status).some(({ text }) => /\bconnected/.test(text)));
    const block = blockOf(supply());
    stopMeters = runMeters(
      { inject: ({ topic, payload }) => client.publishAsync(topic, JSON.stringify(payload)) },
      new Map(STREAMS.map((stream) => [stream, block])),
    );
  });
  after(async () => {
    await stopMeters();
    await Promise.all([hub, ...workers].map((red) => red.stop()));
    await mosquitto.stop();
  });

  it('shows both workers’ meters, and says what they lack', async () => {
    await statesAre('Within limits', 'Within limits');
    assert.equal(published.at(-1).watched, true);
    const browser = await openBrowser();
    try {
      const page = await browser.newPage();
      await page.goto(`${hub.url}/harmonics/#live?meter=${STREAMS[0]}`);
      for (const text of ['5.976 kW', /Another Node-RED measures this meter.*no waveforms/])
        await page.getByText(text).first().waitFor();
      assert.deepEqual([await page.getByRole('button', { name: 'Capture now' }).count(), browser.faults], [0, []]);
    } finally {
      await browser.close();
    }
  });

  it('passes promtool, and is scraped by Prometheus, which forgets the values of a worker that dies', async () => {
    const checked = spawnSync('promtool', ['check', 'metrics'], {
      input: await (await get('metrics')).text(),
      encoding: 'utf8',
    });
    assert.deepEqual([checked.status, checked.stderr], [0, '']);
    const [folder, address] = [scratchFolder(), `127.0.0.1:${await freePort()}`];
    const job = {
      job_name: 'harmonics',
      scrape_interval: '1s',
      metrics_path: '/harmonics/metrics',
      static_configs: [{ targets: [new URL(hub.url).host] }],
    };
    writeFileSync(join(folder, 'prometheus.yml'), JSON.stringify({ scrape_configs: [job] }));
    const flags = ['--config.file=prometheus.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`];
    const prometheus = spawn('prometheus', flags, { cwd: folder, stdio: 'ignore' });
    const valuesOf = (query) =>
      fetch(`http://${address}/api/v1/query?${new URLSearchParams({ query })}`)
        .then(async (response) =>
          (await response.json()).data.result.map(({ metric, value }) => [metric.stream, Number(value[1])]).sort(),
        )
        .catch(() => []);
    const thdsOf = (count) =>
      until(async () => {
        const values = await valuesOf('msogi_thd_percent{channel="u2"}');
        return values.length === count && values;
      }, 30_000);
    try {
      for (const [n, [stream, thd]] of (await thdsOf(2)).entries()) {
        assert.equal(stream, STREAMS[n]);
        near(thd, 5, 0.01);
      }
      await kill(workers[0]);
      await statesAre('No data', 'Within limits');
      await thdsOf(1);
      assert.deepEqual(await valuesOf('msogi_up'), [
        [STREAMS[0], 0],
        [STREAMS[1], 1],
      ]);
    } finally {
      await stopProcess(prometheus);
    }
  });

  it('outlasts the death of each process in turn, and stores every window once', async () => {
    await Promise.all([startWorker(0), kill(workers[1])]);
    await statesAre('Within limits', 'No data');
    await startWorker(1);
    for (const end of [() => hub.stop(), () => kill(hub)]) {
      await statesAre('Within limits', 'Within limits');
      await sleep(2000);
      assert.deepEqual(hub.logs, []);
      await end();
      await sleep(2000);
      await startHub();
    }
    await statesAre('Within limits', 'Within limits');
    await stopMeters();
    await statesAre('No data', 'No data');
    for (const stream of STREAMS) {
      const windows = published.filter((message) => message.stream === stream && message.result.power);
      const sentMs = windows.reduce((total, { result }) => total + result.duration, 0);
      const query = new URLSearchParams({ kind: 'energy', stream });
      const { measuredTime, imported } = await (await get(`api/history?${query}`)).json();
      // mqtt in acknowledges a message before the history has it, so kill -9 can cost the one that was being opened.
      assert.ok(
        [0, 200].some((lostMs) => Math.abs(sentMs - lostMs - measuredTime) < 2),
        `${measuredTime} of ${sentMs} ms`,
      );
      near(imported / ((WATTS * sentMs) / 3.6e6), 1, 0.01);
    }
    assert.deepEqual(hub.logs, []);
  });
});
