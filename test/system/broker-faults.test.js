const assert = require('node:assert/strict');
const { createMosquitto } = require('../support/mosquitto');
const { startNodeRed } = require('../support/node-red');
const { MAINS_THD, atMost, blocksOf, near, synthesise } = require('../support/signals');
const { sleep, until } = require('../support/waiting');
const { ANALYSIS, row } = require('../support/wiring');

/** 49.3 Hz repeats after ten seconds, and no lost block leaves its phase as it was. */
const BLOCKS = blocksOf(synthesise([{ frequency: 49.3 }], { sampleRate: 4000, ms: 10_000 }), 200);

/** A meter that sends a block every `periodMs`, and loses those that fall due while the broker is away. */
function runMeter(client, topic, periodMs = 20) {
  let sequence = 0;
  const timer = setInterval(() => {
    const block = { ...BLOCKS[sequence % BLOCKS.length], time: 50 * sequence, sequence: sequence++ };
    if (client.connected) client.publish(topic, JSON.stringify(block));
  }, periodMs);
  return () => clearInterval(timer);
}

function assertTrue(messages) {
  const unflagged = messages.filter(({ payload }) => !payload.flagged);
  assert.ok(unflagged.length > 0);
  for (const { payload } of unflagged) {
    near(payload.frequency, 49.3, 0.002);
    near(payload.channels.u.thd, MAINS_THD, 0.01);
  }
}

describe('against Mosquitto', () => {
  let mosquitto;
  let red;
  const cleanUps = [];
  const flowFor = (topic, options) => [
    ...row([['meter', { broker: 'broker', topic }], ...ANALYSIS], 'probe'),
    ...mosquitto.nodes(options),
  ];

  beforeEach(async () => {
    [mosquitto, red] = await Promise.all([createMosquitto(), startNodeRed()]);
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0)) await cleanUp();
    await red.stop();
    await mosquitto.stop();
  });

  for (const options of [
    { protocolVersion: 4 },
    { protocolVersion: 5 },
    { protocolVersion: 4, tls: true },
    { protocolVersion: 5, tls: true },
  ]) {
    it(`resumes after a broker that is down at deploy, dies and comes back: ${JSON.stringify(options)}`, async () => {
      await red.deploy(flowFor('m/+', options));
      await until(() => red.status.n0?.text === 'no broker connection');
      await mosquitto.start();
      cleanUps.push(runMeter(await mosquitto.connect(), 'm/a'));
      await until(() => red.out.length > 4);
      await mosquitto.kill();
      await until(() => red.status.n0.text === 'no broker connection');
      const before = red.out.length;
      await mosquitto.start();
      await until(() => red.out.length > before + 6);
      const after = red.out.slice(before).map(({ payload }) => payload.flagged);
      assert.deepEqual([after[0], after.at(-1), red.errors], [true, false, []]);
      assertTrue(red.out);
    });
  }

  it('leaves nothing behind after 200 redeploys, with the broker up and down', async () => {
    await mosquitto.start();
    cleanUps.push(runMeter(await mosquitto.connect(), 'm/a'));
    const others = ['source', 'replay', 'prefilter', 'splitter', 'limits', 'events', 'publish'];
    const flow = (n) => [
      ...flowFor(n % 4 < 2 ? 'm/+' : 'm/#').map((node) => (node.id === 'n0' ? { ...node, name: `${n}` } : node)),
      ...others.map((name) => ({ id: name, z: 'tab', type: `msogi-${name}`, name: `${n}`, x: 1, y: 1, wires: [] })),
    ];
    async function settled() {
      await red.deploy(flow(0));
      red.out.length = 0;
      await until(() => red.out.length > 3);
      assertTrue(red.out);
      return red.resources();
    }
    const first = await settled();
    for (let n = 1; n <= 200; n++) {
      if (n === 120) await mosquitto.kill();
      if (n === 140) await mosquitto.start();
      await red.deploy(flow(n), ['full', 'nodes', 'flows'][n % 3]);
      await sleep(n % 7);
    }
    await sleep(2500);
    const last = await settled();
    assert.deepEqual({ ...last, bytes: 0, timers: 0 }, { ...first, bytes: 0, timers: 0 });
    atMost(last.timers, first.timers + 1);
    atMost(last.bytes - first.bytes, 8e6);
    await red.deploy([]);
    await until(async () => (await red.resources()).timers <= first.timers - 11);
  });

  it('keeps one meter’s results true beside junk and a flood, in bounded memory, and shows what it sheds', async () => {
    await mosquitto.start();
    await red.deploy(flowFor('m/+'));
    await until(() => red.status.n0?.text === 'waiting');
    const { bytes } = await red.resources();
    cleanUps.push(runMeter(await mosquitto.connect(), 'm/good', 50));
    const [junk, flooder] = [await mosquitto.connect(), await mosquitto.connect()];
    // Ten seconds of signal with no stamps, so only the node can know that it dropped some.
    const flood = JSON.stringify({
      sampleRate: 4000,
      channels: { u: BLOCKS.flatMap(({ channels }) => channels.u.map((value) => Number(value.toFixed(2)))) },
    });
    let most = 0;
    for (let round = 0; round < 10; round++) {
      for (let n = 0; n < 50; n++) junk.publish('m/junk', `{"noise": ${Math.random()}`);
      for (let n = 0; n < 40; n++) await flooder.publishAsync('m/flood', flood);
      most = Math.max(most, (await red.resources()).bytes - bytes);
      await sleep(200);
    }
    const of = (topic) => red.out.filter((message) => message.topic === topic);
    await until(
      () =>
        of('m/good').length > 15 &&
        of('m/flood')
          .slice(1)
          .some(({ payload }) => payload.flagged),
    );
    assert.deepEqual(
      of('m/good')
        .slice(1)
        .filter(({ payload }) => payload.flagged),
      [],
    );
    assertTrue(red.out);
    assert.match(red.logs.join('\n'), /"m\/flood": messages come faster than they can be handled/);
    atMost(most, 80e6);
    atMost(red.errors.length, 250);
  });

  describe('with two processes', () => {
    let other;
    beforeEach(async () => {
      await mosquitto.start();
      cleanUps.push((other = await startNodeRed()).stop);
    });
    const deployBoth = async (...topics) => {
      await Promise.all([red, other].map((process, i) => process.deploy(flowFor(topics[i], { protocolVersion: 5 }))));
      await until(() => [red, other].every(({ status }) => status.n0?.text === 'waiting'));
      await sleep(600);
    };

    it('handles each stream exactly once when each takes its own topics', async () => {
      await deployBoth('meters/a/+', 'meters/b/+');
      const client = await mosquitto.connect();
      const topics = ['meters/a/1', 'meters/a/2', 'meters/b/3', 'meters/b/4'];
      for (const block of BLOCKS.slice(0, 20))
        for (const topic of topics) await client.publishAsync(topic, JSON.stringify(block), { qos: 1 });
      await until(() => red.out.length + other.out.length >= 20);
      const seen = ({ out }) => out.map(({ topic, payload }) => `${topic} ${payload.time}`).sort();
      const expected = (names) => names.flatMap((topic) => [0, 200, 400, 600, 800].map((time) => `${topic} ${time}`));
      assert.deepEqual([seen(red), seen(other)], [expected(topics.slice(0, 2)), expected(topics.slice(2))]);
      assertTrue([...red.out, ...other.out]);
    });

    it('recognises a round-robin shared subscription, and gives no unflagged result from it', async () => {
      await deployBoth('$share/g/meters/#', '$share/g/meters/#');
      cleanUps.push(runMeter(await mosquitto.connect(), 'meters/a'));
      await until(() => red.out.length > 5 && /shared subscription/.test(red.logs.join()));
      assert.ok(red.out.every(({ payload }) => payload.flagged));
    });
  });
});
