import { copyOf } from '../src/core/copy';
import { plural } from '../src/core/text';
import { Publisher } from '../src/publish/publisher';
import type { SinkMessage } from '../src/publish/sinks/sink';
import { monotonicMs } from '../src/time/clock';
import { offlineAfterMs } from '../src/time/timeouts';
import { defineNode, type Message, topicOf } from './shared/node';
import { good, idle } from './shared/status';
import { isWatched } from './shared/watchers';

export = defineNode('publish', ({ RED, node, settings }) => {
  const publisher = new Publisher(settings);
  let sentMs = -Infinity;
  /** A worker may send its events through another publish node. */
  const tellsHubOfEvents = (stream: string): boolean =>
    settings.format === 'hub' && isWatched(RED, stream, ({ type }) => type === node.type);

  function deliver(messages: SinkMessage[], send: (outputs: Message[][]) => void): void {
    if (!messages.length) return;
    sentMs = monotonicMs();
    send([messages.map((message) => copyOf({ ...message }, (bytes) => bytes))]);
  }

  return {
    input(msg, send) {
      const nowMs = monotonicMs();
      const stream = topicOf(msg) ?? '';
      const announces = publisher.isRestartNotice(stream, msg.status);
      if (announces) return deliver(String(msg.payload) === 'offline' ? [] : publisher.announce(nowMs), send);
      deliver(
        msg.select === undefined
          ? publisher.push({ stream, payload: msg.payload, nowMs, isWatched: tellsHubOfEvents(stream) })
          : publisher.select(msg.select, nowMs),
        send,
      );
    },
    reset: (topic) => publisher.streams.reset(topic),
    // A redeploy is over in a moment, so the streams are not taken offline.
    flush: () => deliver(publisher.sendWaiting(), (outputs) => node.send(outputs)),
    tick(nowMs) {
      deliver(publisher.tick(nowMs), (outputs) => node.send(outputs));
      publisher.streams.dropIdle(nowMs);
    },
    status: (nowMs) =>
      nowMs - sentMs < offlineAfterMs(0)
        ? good(`sending, ${plural(Math.max(1, publisher.streams.size), 'stream')}`)
        : idle('waiting'),
  };
});
