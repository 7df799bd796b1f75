const assert = require('node:assert/strict');
const { startAedes } = require('../support/aedes');
const { helper, load, unload } = require('../support/flow');
const { chunksOf, upTo } = require('../support/meter');
const { countsAt, framesOf, pcap } = require('../support/sampled-values');
const { MAINS_THD, blocksOf, near, synthesise } = require('../support/signals');
const { until } = require('../support/waiting');
const { ANALYSIS, brokerNode, row } = require('../support/wiring');

const BLOCKS = blocksOf(synthesise([{}], { sampleRate: 6400 }), 640).map((block, sequence) => ({ ...block, sequence }));

describe('msogi-meter', () => {
  afterEach(unload);

  it('sends readings to output 2, and says so in its status', async () => {
    const flow = await load([['meter', { sampleRate: 1000 }]]);
    await flow.feed(['{"voltage":230,"power":5}', { voltage: 231 }]);
    assert.deepEqual([flow.out.length, flow.second.map(({ payload }) => payload.phases[0].voltage)], [0, [230, 231]]);
    await until(() => flow.status().text === 'readings');
    assert.deepEqual(flow.calls('warn'), []);
  });

  it('counts the rest of a home’s broker, with no flood of errors and no false meter', async () => {
    const flow = await load([['meter']]);
    const others = upTo(40).map((n) => ({ topic: `home/room${n}`, payload: `{"temperature":${n}}` }));
    await flow.send(
      ...others,
      { topic: 'zigbee2mqtt/door', payload: '{"battery":90,"voltage":3005,"contact":true}' },
      { topic: 'printer/power', payload: '12' },
      { topic: 'tele/plug/SENSOR', payload: '{"ENERGY":{"Voltage":230}}' },
    );
    assert.deepEqual(
      flow.second.map(({ payload }) => payload.device),
      ['plug'],
    );
    assert.ok(flow.errors.length <= 3);
    await until(() => flow.status().text === 'readings; 41 not understood');
  });

  it('points to fields for a list of harmonics, which are no samples', async () => {
    const flow = await load([['meter']]);
    await flow.feed([{ harmonics_U_L1: [100, 0.1, 2, 0, 3, 0, 1] }]);
    assert.match(await until(() => flow.errors[0]), /fields/);
  });

  it('takes the rate from msg.sampleRate, also as text', async () => {
    const flow = await load([['meter']]);
    await flow.send({ payload: '1, 2, 3', sampleRate: '6400', reset: true });
    assert.deepEqual([flow.out[0].payload.sampleRate, flow.out[0].payload.channels], [6400, { signal: [1, 2, 3] }]);
  });

  it('takes a capture that is cut anywhere, with each svID as a stream, also after tcpdump has started again', async () => {
    const flow = await load([['meter', { byteStream: true }]]);
    const [one, two] = ['MU01', 'MU/2'].map((svId) => framesOf({ svId, seconds: 1.2 }));
    const bytes = pcap(one.slice(0, 4000).flatMap((frame, k) => [frame, two[k]]));
    await flow.feed([...chunksOf(bytes.subarray(0, -50), [1, 2, 30_011]), pcap(one.slice(4000))], 'bay');
    const samplesOn = (topic) =>
      flow.out.filter((msg) => msg.topic === topic).flatMap(({ payload }) => payload.channels.Ua);
    assert.deepEqual(
      samplesOn('bay/MU01'),
      upTo(4800).map((k) => countsAt(k, 4000)[4] / 100),
    );
    assert.deepEqual([samplesOn('bay/MU_2').length, flow.errors], [3600, []]);
  });

  it('keeps UDP senders apart by their address', async () => {
    const flow = await load([['meter']]);
    await flow.send({ ip: '127.0.0.2', payload: BLOCKS[0] }, { ip: '127.0.0.3', payload: BLOCKS[0] });
    assert.deepEqual(
      flow.out.map(({ topic }) => topic),
      ['127.0.0.2', '127.0.0.3'],
    );
  });

  it('gives up on a lost block by itself, and shows rate, loss and then silence', async () => {
    const flow = await load([['meter']]);
    await flow.feed([0, 1, 2, 4].map((n) => BLOCKS[n]));
    await until(() => flow.status().text === '6400 S/s, 20 % lost');
    assert.equal((await until(() => flow.out[3])).payload.gap, true);
    await until(() => /^silent for \d s$/.test(flow.status().text));
  });

  it('sends each of EnergyMe’s circuits on a topic of its own', async () => {
    const flow = await load([['meter']]);
    const microsDelta = upTo(40).map((k) => 250 * k);
    await flow.feed(
      [0, 2].map((channelIndex) => ({
        channelIndex,
        microsDelta,
        voltage: microsDelta,
        current: upTo(40).map((k) => k * channelIndex),
      })),
    );
    assert.deepEqual(
      flow.out.map(({ topic }) => topic),
      ['a', 'a/2'],
    );
  });

  describe('on Node-RED’s own broker node', () => {
    let broker;
    beforeEach(async () => (broker = await startAedes()));
    afterEach(async () => {
      await unload();
      await broker.stop();
    });

    it('subscribes with wildcards, skips what was retained, and gives true values', async () => {
      await broker.client.publishAsync('grid/old', JSON.stringify({ ...BLOCKS[0], last: true }), {
        retain: true,
        qos: 1,
      });
      const flow = await load(
        [['meter', { broker: 'broker', topic: 'grid/+' }], ...ANALYSIS],
        [brokerNode(broker.port)],
      );
      await until(() => broker.filters().length);
      for (const block of BLOCKS) await broker.client.publishAsync('grid/a', JSON.stringify(block));
      await until(() => flow.out.length >= 3);
      assert.deepEqual(
        flow.out.map(({ topic }) => topic),
        ['grid/a', 'grid/a', 'grid/a'],
      );
      near(flow.out[2].payload.channels.u.thd, MAINS_THD, 0.001);
      await until(() => flow.status().text === '6400 S/s');
    });

    it('refuses a topic whose environment variable is not set', async () => {
      const flow = await load([['meter', { broker: 'broker', topic: '${MSOGI_UNSET}' }]], [brokerNode(broker.port)]);
      await flow.feed([BLOCKS[0]]);
      assert.match(await until(() => flow.errors[0]), /MSOGI_UNSET.*no such environment variable/);
    });

    it('is silent once closed, though its broker keeps the subscription', async () => {
      const others = [
        { id: 'user', z: 'tab', type: 'mqtt in', broker: 'broker', topic: 'b', wires: [['second']] },
        brokerNode(broker.port, { autoUnsubscribe: false }),
      ];
      const flow = await load([['meter', { broker: 'broker', topic: 'a' }]], others);
      await until(() => broker.filters().includes('a'));
      const [closed, sent] = [flow.node(), []];
      await helper.setFlows([...row([['meter']], 'helper'), ...others], 'nodes');
      closed.send = (outputs) => sent.push(outputs);
      // On connecting again, the broker node brings back every subscription that it has kept.
      const { client } = helper.getNode('broker');
      await client.endAsync(true);
      await until(() => !broker.filters().length);
      client.reconnect();
      await until(() => broker.filters().length === 2);
      for (const topic of ['a', 'b']) await broker.client.publishAsync(topic, JSON.stringify(BLOCKS[0]));
      await until(() => flow.second.length);
      assert.deepEqual(sent, []);
    });

    it('leaves no subscription behind when its topic changes', async () => {
      const flowFor = (topic) => [...row([['meter', { broker: 'broker', topic }]], 'helper'), brokerNode(broker.port)];
      await load([['meter', { broker: 'broker', topic: 'a/#' }]], [brokerNode(broker.port)]);
      await until(() => broker.filters().join() === 'a/#');
      await helper.setFlows(flowFor('b/#'), 'nodes');
      await until(() => broker.filters().join() === 'b/#');
      assert.deepEqual(Object.keys(helper.getNode('broker').subscriptions), ['b/#']);
    });
  });
});
