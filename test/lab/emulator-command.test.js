const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');
const { startAedes } = require('../support/aedes');
const { saveFiles } = require('../support/files');
const { metricsOf, near } = require('../support/signals');
const { freePort, until } = require('../support/waiting');

const emulate = (...flags) =>
  promisify(execFile)(process.execPath, [require.resolve('../../dist/src/lab/emulator-main.js'), ...flags]);

describe('msogi-emulator', () => {
  let broker;
  let url;
  beforeEach(async () => {
    broker = await startAedes();
    url = `mqtt://127.0.0.1:${broker.port}`;
  });
  afterEach(() => broker.stop());
  const blocksOn = (topic) =>
    broker.heard.filter((message) => message.topic === topic).map(({ payload }) => JSON.parse(payload));

  it('publishes a scenario as several meters', async () => {
    const scenario = saveFiles({ 's.json': JSON.stringify({ steps: [{ at: 200, frequency: 51 }] }) });
    await emulate(
      '--broker',
      url,
      '--meters',
      '3',
      '--topic',
      'm/{n}',
      '--scenario',
      scenario,
      '--duration',
      '600',
      '--fast',
    );
    await until(() => broker.heard.length === 18);
    assert.deepEqual(
      blocksOn('m/3').map(({ sequence }) => sequence),
      [0, 1, 2, 3, 4, 5],
    );
    near(metricsOf(blocksOn('m/2')).at(-1).frequency, 51, 0.005);
  });

  it('takes live changes, and ends cleanly on Ctrl-C', async () => {
    const running = emulate('--broker', url, '--topic', 'm/waveform', '--preset', 'clean');
    await until(() => broker.heard.length);
    await broker.client.publishAsync('m/set', '{"voltage": 0}');
    await until(() =>
      blocksOn('m/waveform')
        .at(-1)
        .channels.u.every((value) => value === 0),
    );
    running.child.kill('SIGINT');
    assert.equal((await running).stderr, '');
  });

  it('has help, and says plainly what is wrong', async () => {
    assert.match((await emulate('--help')).stdout, /--sample-rate <S\/s>/);
    await assert.rejects(emulate('--preset', 'nope'), { code: 1, stderr: /^The setting preset must be one of mains/ });
    await assert.rejects(emulate('--broker', `mqtt://me:secret@127.0.0.1:${await freePort()}`), {
      stderr: /^Cannot connect to the broker at mqtt:\/\/127.0.0.1:\d+: [^\n]*\n$/,
    });
  });
});
