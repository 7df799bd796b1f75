import { type Installation, installationOf } from '../../core/installation';
import { MAX_PLACES, type PhaseReading, type Reading } from '../../core/reading';
import type { Arrival } from '../../time/clock';
import { Pace, ReadingClock } from '../../time/reading-clock';
import { SLOT_MS } from '../../time/slot-clock';
import { FIRST_READING_INTERVAL_MS } from '../../time/timeouts';
import type { DeviceMessage } from './message';
import type { Value } from './names';

/** One meter that sends readings, on however many topics. */

/** A voltage in this range shows that an unknown sender measures the mains. */
const MAINS_VOLTS = { from: 80, to: 720 };
/** Values that have not changed at all for this long come from a cache. */
const MAX_UNCHANGED_MS = SLOT_MS;

export class Device {
  isOffline = false;
  /** The monotonic time of its newest message. */
  newestMs = NaN;
  isMeter = false;
  /** From the table of meters, once a row has fitted one of its topics. */
  row?: Installation;
  private readonly pace = new Pace();
  private readonly clock = new ReadingClock();
  /** The quantities that it has sent for the first phase by name. One that names no phase is then the total. */
  private readonly phased = new Set<string>();
  /** Which of its sensors sent each value first. */
  private readonly sensors = new Map<string, string>();
  private unchanged = { text: '', sinceMs: 0 };

  constructor(readonly name: string) {}

  get intervalMs(): number {
    return this.pace.intervalMs ?? FIRST_READING_INTERVAL_MS;
  }

  /** Whether another of its sensors already sends this value. This one is then a meter of its own. */
  hasRival({ sensor, found }: DeviceMessage): boolean {
    if (sensor === undefined || !found.length) return false;
    const key = `${found[0].quantity} ${found[0].place}`;
    if (!this.sensors.has(key)) this.sensors.set(key, sensor);
    return this.sensors.get(key) !== sensor;
  }

  /** Nothing if the message only repeats a cache. */
  take(message: DeviceMessage, { wallMs, monotonicMs }: Arrival, shared: Installation): Reading | undefined {
    const { found, stamp, values, duration, circuits, changesOnly } = message;
    if (message.mayBeCached && !stamp && this.isStale(found, monotonicMs)) return undefined;
    const installation = installationOf({ ...shared, ...this.row });
    this.isMeter ||=
      message.isMeter ||
      this.row !== undefined ||
      (!message.mayBeDc &&
        found.some(
          ({ quantity, value }) =>
            quantity === 'voltage' && Number(value) > MAINS_VOLTS.from && Number(value) < MAINS_VOLTS.to,
        ));
    const pauseMs = monotonicMs - this.newestMs;
    if (pauseMs > 500) this.pace.add(pauseMs);
    [this.newestMs, this.isOffline] = [monotonicMs, false];
    return {
      time: this.clock.timeOf(stamp, wallMs),
      ...this.placed(found),
      device: this.name,
      ...(values && { values }),
      ...(duration && { duration }),
      ...(circuits && { circuits }),
      ...(changesOnly && { changesOnly }),
      ...(installation && { installation }),
      ...(!this.isMeter && { doubtful: true }),
    };
  }

  goOffline({ wallMs }: Arrival): Reading {
    this.isOffline = true;
    return { time: this.clock.timeOf(undefined, wallMs), phases: [{}], device: this.name, offline: true };
  }

  private isStale(found: readonly Value[], nowMs: number): boolean {
    const text = JSON.stringify(found);
    if (text !== this.unchanged.text) this.unchanged = { text, sinceMs: nowMs };
    return nowMs - this.unchanged.sinceMs > MAX_UNCHANGED_MS;
  }

  private placed(found: readonly Value[]): Pick<Reading, 'phases' | 'total' | 'tariffs'> {
    for (const { quantity, place } of found) if (place === 0) this.phased.add(quantity);
    const [phases, tariffs, total]: [PhaseReading[], PhaseReading[], PhaseReading] = [[], [], {}];
    for (const { quantity, value, place, tariff } of found) {
      const isTotal =
        place === 'total' ||
        (place === undefined && quantity !== 'frequency' && (this.phased.has(quantity) || this.phased.has('voltage')));
      if (Number(place) >= MAX_PLACES || Number(tariff) >= MAX_PLACES) continue;
      const part =
        tariff !== undefined ? (tariffs[tariff] ??= {}) : isTotal ? total : (phases[Number(place ?? 0)] ??= {});
      Object.assign(part, {
        [quantity]: typeof value === 'number' ? value : { ...(part[quantity] as object), ...value },
      });
    }
    const filled = (parts: PhaseReading[]): PhaseReading[] =>
      Array.from(parts, (part: PhaseReading | undefined) => part ?? {});
    return {
      phases: filled(phases),
      ...(Object.keys(total).length > 0 && { total }),
      ...(tariffs.length > 0 && { tariffs: filled(tariffs) }),
    };
  }
}
