import { checkReading, type PhaseReading, type Reading } from '../../core/reading';
import { byName } from '../../core/records';
import { clamp } from '../../dsp/tools/numbers';
import { Pace } from '../../time/reading-clock';
import { SLOT_MS } from '../../time/slot-clock';
import { FIRST_READING_INTERVAL_MS } from '../../time/timeouts';
import { HOUR_MS, MINUTE_MS, startOfStep } from '../../time/timestamps';
import { energyFrom, energyOf, EnergyRegisters, type EnergyState } from '../metrics/energy';
import type { AnyMetrics, AnyPower } from '../metrics/metrics';
import { Counters } from './counters';
import { ReadingShape, type ReadingValues } from './values';

/** Turns one meter's readings into metrics. Each result stands for the time since the reading before it. */

/** Messages this close in time are one reading, unless they give a value twice. */
const BURST_MS = { any: 500, repeated: 150 };
/** A burst is taken to be over this long after it began. */
const WAIT_MS = 700;
/** The length of a result with no reading before it. */
const FIRST_DURATION_MS = 1000;
/** A pause of over this many usual intervals is a silence, and is not filled in. */
const SILENCE = { intervals: 3.5, minMs: 5000, maxMs: 65 * MINUTE_MS, firstMs: 1.1 * SLOT_MS };
/** A value that is not sent again holds for this long, or for as long as a silence. */
const HOLD_MS = SLOT_MS;
const COUNTED = ['energy', 'energyExported', 'sags', 'swells', 'failures'] as const;

type Counted = (typeof COUNTED)[number];
type Name = keyof PhaseReading;

/** The newest values of one phase or of the total, each with its time. */
interface Held {
  readonly values: PhaseReading;
  readonly times: Partial<Record<Name, number>>;
}

export class ReadingAggregator {
  private readonly registers: EnergyRegisters;
  private readonly counters: Counters;
  private readonly shape = new ReadingShape();
  private phases: Held[] = [];
  private total: Held = { values: {}, times: {} };
  private areCircuits = false;
  /** What the counters have gained since the last result. It has the quantities that the meter counts. */
  private gains: Partial<Record<Counted, number>> = {};
  /** The reading that is being gathered: its first time, its newest message, and when it began by the monotonic clock. */
  private burst?: { readonly startMs: number; newest: Reading; readonly arrivalMs: number };
  private previous?: { readonly endMs: number; readonly power?: AnyPower };
  private readonly pace = new Pace();
  private highestWatts = 0;
  private countedMs = -Infinity;
  private backwardMs?: number;

  /** Throws if `storedEnergy` cannot be read. */
  constructor(storedEnergy?: unknown) {
    this.registers = new EnergyRegisters(storedEnergy);
    this.counters = new Counters((storedEnergy as EnergyState | undefined)?.counters);
  }

  get energyState(): EnergyState | undefined {
    const { state } = this.registers;
    return state && { ...state, counters: this.counters.state };
  }

  get intervalMs(): number {
    return this.pace.intervalMs ?? FIRST_READING_INTERVAL_MS;
  }

  private get silenceMs(): number {
    return this.pace.intervalMs
      ? clamp(SILENCE.intervals * this.intervalMs, SILENCE.minMs, SILENCE.maxMs)
      : SILENCE.firstMs;
  }

  /** Gives the results of the reading before, if this is a later one. Throws if it is not valid. */
  push(reading: Reading, nowMs: number): AnyMetrics[] {
    checkReading(reading);
    if (reading.offline) return [...this.flush(), this.offlineResult(reading.time)];
    const { time } = reading;
    const laterMs = time - (this.burst?.startMs ?? NaN);
    const results =
      laterMs >= BURST_MS.any || (laterMs >= BURST_MS.repeated && this.repeats(reading)) ? this.close() : [];
    const newestMs = this.burst?.startMs ?? this.previous?.endMs ?? -Infinity;
    if (time < newestMs - 2 * BURST_MS.any) {
      // One old message is a repeat. A second, later one shows that the clock was set back.
      const isSetBack = time > (this.backwardMs ?? Infinity) && time < newestMs - this.silenceMs;
      this.backwardMs = time;
      if (!isSetBack) return results;
      results.push(...this.flush());
    }
    this.backwardMs = undefined;
    if (time - (this.previous?.endMs ?? time) > this.silenceMs && !this.burst && !reading.changesOnly)
      this.forgetBefore(time - HOLD_MS);
    this.merge(reading);
    if (this.burst) this.burst.newest = time > this.burst.newest.time ? reading : this.burst.newest;
    else if (time > (this.previous?.endMs ?? -Infinity))
      this.burst = { startMs: time, newest: reading, arrivalMs: nowMs };
    return results;
  }

  /** Gives the results of a burst that is over. Call it about twice a second. */
  tick(nowMs: number): AnyMetrics[] {
    return this.burst && nowMs - this.burst.arrivalMs >= WAIT_MS ? this.close() : [];
  }

  /** Ends the stream. The next reading has none before it. */
  flush(): AnyMetrics[] {
    const results = this.close();
    this.previous = undefined;
    this.forgetBefore(Infinity);
    this.registers.stop();
    return results;
  }

  private offlineResult(time: number): AnyMetrics {
    return {
      time,
      duration: 0,
      frequency: null,
      flagged: false,
      flags: [],
      source: 'readings',
      offline: true,
      circuit: { voltages: [], currents: [] },
      channels: {},
    };
  }

  private repeats({ phases }: Reading): boolean {
    return phases.some((part, place) =>
      Object.keys(part).some(
        (name) => Number(this.phases.at(place)?.times[name as Name]) >= Number(this.burst?.startMs),
      ),
    );
  }

  private forgetBefore(timeMs: number): void {
    for (const { values, times } of [...this.phases, this.total])
      for (const name of Object.keys(values) as Name[]) if (Number(times[name]) < timeMs) delete values[name];
  }

  private merge({ time, phases, total = {}, tariffs = [], circuits }: Reading): void {
    this.areCircuits ||= circuits === true;
    const hold = ({ values, times }: Held, part: PhaseReading): void => {
      Object.assign(values, part);
      for (const name in part) times[name as Name] = time;
    };
    phases.forEach((part, place) => hold((this.phases[place] ??= { values: {}, times: {} }), part));
    hold(this.total, total);
    this.count('total', [total], time);
    this.count('tariff', tariffs, time);
    this.count('phase', phases, time);
  }

  /** A counter of the total stands for those of the tariffs, and both for those of the phases. */
  private count(level: 'total' | 'tariff' | 'phase', parts: readonly PhaseReading[], timeMs: number): void {
    const hours = Math.max(1, (timeMs - this.countedMs) / HOUR_MS);
    for (const [index, part] of parts.entries())
      for (const name of COUNTED) {
        const value = part[name];
        if (value === undefined) continue;
        const gain = this.counters.gainOf(
          `${name} ${level} ${index}`,
          value,
          this.highestWatts ? 10 * this.highestWatts * hours : 0,
        );
        const isCovered =
          (level !== 'total' && this.counters.has(`${name} total 0`)) ||
          (level === 'phase' && this.counters.has(`${name} tariff 0`));
        this.gains[name] = (this.gains[name] ?? 0) + (isCovered ? 0 : gain);
      }
  }

  private close(): AnyMetrics[] {
    const { burst, previous, silenceMs } = this;
    this.burst = undefined;
    if (!burst) return [];
    const { time: endMs, duration = FIRST_DURATION_MS, installation, changesOnly } = burst.newest;
    if (!changesOnly) this.forgetBefore(endMs - Math.max(HOLD_MS, silenceMs));
    const valuesNow = (): ReadingValues =>
      this.shape.valuesOf(
        this.phases.map(({ values }) => values),
        this.total.values,
        this.areCircuits,
        installation,
      );
    const values = valuesNow();
    const pauseMs = endMs - (previous?.endMs ?? -Infinity);
    const durationMs = pauseMs <= silenceMs ? pauseMs : clamp(duration, 1, Math.min(pauseMs, SLOT_MS));
    if (previous) this.pace.add(pauseMs);
    // A meter may send its other values in between. They are no further readings of the voltage.
    const voltageMs = this.phases.find(({ values }) => values.voltage)?.times.voltage ?? Infinity;
    const isFresh = changesOnly === true || voltageMs > (previous?.endMs ?? -Infinity);
    const power = values.power?.total;
    this.previous = { endMs, power };
    this.highestWatts = Math.max(this.highestWatts, Math.abs(power?.active ?? 0));
    this.countedMs = endMs;
    const { energy: imported, energyExported: exported, ...counts } = this.gains;
    // Many meters send when the power changes, so without a counter the power before has held until now.
    const heldPower = (pauseMs <= silenceMs && previous?.power) || power;
    const byPower = heldPower && energyFrom(heldPower, durationMs);
    const gained =
      (byPower ?? imported ?? exported) === undefined
        ? undefined
        : energyOf(
            (register) =>
              (register === 'imported' ? imported : register === 'exported' ? exported : undefined) ??
              byPower?.[register] ??
              0,
          );
    this.gains = byName(Object.keys(this.gains), () => 0);
    if (!gained && !Object.keys(values.channels).length && !values.note) return [];
    const results: AnyMetrics[] = [];
    for (let time = endMs - durationMs; time < endMs;) {
      const untilMs = Math.min(endMs, startOfStep(time, SLOT_MS) + SLOT_MS);
      const isLast = untilMs === endMs;
      if (gained)
        this.registers.addEnergy(
          energyOf((register) => (gained[register] * (untilMs - time)) / durationMs),
          pauseMs / 1000,
        );
      results.push({
        time,
        duration: untilMs - time,
        flagged: false,
        flags: [],
        source: 'readings',
        readings: Number(isLast && isFresh),
        readingInterval: this.intervalMs,
        ...(!previous && { first: true }),
        ...(installation && { installation: { ...installation } }),
        ...(isLast ? values : valuesNow()),
        ...(isLast && counts),
        ...(gained && { energy: this.registers.values }),
      });
      time = untilMs;
    }
    return results;
  }
}
