const { fork } = require('node:child_process');
const { join } = require('node:path');
const { freePort, scratchFolder, stopProcess } = require('./waiting');

const ROOT = join(__dirname, '../..');

/** Starts a real Node-RED under a 256 MB heap. `settings` are Node-RED's own. */
exports.startNodeRed = async (settings = {}) => {
  const port = await freePort();
  const all = { port, userDir: scratchFolder(), nodesDir: [ROOT], ...settings };
  const child = fork(join(__dirname, 'node-red-child.js'), [JSON.stringify(all)], {
    execArgv: ['--expose-gc', '--max-old-space-size=256'],
  });
  const red = {
    pid: child.pid,
    ended: new Promise((resolve) => child.once('exit', resolve)),
    url: `http://127.0.0.1:${port}`,
    out: [],
    second: [],
    errors: [],
    logs: [],
    status: {},
  };
  const waiting = new Map();
  const answerTo = (call) => new Promise((resolve, reject) => waiting.set(call, { resolve, reject }));
  child.on('message', ({ probe, msg, log, statusOf, status, call, result }) => {
    if (probe) red[probe].push(msg);
    if (log) red.logs.push(log);
    if (statusOf) red.status[statusOf] = status;
    waiting.get(call)?.resolve(result);
  });
  child.on('exit', (code, signal) =>
    waiting.forEach(({ reject }) => reject(new Error(`Node-RED ended with ${code ?? signal}`))),
  );
  await answerTo(0);

  function ask(command, args) {
    const call = waiting.size;
    const answer = answerTo(call);
    // A process that was just killed still looks connected.
    child.send({ call, command, args }, (error) => error && waiting.get(call).reject(error));
    return answer;
  }
  return Object.assign(red, {
    deploy: (flows, type) => ask('deploy', { flows, type }),
    inject: (msg, id = 'n0') => ask('inject', { id, ...(typeof msg === 'function' ? { make: String(msg) } : { msg }) }),
    resources: () => ask('resources', { brokerId: 'broker' }),
    async stop() {
      if (child.connected && child.signalCode === null) await ask('stop');
      await stopProcess(child);
    },
  });
};
