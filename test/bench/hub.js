// The example Hub as a process of its own, fed through Mosquitto with 3 s results of three-phase meters.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { gunzipSync, gzipSync } = require('node:zlib');
const { Aggregator, Analyser, Emulator, LimitMonitor } = require('../..');
const { packForHub } = require('../../dist/src/publish/hub');
const { newFile } = require('../support/history');
const { createMosquitto } = require('../support/mosquitto');
const { startNodeRed } = require('../support/node-red');
const { sleep } = require('../support/waiting');
const { printTable } = require('./timing');
const HUB = require('../../examples/Instrument/03 - Hub.json');

const [METERS, INTERVAL_MS] = [500, 3000];
const SECONDS = { warm: 15, measured: 120 };

function workersMessage() {
  const [analyser, aggregator] = [new Analyser(), new Aggregator({ interval: INTERVAL_MS })];
  const blocks = new Emulator({ phases: 3, sampleRate: 6400, wander: true, duration: 6500, startTime: 0 });
  const metrics = [...blocks].flatMap((block) => aggregator.push(analyser.push(block)))[1];
  return packForHub({ stream: '', watched: true, result: new LimitMonitor().push(metrics).report });
}

/** Of a process and its children. It needs Linux. */
function usageOf(pid) {
  const pids = [
    pid,
    ...execFileSync('pgrep', ['-P', `${pid}`], { encoding: 'utf8' })
      .trim()
      .split('\n'),
  ];
  const total = (name, read) => pids.reduce((sum, id) => sum + read(readFileSync(`/proc/${id}/${name}`, 'utf8')), 0);
  return {
    cpuMs: total('stat', (text) =>
      text
        .split(') ')[1]
        .split(' ')
        .slice(11, 13)
        .reduce((sum, ticks) => sum + 10 * ticks, 0),
    ),
    peakMegabytes: total('status', (text) => /VmHWM:\s+(\d+)/.exec(text)[1] / 1000),
  };
}

module.exports = async () => {
  const [mosquitto, hub, bytes] = [await createMosquitto(), await startNodeRed(), workersMessage()];
  await mosquitto.start();
  const [{ port, credentials }] = mosquitto.nodes();
  const settings = { 'mqtt-broker': { port, credentials }, 'msogi-history': { file: newFile() } };
  await hub.deploy(HUB.map((node) => ({ ...node, ...settings[node.type] })));
  await sleep(2000);
  const idle = usageOf(hub.pid);
  const [client, text, startMs] = [await mosquitto.connect(), gunzipSync(bytes).toString(), Date.now()];
  const get = async (path) => (await fetch(`${hub.url}/harmonics/api/${path}`)).json();
  const viewer = setInterval(() => get('snapshot?stream=m0'), 500);
  let sent = 0;
  async function play(seconds) {
    for (const end = sent + (1000 * seconds * METERS) / INTERVAL_MS; sent < end; sent++) {
      const [meter, time] = [sent % METERS, startMs + INTERVAL_MS * (Math.floor(sent / METERS) - 1)];
      const waitMs = startMs + (INTERVAL_MS * sent) / METERS - Date.now();
      if (waitMs > 0) await sleep(waitMs);
      const own = text.replace('"stream":""', `"stream":"m${meter}"`).replace(/"time":[\d.]+/, `"time":${time}`);
      client.publish(`harmonics/hub/m${meter}`, gzipSync(own, { level: 1 }), { qos: 1 });
    }
  }
  await play(SECONDS.warm);
  const before = usageOf(hub.pid);
  await play(SECONDS.measured);
  const after = usageOf(hub.pid);
  clearInterval(viewer);
  assert.equal((await get('snapshot')).meters.filter(({ level }) => level === 'good').length, METERS);
  await sleep(1000);
  const { measuredTime } = await get(`history?kind=energy&stream=m${METERS - 1}`);
  assert.deepEqual([Math.round(measuredTime / INTERVAL_MS), hub.logs], [sent / METERS, []]);
  const cpuMs = (after.cpuMs - before.cpuMs) / SECONDS.measured;
  const megabytes = after.peakMegabytes;
  const kilobytes = bytes.length / INTERVAL_MS;
  printTable(
    `A hub with ${METERS} three-phase meters at 3 s, its history and one viewer.`,
    ['', 'All', 'Each meter'],
    [
      ['CPU time', `${(cpuMs / 1000).toFixed(2)} cores`, `${(cpuMs / METERS).toFixed(2)} ms a second`],
      [
        'Highest memory',
        `${megabytes.toFixed(0)} MB`,
        `${((megabytes - idle.peakMegabytes) / METERS).toFixed(2)} MB more`,
      ],
      ['MQTT payloads', `${((kilobytes * METERS) / 1000).toFixed(1)} MB/s`, `${kilobytes.toFixed(1)} kB/s`],
    ],
  );
  await hub.stop();
  await mosquitto.stop();
};
