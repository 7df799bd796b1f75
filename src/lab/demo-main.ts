import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { flag, number, pickSettings, text } from '../core/settings';
import { messageOf } from '../core/text';
import { Emulator } from '../emulator/emulator';
import type { EmulatorOptions } from '../emulator/settings';
import { HISTORY_FIELDS } from '../history/settings';
import { runCommand } from './command-line';
import { seedFlows } from './demo-flows';
import { LOOPBACK, startBroker, startNodeRed, type Stop } from './demo-servers';
import { seedEmulatedWeek } from './emulated-week';
import { checkBrokerUrl, connectTo, runMeter, withoutLogin } from './lab-meter';
import { plantMeters } from './plant';

const PACKAGE_DIR = resolve(__dirname, '../../..');
const USAGE = `Usage: npm start -- [flags]

Starts an MQTT broker, five emulated meters, and Node-RED with the instrument and a dashboard.`;

const NO_INSTRUMENT = 'is not in your flows. Import the example Instrument to get it back.';

const PORT = { min: 1, max: 65_535, whole: true };
const FIELDS = {
  port: number({ ...PORT, label: 'Port', default: 1880, hint: 'For the instrument, the dashboard and the editor.' }),
  brokerPort: number({ ...PORT, label: 'Broker port', default: 1883, hint: 'For the demo’s own broker.' }),
  broker: text({
    label: 'Broker',
    empty: 'the demo’s own',
    parse: checkBrokerUrl,
    hint: 'The URL of your broker. The emulated meters publish there too.',
  }),
  topic: text({ label: 'Topic', default: '#', hint: 'What the flows subscribe to.' }),
  noEmulator: flag({
    label: 'No emulator',
    default: false,
    hint: 'Leaves out the emulated meters, and their past week.',
  }),
  userDir: text({ label: 'User folder', empty: '.demo', hint: 'Where your edits are kept. Delete it to start over.' }),
};

const METERS: Record<string, EmulatorOptions> = {
  lab: { preset: 'mains', sampleRate: 6400, wander: true, seed: 3 },
  solar: {
    preset: 'clean',
    phases: 3,
    voltage: 247,
    current: 12,
    sampleRate: 1000,
    blockDuration: 1000,
    wander: true,
    seed: 4,
    scenario: { steps: [{ at: 0, lag: 180 }] },
  },
};

runCommand(USAGE, FIELDS, async ({ port, brokerPort, broker, topic, noEmulator, userDir: chosenDir }, signal) => {
  const url = broker ?? `mqtt://${LOOPBACK}:${brokerPort}`;
  const userDir = resolve(chosenDir ?? join(PACKAGE_DIR, '.demo'));
  const stops: Stop[] = [];
  try {
    if (!broker) stops.push(await startBroker(brokerPort));
    const client = await connectTo(url);
    stops.push(() => client.endAsync(true));
    Object.assign(process.env, { MSOGI_BROKER: url, MSOGI_TOPIC: topic });
    const instrumentPath = await seedFlows(userDir, PACKAGE_DIR);
    if (!noEmulator)
      await seedEmulatedWeek({
        ...pickSettings(HISTORY_FIELDS, {}),
        file: join(userDir, HISTORY_FIELDS.file.default),
      }).catch((error) => console.error(messageOf(error)));
    stops.push(await startNodeRed(port, userDir, PACKAGE_DIR));
    console.log(`
Instrument ${instrumentPath ? `http://${LOOPBACK}:${port}${instrumentPath}` : NO_INSTRUMENT}
Dashboard  http://${LOOPBACK}:${port}/dashboard
Editor     http://${LOOPBACK}:${port}
Broker     ${withoutLogin(url)}

Your edits are kept in ${userDir}. Ctrl-C stops everything.`);
    const meters = Object.entries(noEmulator ? {} : { ...plantMeters(Date.now()), ...METERS }).map(([name, options]) =>
      runMeter(
        client,
        {
          topic: `meters/${name}/waveform`,
          blocks: new Emulator(options),
          format: name === 'solar' ? 'shelly' : 'json',
          qos: 0,
          pace: 'realtime',
        },
        signal,
      ),
    );
    await Promise.all([...meters, signal.aborted || once(signal, 'abort')]);
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
});
