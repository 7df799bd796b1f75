const { execFileSync, spawn } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { userInfo } = require('node:os');
const { join } = require('node:path');
const { connectAsync } = require('mqtt');
const { freePort, scratchFolder, stopProcess, until } = require('./waiting');
const { brokerNode } = require('./wiring');

const [USER, PASSWORD] = ['meter', 'test-only'];
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

/** A Mosquitto on loopback that wants a password, with a plain port and a TLS port. It is not yet started. */
exports.createMosquitto = async () => {
  const folder = scratchFolder();
  const [port, tlsPort] = [await freePort(), await freePort()];
  const [key, certificate, passwords, config] = ['key.pem', 'cert.pem', 'passwords', 'mosquitto.conf'].map((name) =>
    join(folder, name),
  );
  const request = [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-days',
    '1',
    '-subj',
    '/CN=localhost',
    '-addext',
    'subjectAltName=DNS:localhost,IP:127.0.0.1',
  ];
  execFileSync('openssl', [...request, '-keyout', key, '-out', certificate], { stdio: 'ignore' });
  execFileSync('mosquitto_passwd', ['-b', '-c', passwords, USER, PASSWORD], { env, stdio: 'ignore' });
  const lines = [
    `user ${userInfo().username}`,
    `password_file ${passwords}`,
    'set_tcp_nodelay true',
    `listener ${port} 127.0.0.1`,
    `listener ${tlsPort} 127.0.0.1`,
    `certfile ${certificate}`,
    `keyfile ${key}`,
  ];
  writeFileSync(config, `${lines.join('\n')}\n`);

  let child;
  const clients = [];
  async function connect(options) {
    const client = await connectAsync(
      `mqtt://127.0.0.1:${port}`,
      { username: USER, password: PASSWORD, reconnectPeriod: 100, ...options },
      false,
    );
    clients.push(client.on('error', () => undefined));
    return client;
  }
  return {
    connect,
    url: `mqtt://${USER}:${PASSWORD}@127.0.0.1:${port}`,
    async start() {
      child = spawn('mosquitto', ['-c', config], { env, stdio: 'ignore' });
      await (await until(() => connect().catch(() => undefined))).endAsync();
    },
    kill: () => stopProcess(child, 'SIGKILL'),
    async stop() {
      await Promise.all(clients.map((client) => client.endAsync(true)));
      if (child) await stopProcess(child, 'SIGKILL');
    },
    /** Node-RED's configuration nodes for it. */
    nodes({ protocolVersion = 4, tls = false } = {}) {
      const broker = brokerNode(tls ? tlsPort : port, {
        protocolVersion,
        usetls: tls,
        tls: tls ? 'tls' : '',
        credentials: { user: USER, password: PASSWORD },
      });
      const trust = {
        id: 'tls',
        type: 'tls-config',
        servername: 'localhost',
        verifyservercert: true,
        cert: '',
        key: '',
        ca: certificate,
      };
      return tls ? [trust, broker] : [broker];
    },
  };
};
