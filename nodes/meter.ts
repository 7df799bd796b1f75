import type { NodeStatus } from 'node-red';
import type { TimedWaveform } from '../src/core/messages';
import { isRecord } from '../src/core/records';
import { readField } from '../src/core/settings';
import { Streams } from '../src/core/streams';
import { quote } from '../src/core/text';
import { significant } from '../src/dsp/numbers';
import { FairQueue } from '../src/meter/fair-queue';
import { Meter } from '../src/meter/meter';
import { METER_FIELDS, settingsFor } from '../src/meter/settings';
import { arrivalNow } from '../src/time/clock';
import { silentAfterMs } from '../src/time/timeouts';
import { subscribe } from './shared/broker';
import { type Message, type Send, defineNode, follow, followAll, topicOf } from './shared/node';
import { bad, combine, doubtful, good } from './shared/status';

/** The share of lost signal, from 0 to 1, above which the status shows the loss. */
const LOSS_SHOWN = 0.001;
const RMS_ONLY =
  'This meter sends RMS readings, not waveform samples. No harmonics can be had from those, so they go to output 2.';

function statusOf({ newest, intervalMs, rmsOnly, advice, sampleRate, loss }: Meter, nowMs: number): NodeStatus {
  const silenceMs = nowMs - (newest?.arrival.monotonicMs ?? nowMs);
  if (rmsOnly) return doubtful('RMS only: no harmonics');
  if (silenceMs > silentAfterMs(intervalMs)) return bad(`silent for ${Math.round(silenceMs / 1000)} s`);
  if (advice) return bad(advice.brief);
  if (sampleRate === undefined) return doubtful('waiting for samples');
  const rate = `${significant(sampleRate, 5)} S/s`;
  return loss.share > LOSS_SHOWN ? doubtful(`${rate}, ${significant(100 * loss.share, 2)} % lost`) : good(rate);
}

export = defineNode('meter', ({ RED, node, config, settings: { topic: filter, qos, ...settings }, fail, warnOnce }) => {
  const sendNow: Send = (outputs) => node.send(outputs);
  const open = (topic: string, afterReset: boolean) => ({
    meter: new Meter(settingsFor(settings, topic), afterReset),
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

  function take(msg: Message, send: Send): void {
    const arrival = arrivalNow();
    // `udp in` and `tcp in` set no topic, so the sender's address names the stream.
    const topic = topicOf(msg) ?? (typeof msg.ip === 'string' ? msg.ip : '');
    const sampleRate = readField('sampleRate', METER_FIELDS.sampleRate, msg.sampleRate);
    const connection = isRecord(msg._session) ? msg._session.id : undefined;
    const { outputs, fault } = streams.use(topic, arrival.monotonicMs, (stream) => {
      const { meter, warned } = stream;
      const { waveforms, reading, circuit, fault } = meter.push({
        payload: msg.payload,
        topic,
        arrival,
        sampleRate,
        connection,
        retained: msg.retain === true,
      });
      stream.msg = Object.assign(follow(msg, undefined), topic && { topic });
      const advice = meter.advice ?? (reading && meter.rmsOnly ? { brief: 'RMS', text: RMS_ONLY } : undefined);
      if (advice && !warned.has(advice.brief)) warnOnce(`${quote(topic)}: ${advice.text}`);
      if (advice) warned.add(advice.brief);
      const origin = circuit ? { ...stream.msg, topic: `${topic}/${circuit}` } : stream.msg;
      return { outputs: [followAll(origin, waveforms), reading ? [follow(origin, reading)] : []], fault };
    });
    if (outputs.some(({ length }) => length)) send(outputs);
    if (fault) throw fault;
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
    reset: (topic) => streams.reset(topic),
    tick(nowMs) {
      streams.dropIdle(nowMs);
      for (const [, stream] of streams) sendFrom(stream, (meter) => meter.tick(nowMs));
    },
    flush: () => [...streams].forEach(([, stream]) => end(stream)),
    status: (nowMs) =>
      subscription?.connected === false
        ? bad('no broker connection')
        : combine([...streams].flatMap(([, { meter }]) => (meter.newest ? statusOf(meter, nowMs) : []))),
    close(removed) {
      queue.close();
      return subscription?.close(removed);
    },
  };
});
