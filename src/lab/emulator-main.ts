#!/usr/bin/env node
import { setMaxListeners } from 'node:events';
import { readFile } from 'node:fs/promises';
import { choice, flag, number, text } from '../core/settings';
import { MAX_STREAMS } from '../core/size-limits';
import { messageOf, plural } from '../core/text';
import { Emulator } from '../emulator/emulator';
import type { Scenario } from '../emulator/scenario';
import { EMULATOR_FIELDS } from '../emulator/settings';
import { readRecording } from '../recordings/recording';
import { repeat } from '../time/repeat';
import { runCommand } from './command-line';
import { type ENCODERS, checkBrokerUrl, connectTo, runMeter, withoutLogin } from './lab-meter';

const USAGE = `Usage: msogi-emulator [flags]

Publishes an emulated grid, or a recording, to an MQTT broker as one meter or many.
A meter on meters/a/waveform takes live changes as JSON on meters/a/set, such as {"frequency": 51}.`;

function checkTopic(topic: string): void {
  if (/[+#]/.test(topic)) throw new Error('A topic to publish on has no + or #.');
}

const { harmonics: _listOnly, ...GRID_FIELDS } = EMULATOR_FIELDS;

const FIELDS = {
  broker: text({
    label: 'Broker',
    default: 'mqtt://127.0.0.1:1883',
    parse: checkBrokerUrl,
    hint: 'Its URL, with user and password if it needs them.',
  }),
  topic: text({
    label: 'Topic',
    default: 'meters/emulator-{n}/waveform',
    parse: checkTopic,
    hint: '{n} is the meter’s number.',
  }),
  meters: number({
    label: 'Meters',
    default: 1,
    min: 1,
    max: MAX_STREAMS,
    whole: true,
    hint: 'How many. Each has its own noise.',
  }),
  format: choice<keyof typeof ENCODERS>({
    label: 'Format',
    default: 'json',
    choices: { json: 'JSON', gzip: 'Gzipped JSON', float32le: 'Raw', shelly: 'Shelly' },
    hint: 'Raw floats have their channels interleaved. A Shelly sends one reading a second, on …/events/rpc.',
  }),
  qos: choice({ label: 'QoS', default: '1', choices: { '0': '0', '1': '1' }, hint: 'MQTT’s quality of service.' }),
  fast: flag({ label: 'Fast', default: false, hint: 'Publishes as fast as the broker takes it, not in real time.' }),
  ...GRID_FIELDS,
  scenario: text({
    label: 'Scenario',
    empty: 'the preset’s',
    hint: 'A JSON file such as {"steps": [{"at": 1000, "frequency": 51}], "repeat": 2000}.',
  }),
  file: text({
    label: 'File',
    empty: 'none',
    hint: 'A CSV, COMTRADE, WAV, MATLAB, NumPy or LabVIEW recording to publish in place of the emulated grid.',
  }),
  loop: flag({ label: 'Loop', default: false, hint: 'Repeats the recording.' }),
};

async function readScenario(path: string): Promise<Scenario> {
  try {
    return JSON.parse((await readFile(path, 'utf8')).trim()) as Scenario;
  } catch (cause) {
    throw new Error(`Cannot read the scenario ${path}: ${messageOf(cause)}`, { cause });
  }
}

runCommand(
  USAGE,
  FIELDS,
  async ({ broker, topic, meters, format, qos, fast, scenario: scenarioPath, file, loop, ...grid }, signal) => {
    if (meters > 1 && !topic.includes('{n}')) throw new Error('With more than one meter, the topic must hold {n}.');
    const scenario = scenarioPath === undefined ? undefined : await readScenario(scenarioPath);
    const list = Array.from({ length: meters }, (_, i) => ({
      topic: topic.replaceAll('{n}', String(i + 1)),
      blocks:
        file === undefined
          ? new Emulator({
              ...grid,
              ...(format === 'shelly' && { blockDuration: 1000 }),
              scenario,
              seed: grid.seed + i,
            })
          : repeat(() => readRecording(file, { onWarning: console.error }), loop ? Infinity : 1, Date.now()),
    }));
    const client = await connectTo(broker);
    console.log(
      `Publishing ${plural(meters, 'meter')} to ${withoutLogin(broker)}, the first on ${list[0].topic}. Ctrl-C stops it.`,
    );
    setMaxListeners(0, signal);
    await Promise.all(
      list.map((meter) =>
        runMeter(client, { ...meter, format, qos: qos === '1' ? 1 : 0, pace: fast ? 'fast' : 'realtime' }, signal),
      ),
    );
    await client.endAsync(signal.aborted || !client.connected);
  },
);
