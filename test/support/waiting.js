const { once } = require('node:events');
const { mkdtempSync, rmSync } = require('node:fs');
const { createServer } = require('node:net');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');

/** Waits for `condition` to give something, and gives that. */
async function until(condition, ms = 15_000) {
  for (const end = Date.now() + ms; Date.now() < end; await sleep(20)) {
    const result = await condition();
    if (result) return result;
  }
  throw new Error(`Timed out waiting for ${condition}`);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

let root;
/** A new folder that is gone when the tests end. */
function scratchFolder() {
  if (!root) {
    root = mkdtempSync(join(tmpdir(), 'msogi-test-'));
    process.on('exit', () => rmSync(root, { recursive: true, force: true }));
  }
  return mkdtempSync(join(root, 'case-'));
}

async function stopProcess(child, signal = 'SIGTERM') {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, 'exit');
}

module.exports = { until, sleep, freePort, scratchFolder, stopProcess };
