/** Publishes a signal to a broker as a meter would. */
import { gzipSync } from 'node:zlib';
import { type MqttClient, connectAsync } from 'mqtt';
import type { TimedWaveform } from '../core/messages';
import { byName } from '../core/records';
import { messageOf, quote } from '../core/text';
import { significant } from '../dsp/tools/numbers';
import { Emulator } from '../emulator/emulator';
import type { GridChange } from '../emulator/scenario';
import { type Pace, play } from '../time/pace';
import { shellyEncoder } from './shelly';

/** The significant digits of a sample in JSON: as many as a 24-bit converter has. */
const DIGITS = 7;

function asJson(block: TimedWaveform, sequence: number): string {
  const names = Object.keys(block.channels);
  const channels = byName(names, (i) => block.channels[names[i]].map((sample) => significant(sample, DIGITS)));
  return JSON.stringify({ ...block, channels, sequence });
}

function asFloat32({ channels }: TimedWaveform): Buffer {
  const columns = Object.values(channels);
  const bytes = Buffer.alloc(4 * columns.length * columns[0].length);
  columns.forEach((samples, channel) =>
    samples.forEach((sample, k) => bytes.writeFloatLE(sample, 4 * (k * columns.length + channel))),
  );
  return bytes;
}

type Encoder = (block: TimedWaveform, sequence: number) => string | Buffer;

/** Each makes the encoder for one meter. */
export const ENCODERS = {
  json: () => asJson,
  gzip: () => (block, sequence) => gzipSync(asJson(block, sequence)),
  float32le: () => asFloat32,
  shelly: shellyEncoder,
} satisfies Record<string, () => Encoder>;

export interface LabMeter {
  readonly topic: string;
  readonly blocks: Iterable<TimedWaveform> | AsyncIterable<TimedWaveform>;
  readonly format: keyof typeof ENCODERS;
  readonly qos: 0 | 1;
  readonly pace: Pace;
}

/** Throws unless `url` is a valid mqtt, mqtts, ws or wss URL. */
export function checkBrokerUrl(url: string): void {
  if (!/^(mqtts?|wss?):\/\/./.test(url) || !URL.canParse(url))
    throw new Error('Write it as mqtt://host:1883 or mqtts://user:password@host:8883.');
}

/** The URL without its user name and password. */
export const withoutLogin = (url: string): string => url.replace(/\/\/.*@/, '//');

/** Connects to a broker. Rejects if the first attempt fails. */
export async function connectTo(url: string): Promise<MqttClient> {
  const client = await connectAsync(url, { connectTimeout: 5000 }, false).catch((error: NodeJS.ErrnoException) => {
    throw new Error(`Cannot connect to the broker at ${withoutLogin(url)}: ${error.message || error.code}.`);
  });
  // The client reconnects by itself. Without a listener, its errors would end the process.
  client.on('error', () => undefined).setMaxListeners(0);
  return client;
}

/** The topic on which a meter takes changes: "meters/a/set" for "meters/a/waveform". */
const controlTopicOf = (topic: string): string => `${topic.replace(/\/waveform$/, '')}/set`;

async function obeyChanges(client: MqttClient, topic: string, emulator: Emulator): Promise<void> {
  client.on('message', (name, payload) => {
    try {
      if (name === topic) emulator.change(JSON.parse(payload.toString()) as GridChange);
    } catch (error) {
      console.error(`A change on ${quote(topic)} was refused: ${messageOf(error)}`);
    }
  });
  await client
    .subscribeAsync(topic)
    .catch(() => console.error(`The broker does not let us subscribe to ${quote(topic)}, so live changes are off.`));
}

/**
 * Publishes a meter's blocks until they end or `signal` aborts. Rejects if the source of the blocks throws.
 * Blocks that fall due while the broker is away are lost, as a real meter's are.
 */
export async function runMeter(
  client: MqttClient,
  { topic, blocks, format, qos, pace }: LabMeter,
  signal: AbortSignal,
): Promise<void> {
  if (blocks instanceof Emulator) await obeyChanges(client, controlTopicOf(topic), blocks);
  let sequence = 0;
  const encode: Encoder = ENCODERS[format]();
  const sentOn = format === 'shelly' ? topic.replace(/(\/waveform|\/events\/rpc)?$/, '/events/rpc') : topic;
  await play(blocks, pace, signal, async (block) => {
    const payload = encode(block, sequence++);
    if (!client.connected) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        client.off('close', done);
        resolve();
      };
      client.once('close', done).publish(sentOn, payload, { qos }, done);
    });
  });
}
