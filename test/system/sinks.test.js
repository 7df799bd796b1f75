const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { createMosquitto } = require('../support/mosquitto');
const { startNodeRed } = require('../support/node-red');
const { MAINS_THD, circuit, near } = require('../support/signals');
const { freePort, scratchFolder, sleep, stopProcess, until } = require('../support/waiting');
const { ANALYSIS, row } = require('../support/wiring');

const STREAM = 'hall 1/#,a=b\\';
const CHANNEL = 'u "+",/x';
const { channels, ...rest } = circuit({ u: [{}] }, { ms: 400 });
const WAVEFORM = { ...rest, time: 1.7e12, channels: { [CHANNEL]: channels.u }, units: { [CHANNEL]: 'V' } };

/** The analysis and the publish node, with `sink` as the node behind them. */
const flowInto = (sink, settings) =>
  row([...ANALYSIS, ['publish', { minInterval: 0, ...settings }]], 'probe').map((node) =>
    node.id === 'out' ? { ...node, ...sink } : node,
  );

describe('sinks', () => {
  let red;
  beforeEach(async () => (red = await startNodeRed()));
  afterEach(() => red.stop());

  describe('over MQTT', () => {
    let mosquitto;
    beforeEach(async () => {
      mosquitto = await createMosquitto();
      await mosquitto.start();
    });
    afterEach(() => mosquitto.stop());

    async function subscriber() {
      const heard = new Map();
      const client = await mosquitto.connect();
      await client.on('message', (topic, payload) => heard.set(topic, payload.toString())).subscribeAsync('#');
      return heard;
    }
    async function publish(format) {
      const heard = await subscriber();
      await red.deploy([
        ...flowInto({ type: 'mqtt out', broker: 'broker', topic: '', qos: '', retain: '' }, { format }),
        ...mosquitto.nodes(),
      ]);
      await until(() => red.status.out?.fill === 'green');
      await red.inject({ topic: STREAM, payload: WAVEFORM });
      return heard;
    }
    const BASE = 'harmonics/hall 1/%23,a=b\\';

    it('a subscriber gets one JSON state', async () => {
      const heard = await publish('mqtt');
      await until(() => heard.get(`${BASE}/state`)?.includes('"flagged":false'));
      near(JSON.parse(heard.get(`${BASE}/state`)).channels[CHANNEL].thd, MAINS_THD, 0.001);
    });

    it('a subscriber gets one topic per value', async () => {
      const heard = await publish('mqtt-topics');
      near(Number(await until(() => heard.get(`${BASE}/u "%2B",%2Fx/thd`))), MAINS_THD, 0.001);
      assert.equal(heard.get(`${BASE}/frequency`), '50');
    });

    it('Home Assistant, starting later, finds the device and its availability retained', async () => {
      const heard = await publish('home-assistant');
      await until(() => heard.get(`${BASE}/ha/state`)?.includes('"frequency":50'));
      const later = await subscriber();
      await until(() => later.size === 2);
      const config = JSON.parse([...later].find(([topic]) => /^homeassistant\/device\/[\w-]+\/config$/.test(topic))[1]);
      assert.equal(later.get(config.availability_topic), 'online');
      const [id] = Object.entries(config.components).find(([, { name }]) => name === `${CHANNEL} THD`);
      near(JSON.parse(heard.get(config.state_topic))[id], MAINS_THD, 0.001);
    });
  });

  it('InfluxDB stores the points, through the batch node of node-red-contrib-influxdb', async () => {
    const [folder, port, rpcPort] = [scratchFolder(), await freePort(), await freePort()];
    const env = {
      INFLUXDB_REPORTING_DISABLED: 'true',
      INFLUXDB_BIND_ADDRESS: `127.0.0.1:${rpcPort}`,
      INFLUXDB_HTTP_BIND_ADDRESS: `127.0.0.1:${port}`,
      INFLUXDB_META_DIR: `${folder}/meta`,
      INFLUXDB_DATA_DIR: `${folder}/data`,
      INFLUXDB_DATA_WAL_DIR: `${folder}/wal`,
    };
    const influx = spawn('influxd', ['-config', '/dev/null'], {
      env: { PATH: process.env.PATH, HOME: folder, ...env },
      stdio: 'ignore',
    });
    const query = async (q) =>
      (
        await (
          await fetch(`http://127.0.0.1:${port}/query`, {
            method: 'POST',
            body: new URLSearchParams({ db: 'grid', epoch: 'ms', q }),
          })
        ).json()
      ).results[0];
    try {
      await until(() => query('CREATE DATABASE grid').catch(() => sleep(100)));
      const database = {
        id: 'db',
        type: 'influxdb',
        hostname: '127.0.0.1',
        port,
        protocol: 'http',
        database: 'grid',
        influxdbVersion: '1.x',
      };
      await red.deploy([
        ...flowInto(
          { type: 'influxdb batch', influxdb: 'db', precision: '', retentionPolicy: '' },
          { format: 'influxdb' },
        ),
        database,
      ]);
      await red.inject({ topic: STREAM, payload: WAVEFORM });
      const [{ tags, values }] = await until(
        async () => (await query('SELECT thd FROM harmonics_channel WHERE flagged = false GROUP BY *')).series,
      );
      assert.deepEqual(
        [tags, values[0][0]],
        [{ stream: 'hall 1/#,a=b%5C', channel: CHANNEL, unit: 'V' }, 1.7e12 + 200],
      );
      near(values[0][1], MAINS_THD, 0.001);
    } finally {
      await stopProcess(influx, 'SIGKILL');
    }
  });
});
