const { once } = require('node:events');
const { createServer } = require('node:net');
const { connectAsync } = require('mqtt');

/** A broker on loopback, with a client that records everything. */
exports.startAedes = async () => {
  const { Aedes } = await import('aedes');
  const broker = await Aedes.createBroker();
  const server = createServer(broker.handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const client = await connectAsync(`mqtt://127.0.0.1:${port}`);
  const heard = [];
  client.on('message', (topic, payload) => heard.push({ topic, payload }));
  await client.subscribeAsync('#');
  const filters = () =>
    Object.values(broker.clients)
      .flatMap(({ subscriptions }) => Object.keys(subscriptions))
      .filter((filter) => filter !== '#');
  async function stop() {
    await client.endAsync(true);
    await new Promise((resolve) => broker.close(resolve));
    server.close();
  }
  return { port, client, heard, filters, stop };
};
