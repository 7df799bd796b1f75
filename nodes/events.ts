import type { NodeStatus } from 'node-red';
import type { Waveform } from '../src/core/messages';
import { plural, quote } from '../src/core/text';
import { EventDetector } from '../src/quality/events/detector';
import { carriesData, defineNode, followAll, topicOf, waveformPayload } from './shared/node';
import { perStream } from './shared/stage';
import { bad, good } from './shared/status';
import { watchers } from './shared/watchers';

const NO_PERIOD =
  'The voltage has no frequency near the nominal one, so no events can be found. Check the sample rate, or set frequency.';

function statusOf({ detector, count, type }: { detector: EventDetector; count: number; type: string }): NodeStatus {
  if (detector.active) return bad(`${type} going on`);
  return detector.periodUnknown ? bad('frequency not found') : good(`${plural(count, 'event')} so far`);
}

export = defineNode('events', ({ node, settings, warnOnce }) => {
  const streams = perStream(
    () => ({ detector: new EventDetector(settings), count: 0, type: '' }),
    (stream, msg) => {
      const { started, ended } = stream.detector.push(waveformPayload(msg) as Waveform);
      if (stream.detector.periodUnknown) warnOnce(NO_PERIOD);
      stream.count += ended.filter(({ type }) => type !== 'capture').length;
      stream.type = started.at(-1)?.type ?? stream.type;
      return {
        outputs: [followAll(msg, ended), followAll(msg, started)],
        status: () => statusOf(stream),
      };
    },
    { node, flush: ({ detector }) => [detector.flush().ended] },
  );
  watchers.set(node, (topic) => streams.stateOf(topic) !== undefined);

  /** With no topic, of every stream. */
  function capture(topic: string | undefined): void {
    const wanted = streams.states().filter(([name]) => name === (topic ?? name));
    if (!wanted.length)
      throw new Error(`No samples have come${topic ? ` on ${quote(topic)}` : ''}, so there is nothing to capture.`);
    for (const [, { detector }] of wanted) detector.capture();
  }

  return {
    ...streams,
    input(msg, send) {
      if (msg.capture !== true || carriesData(msg)) void streams.input(msg, send);
      if (msg.capture === true) capture(topicOf(msg));
    },
    close: () => void watchers.delete(node),
  };
});
