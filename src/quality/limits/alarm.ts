import { TEXT, arrayOf, checker, objectOf } from '../../core/schema';
import { TIME } from '../../core/validate';
import { alarmMessage } from './alarm-message';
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

/** The tolerance on the delay, so that rounding in the sum of the windows' lengths does not cost one more window. */
const ROUNDING_MS = 1e-3;

/** One alarm for a whole stream, so that a disturbance of many orders on three phases is still one alarm. */
export class AlarmLatch {
  raised = false;
  private sinceMs = 0;
  /** For how long, unbroken, the windows have called for the other state. */
  private pendingMs = 0;
  private readonly worst = new Map<string, Alarm['exceeded'][number]>();

  constructor(
    private readonly delayMs: number,
    private readonly hysteresisPercent: number,
    private readonly table: string,
  ) {}

  /** Takes an unflagged window that stands for the `weightMs` up to `endMs`. Returns the alarm if its state changes. */
  push(checks: readonly LimitCheck[], startMs: number, endMs: number, weightMs: number): Alarm | undefined {
    const exceeded = checks.filter(({ status }) => status === 'exceeded');
    const clear = checks.every(
      ({ value, limit }) => value === null || value <= limit * (1 - this.hysteresisPercent / 100),
    );
    if (!this.raised && !exceeded.length) this.worst.clear();
    if (!this.raised && !this.worst.size) this.sinceMs = startMs;
    for (const { channel, quantity, unit, value, limit, measured, nominal, nominalUnit } of exceeded) {
      const key = JSON.stringify([channel, quantity]);
      if ((value ?? 0) > (this.worst.get(key)?.value ?? 0))
        this.worst.set(key, {
          channel,
          quantity,
          unit,
          value,
          limit,
          ...(nominal && { measured, nominal, nominalUnit }),
        });
    }
    const flips = this.raised ? clear : exceeded.length > 0;
    this.pendingMs = flips ? this.pendingMs + weightMs : 0;
    if (!flips || this.pendingMs < this.delayMs - ROUNDING_MS) return undefined;
    return this.flip(endMs);
  }

  /** Clears a raised alarm because the data has ended. */
  abandon(endMs: number): Alarm | undefined {
    const alarm = this.raised ? this.flip(endMs, true) : undefined;
    this.pendingMs = 0;
    this.worst.clear();
    return alarm;
  }

  private flip(endMs: number, incomplete = false): Alarm {
    this.raised = !this.raised;
    this.pendingMs = 0;
    const alarm: Omit<Alarm, 'message'> = {
      state: this.raised ? 'raised' : 'cleared',
      time: endMs,
      since: this.sinceMs,
      exceeded: Array.from(this.worst.values(), (worst) => ({ ...worst })),
      ...(incomplete && { incomplete }),
    };
    if (!this.raised) this.worst.clear();
    return { ...alarm, message: alarmMessage(alarm, this.table) };
  }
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
