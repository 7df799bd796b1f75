import { packForHub } from '../hub';
import { streamTopic } from './mqtt';
import type { Sink } from './sink';

/** It skips no result, and keeps no state. */
export const HUB: Sink = {
  label: 'MQTT: to a hub',
  settings: ['prefix'],
  openCombined:
    ({ prefix }) =>
    ({ stream, payload, isWatched = false }) => [
      {
        topic: streamTopic(`${prefix}/hub`, stream),
        payload: packForHub({ stream, watched: isWatched, result: payload }),
        qos: 1,
        retain: false,
      },
    ],
};
