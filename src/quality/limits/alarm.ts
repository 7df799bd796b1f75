import { TEXT, arrayOf, checker, objectOf } from '../../core/schema';
import { TIME } from '../../core/validate';
import type { LimitCheck } from './checks';

/** A change in a stream's alarm, which covers all its limits. */
export interface Alarm {
  state: 'raised' | 'cleared';
  /** The end of the window that raised or cleared the alarm, in ms since the epoch. */
  time: number;
  /** When the limits were first exceeded, in ms since the epoch. */
  since: number;
  /** The worst value of everything that exceeded its limit since then. */
  exceeded: Pick<
    LimitCheck,
    'channel' | 'quantity' | 'unit' | 'value' | 'limit' | 'measured' | 'nominal' | 'nominalUnit'
  >[];
  /** All this in a sentence or two. */
  message: string;
  /** True if the data ended while the alarm was raised, so the limits may still be exceeded. */
  incomplete?: true;
}

const checkShape = checker(
  'payload',
  objectOf(
    {
      state: { enum: ['raised', 'cleared'], description: 'raised or cleared' },
      time: TIME,
      since: TIME,
      exceeded: arrayOf(objectOf({ quantity: TEXT })),
    },
    { message: TEXT },
  ),
);

export function checkAlarm(payload: unknown): asserts payload is Alarm {
  checkShape(payload);
}
