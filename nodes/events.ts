import type { NodeStatus } from 'node-red';
import type { Waveform } from '../src/core/messages';
import { plural } from '../src/core/text';
import { EventDetector } from '../src/quality/events/detector';
import { defineNode, followAll, waveformPayload } from './shared/node';
import { perStream } from './shared/stage';
import { bad, good } from './shared/status';

const NO_PERIOD =
  'The voltage has no frequency near the nominal one, so no events can be found. Check the sample rate, or set frequency.';

function statusOf({ detector, count, type }: { detector: EventDetector; count: number; type: string }): NodeStatus {
  if (detector.active) return bad(`${type} going on`);
  return detector.periodUnknown ? bad('frequency not found') : good(`${plural(count, 'event')} so far`);
}

export = defineNode('events', ({ node, settings, warnOnce }) =>
  perStream(
    () => ({ detector: new EventDetector(settings), count: 0, type: '' }),
    (stream, msg) => {
      const { started, ended } = stream.detector.push(waveformPayload(msg) as Waveform);
      if (stream.detector.periodUnknown) warnOnce(NO_PERIOD);
      stream.count += ended.length;
      stream.type = started.at(-1)?.type ?? stream.type;
      return {
        outputs: [followAll(msg, ended), followAll(msg, started)],
        status: () => statusOf(stream),
      };
    },
    { node, flush: ({ detector }) => [detector.flush().ended] },
  ),
);
