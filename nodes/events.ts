import { EventDetector } from '../src/quality/event-detector';
import type { Waveform } from '../src/stream/messages';
import { plural } from '../src/stream/text';
import { defineNode, follow, waveformPayload } from './shared/node';
import { perStream } from './shared/stage';
import { bad, good } from './shared/status';

export = defineNode('events', ({ settings }) =>
  perStream(
    () => ({ detector: new EventDetector(settings), count: 0, type: '' }),
    (stream, msg) => {
      const { started, ended } = stream.detector.push(waveformPayload(msg) as Waveform);
      stream.count += ended.length;
      stream.type = started.at(-1)?.type ?? stream.type;
      return {
        outputs: [ended, started].map((events) => events.map((event) => follow(msg, event))),
        status: () =>
          stream.detector.active ? bad(`${stream.type} going on`) : good(`${plural(stream.count, 'event')} so far`),
      };
    },
  ),
);
