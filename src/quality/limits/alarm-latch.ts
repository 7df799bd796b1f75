import type { Alarm } from './alarm';
import { alarmMessage } from './alarm-message';
import type { LimitCheck } from './checks';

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
    private readonly tableName: () => string,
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
    return { ...alarm, message: alarmMessage(alarm, this.tableName()) };
  }
}
