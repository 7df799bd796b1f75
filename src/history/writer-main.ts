/** The process that writes a history file. A slow disk or a crash of SQLite then cannot stall the flow. */
import type { WriterRequest } from './protocol';
import type { HistorySettings } from './settings';
import { Writer } from './writer';

/** With the time that an entry takes to get here, a power cut then loses less than a minute. */
const COMMIT_MS = 55_000;

// Ctrl-C reaches this process too, but Node-RED still has its last results to send. Its end is the sign to stop.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);

let replied = Promise.resolve();
const writer = new Writer(JSON.parse(process.argv[2]) as HistorySettings, (reply) => {
  replied = new Promise((resolve) => process.send?.(reply, undefined, undefined, () => resolve()));
});

let isEnding = false;
function end(): void {
  if (isEnding) return;
  isEnding = true;
  writer.close();
  void replied.then(() => process.exit(0));
}

process.on('message', (request: WriterRequest) => (request === 'close' ? end() : writer.add(request)));
process.on('disconnect', end);
setInterval(() => writer.commit(), COMMIT_MS);
if (!process.connected) end();
