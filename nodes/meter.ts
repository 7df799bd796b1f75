import type { NodeStatus } from 'node-red';
import type { TimedWaveform } from '../src/core/messages';
import type { Reading } from '../src/core/reading';
import { isRecord } from '../src/core/records';
import { readField } from '../src/core/settings';
import { MAX_STREAMS } from '../src/core/size-limits';
import { Streams } from '../src/core/streams';
import { messageOf, quote } from '../src/core/text';
import { significant } from '../src/dsp/tools/numbers';
import { Captures } from '../src/meter/captures';
import { FairQueue } from '../src/meter/fair-queue';
import { Meter, type MeterMessage } from '../src/meter/meter';
import type { Device } from '../src/meter/readings/device';
import { Devices } from '../src/meter/readings/devices';
import { METER_FIELDS, settingsFor } from '../src/meter/settings';
import { Strays } from '../src/meter/strays';
import { contentOf } from '../src/meter/wire/decode';
import { arrivalNow } from '../src/time/clock';
import { silentAfterMs } from '../src/time/timeouts';
import { subscribe } from './shared/broker';
import { defineNode, follow, followAll, type Message, type Send, topicOf } from './shared/node';
import { bad, combine, doubtful, good } from './shared/status';

/** The share of lost signal, from 0 to 1, above which the status shows the loss. */
const LOSS_SHOWN = 0.001;
const NOT_WIRED = 'This meter sends readings, not samples, so they go to output 2. Wire that to a metrics node.';

function deviceStatus({ isOffline, newestMs, intervalMs }: Device, nowMs: number): NodeStatus {
  if (isOffline) return bad('offline');
  return nowMs - newestMs > silentAfterMs(intervalMs)
    ? bad(`silent for ${Math.round((nowMs - newestMs) / 1000)} s`)
    : good('readings');
}

function statusOf({ newest, intervalMs, advice, sampleRate, loss }: Meter, nowMs: number): NodeStatus {
  const silenceMs = nowMs - (newest?.arrival.monotonicMs ?? nowMs);
  if (silenceMs > silentAfterMs(intervalMs)) return bad(`silent for ${Math.round(silenceMs / 1000)} s`);
  if (advice) return bad(advice.brief);
  if (sampleRate === undefined) return doubtful('waiting for samples');
  const rate = `${significant(sampleRate, 5)} S/s`;
  return loss.share > LOSS_SHOWN ? doubtful(`${rate}, ${significant(100 * loss.share, 2)} % lost`) : good(rate);
}

export = defineNode('meter', ({ RED, node, config, settings: { topic: filter, qos, ...settings }, fail, warnOnce }) => {
  const sendNow: Send = (outputs) => node.send(outputs);
  const captures = new Captures(settings, warnOnce);
  /** Their blocks are whole, though the node's messages are not. */
  const capturedTopics = new Set<string>();
  const open = (topic: string, afterReset: boolean) => ({
    meter: new Meter(
      { ...settingsFor(settings, topic), ...(capturedTopics.has(topic) && { byteStream: false }) },
      afterReset,
    ),
    msg: {},
    warned: new Set<string>(),
  });

  /** Sends the blocks that a stream gives outside any message. */
  function sendFrom({ meter, msg }: ReturnType<typeof open>, blocksOf: (meter: Meter) => TimedWaveform[]): void {
    try {
      for (const block of blocksOf(meter)) sendNow([[follow(msg, block)]]);
    } catch (error) {
      fail(error, msg);
    }
  }
  const end = (stream: ReturnType<typeof open>): void => sendFrom(stream, (meter) => meter.flush());
  const streams = new Streams(open, undefined, (_, stream) => end(stream));

  const devices = new Devices(settings);
  const strays = new Strays(filter?.includes('#') === true);
  let isStrayTold = false;
  const isSecondWired = Array.isArray(config.wires) && Boolean((config.wires[1] as unknown[] | undefined)?.length);

  function takeSamples(msg: Message, message: MeterMessage, send: Send): void {
    const { topic, arrival } = message;
    const { outputs, fault } = streams.use(topic, arrival.monotonicMs, (stream) => {
      const { meter, warned } = stream;
      const { waveforms, circuit, fault } = meter.push(message);
      stream.msg = Object.assign(follow(msg, undefined), topic && { topic });
      const { advice } = meter;
      if (advice && !warned.has(advice.brief)) warnOnce(`${quote(topic)}: ${advice.text}`);
      if (advice) warned.add(advice.brief);
      return {
        outputs: followAll(circuit ? { ...stream.msg, topic: `${topic}/${circuit}` } : stream.msg, waveforms),
        fault,
      };
    });
    if (outputs.length) send([outputs, []]);
    if (fault) throw fault;
  }

  /** Gives whether there were readings, or a device's housekeeping. */
  function sendReadings(msg: Message, topic: string, readings: Reading[] | undefined, send: Send): boolean {
    const sent = readings?.filter(({ doubtful }) => !doubtful || !strays.expectsOthers) ?? [];
    if (sent.length < Number(readings?.length)) strays.add(topic);
    if (sent.some(({ doubtful }) => !doubtful) && !isSecondWired) warnOnce(NOT_WIRED);
    if (sent.length) send([[], followAll(Object.assign(follow(msg, undefined), topic && { topic }), sent)]);
    return readings !== undefined;
  }

  function sendCaptured(msg: Message, send: Send, nowMs: number): void {
    try {
      for (const [topic, payload] of captures.take(nowMs)) {
        if (capturedTopics.size < MAX_STREAMS) capturedTopics.add(topic);
        takeSamples(msg, { payload, topic, arrival: arrivalNow() }, send);
      }
    } catch (error) {
      fail(error, msg);
    }
  }

  function take(msg: Message, send: Send): void {
    // `udp in` and `tcp in` set no topic, so the sender's address names the stream.
    const topic = topicOf(msg) ?? (typeof msg.ip === 'string' ? msg.ip : '');
    const message: MeterMessage = {
      payload: msg.payload,
      topic,
      arrival: arrivalNow(),
      sampleRate: readField('sampleRate', METER_FIELDS.sampleRate, msg.sampleRate),
      connection: isRecord(msg._session) ? msg._session.id : undefined,
      retained: msg.retain === true,
      takeLine: (line) => !hasSamples && sendReadings(msg, topic, devices.takeContent(contentOf(line), message), send),
    };
    if (captures.push(topic, msg.payload, message.arrival.monotonicMs))
      return sendCaptured(msg, send, message.arrival.monotonicMs);
    const hasSamples = streams.get(topic)?.meter.sampleRate !== undefined;
    try {
      if (hasSamples || !sendReadings(msg, topic, devices.take(message), send)) takeSamples(msg, message, send);
    } catch (error) {
      if (hasSamples || devices.isPort(topic) || strays.add(topic)) throw error;
      if (!isStrayTold)
        warnOnce(
          `Messages that are not understood are counted in the status. One came on ${quote(topic)}: ${messageOf(error)}`,
        );
      isStrayTold = true;
    }
  }

  const queue = new FairQueue<Message>(
    (msg) => {
      try {
        take(msg, sendNow);
      } catch (error) {
        fail(error, msg);
      }
    },
    (topic) => {
      streams.get(topic)?.meter.markLoss();
      warnOnce(
        `${quote(topic)}: messages come faster than they can be handled. Some are dropped, and each hole is a gap.`,
      );
    },
  );
  const brokerId = typeof config.broker === 'string' ? config.broker : '';
  if (brokerId && !filter) throw new Error('The setting topic is needed with a broker.');
  if (brokerId && /^\$\{.*\}$/.test(filter ?? ''))
    throw new Error(`The setting topic is ${filter}, but no such environment variable is set.`);
  const subscription =
    brokerId && filter
      ? subscribe(RED, { brokerId, nodeId: node.id, topic: filter, qos: Number(qos) }, (topic, payload, retain) =>
          queue.add(topic, { topic, payload, ...(retain && { retain }) }, payload.length),
        )
      : undefined;

  return {
    input: take,
    reset: (topic) => [streams, devices].forEach((all) => all.reset(topic)),
    tick(nowMs) {
      streams.dropIdle(nowMs);
      devices.tick(nowMs);
      sendCaptured({}, sendNow, nowMs);
      for (const [, stream] of streams) sendFrom(stream, (meter) => meter.tick(nowMs));
    },
    flush() {
      sendCaptured({}, sendNow, Infinity);
      for (const [, stream] of streams) end(stream);
    },
    status(nowMs) {
      if (subscription?.connected === false) return bad('no broker connection');
      const status = combine([
        ...[...streams].flatMap(([, { meter }]) =>
          meter.newest && (meter.sampleRate ?? !devices.meters.length) ? statusOf(meter, nowMs) : [],
        ),
        ...devices.meters.map((device) => deviceStatus(device, nowMs)),
      ]);
      return strays.count && strays.expectsOthers
        ? { ...status, text: `${status.text}; ${strays.count} not understood` }
        : status;
    },
    close(removed) {
      queue.close();
      return subscription?.close(removed);
    },
  };
});
