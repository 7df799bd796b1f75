const assert = require('node:assert/strict');
const { writeFileSync, appendFileSync } = require('node:fs');
const { join } = require('node:path');
const { gzipSync } = require('node:zlib');
const { startNodeRed } = require('../support/node-red');
const { atMost } = require('../support/signals');
const { scratchFolder, until } = require('../support/waiting');
const { ANALYSIS, row } = require('../support/wiring');

describe('limits, under a 256 MB heap', () => {
  let red;
  before(async () => (red = await startNodeRed()));
  after(() => red.stop());

  async function refusal(stages, msg) {
    red.errors.length = 0;
    await red.deploy(row(stages, 'probe'));
    await red.inject(msg);
    return until(() => red.errors[0]);
  }

  const METER = [['meter', { sampleRate: 1000 }]];
  const CASES = {
    'over 16 MiB': [METER, () => ({ payload: Buffer.alloc(2 ** 24 + 1, 32) }), /limit is 16 MiB/],
    'too many samples as JSON': [METER, () => ({ payload: `[${'0,'.repeat(8e6)}0]` }), /limit is 1048576 samples/],
    'too many samples as text': [METER, () => ({ payload: '0\n'.repeat(8e6) }), /limit is 1048576/],
    'too many samples as binary': [
      [['meter', { format: 'int16le', sampleRate: 1000 }]],
      () => ({ payload: Buffer.alloc(2 ** 24) }),
      /limit is 1048576/,
    ],
    'millions of empty objects': [METER, () => ({ payload: `[${'{},'.repeat(5e6)}{}]` }), /limit is 1048576/],
    'millions of brackets': [METER, () => ({ payload: '['.repeat(8e6) + ']'.repeat(8e6) }), /limit is 1048576/],
    'millions of tags': [METER, () => ({ payload: `<OpenPMU>${'<a/>'.repeat(4e6)}</OpenPMU>` }), /too many tags/],
    'too many channels': [
      METER,
      () => ({ payload: Object.fromEntries(Array.from({ length: 129 }, (_, i) => [`c${i}`, [1, 2]])) }),
      /129 channels, and the limit is 128/,
    ],
    'too many orders': [[['bank', { orders: '1-201' }]], { payload: {} }, /more than 200 orders/],
    'one huge output': [
      [['bank', { reportInterval: 0 }]],
      () => ({ payload: { sampleRate: 1e4, channels: { u: new Array(1e6).fill(0) } } }),
      /too many for one message/,
    ],
  };
  for (const [name, [stages, msg, message]] of Object.entries(CASES)) {
    it(`refuses ${name}`, async () => assert.match(await refusal(stages, msg), message));
  }

  it('refuses a zip bomb of 4 GiB', async () => {
    const path = join(scratchFolder(), 'bomb.gz');
    writeFileSync(path, Buffer.concat(new Array(256).fill(gzipSync(Buffer.alloc(2 ** 24)))));
    const make = new Function(`return { payload: require('node:fs').readFileSync(${JSON.stringify(path)}) }`);
    assert.match(await refusal(METER, make), /unzips to more than the limit of 16 MiB/);
  });

  it('takes the largest message that is allowed', async () => {
    await red.deploy(row([...METER, ...ANALYSIS.with(2, ['metrics', { interval: 60_000 }])], 'probe'));
    await red.inject(() => ({
      payload: JSON.stringify({
        sampleRate: 1e4,
        time: 0,
        channels: { u: Array.from({ length: 2 ** 20 }, (_, k) => Math.round(1e3 * Math.cos(k * Math.PI * 0.01))) },
      }),
    }));
    assert.equal((await until(() => red.out.pop())).payload.frequency.toFixed(3), '50.000');
  });

  it('takes 1000 streams at under 200 kB each, and refuses one more', async () => {
    red.errors.length = 0;
    await red.deploy(row([...METER, ...ANALYSIS.with(2, ['metrics', { interval: 1000 }])], 'probe'));
    const { bytes } = await red.resources();
    const payload = {
      sampleRate: 1e4,
      time: 0,
      channels: { u: Array.from({ length: 3000 }, (_, k) => Math.round(1e3 * Math.cos(k * Math.PI * 0.01)) + 0.5) },
    };
    for (let i = 0; i <= 1000; i++) await red.inject({ topic: `m${i}`, payload });
    assert.match(await until(() => red.errors[0]), /1000 live streams.*"m1000" is refused/);
    atMost(((await red.resources()).bytes - bytes) / 1000, 200_000);
  });

  it('plays a file of 50 MB in flat memory', async () => {
    const filename = join(scratchFolder(), 'large.csv');
    const second = Array.from(
      { length: 10_000 },
      (_, k) => `${(325 * Math.cos(k * Math.PI * 0.01)).toFixed(15)}\n`,
    ).join('');
    writeFileSync(filename, 'u (V)\n');
    for (let i = 0; i < 250; i++) appendFileSync(filename, second);
    red.out.length = 0;
    await red.deploy(
      row(
        [['replay', { pace: 'fast', sampleRate: 10_000 }], ...ANALYSIS.with(2, ['metrics', { interval: 25_000 }])],
        'probe',
      ),
    );
    const { bytes } = await red.resources();
    await red.inject({ filename });
    for (const count of [2, 8]) {
      await until(() => red.out.length >= count, 60_000);
      atMost((await red.resources()).bytes - bytes, 15e6);
    }
    await until(() => red.out.length === 10, 60_000);
  });
});
