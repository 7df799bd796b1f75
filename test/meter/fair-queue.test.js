const assert = require('node:assert/strict');
const { FairQueue } = require('../../dist/src/meter/fair-queue');
const { until } = require('../support/waiting');

describe('FairQueue', () => {
  it('lets a quiet topic pass a flood, and marks where the flood was shed', async () => {
    const seen = [];
    const queue = new FairQueue(
      (item) => seen.push(item),
      (topic) => seen.push(`shed ${topic}`),
    );
    for (let n = 0; n < 100; n++) queue.add('flood', n, 2 ** 20 - 512);
    queue.add('quiet', 'quiet', 100);
    await until(() => seen.includes(99));
    // Eight such messages fill a topic's 8 MiB, so every eighth drops those before it.
    assert.deepEqual(seen, ['shed flood', 96, 'quiet', 97, 98, 99]);
  });
});
