/** The results that come now and then, beside the steady flow of metrics. */
import { kindOf } from '../core/validate';
import { type VoltageEvent, checkEvent } from './event';
import { type Flicker, checkFlicker } from './flicker/flicker';
import { type Alarm, checkAlarm } from './limits/alarm';

export type OccasionalResult =
  { kind: 'event'; event: VoltageEvent } | { kind: 'alarm'; alarm: Alarm } | { kind: 'flicker'; flicker: Flicker };

/** The payload, if it is an event, an alarm or flicker. Throws if it is a faulty one. */
export function occasionalResultOf(payload: unknown): OccasionalResult | undefined {
  const kind = kindOf(payload);
  switch (kind) {
    case 'event':
      checkEvent(payload);
      return { kind, event: payload };
    case 'alarm':
      checkAlarm(payload);
      return { kind, alarm: payload };
    case 'flicker':
      checkFlicker(payload);
      return { kind, flicker: payload };
    default:
      return undefined;
  }
}
