import type { TimedWaveform } from '../core/messages';
import { NUMBER, NUMBER_OR_NULL, TEXT, arrayOf, checker, objectOf } from '../core/schema';
import { TIME } from '../core/validate';

/** A dip, swell, interruption, rapid voltage change, harmonic or tone above its threshold, or capture on request. Times are in milliseconds. */
export interface VoltageEvent {
  type: 'dip' | 'swell' | 'interruption' | 'rapid-change' | 'harmonic' | 'oscillation' | 'capture';
  time: number;
  /** `null` in the notice of its start. */
  duration: number | null;
  /** The most extreme RMS of any phase, in % of the nominal voltage. For a harmonic or an oscillation, its highest % of the fundamental. */
  percent: number;
  /** That RMS in V, for a dip, swell or interruption whose channels have a unit. */
  voltage?: number;
  /** What their `percent` is of: the nominal voltage, or each phase's own recent level. */
  reference?: 'nominal' | 'recent';
  /** The phases that passed the threshold. */
  channels: string[];
  /** Of a rapid change: the greatest and the lasting difference from the voltage before, in % of the nominal voltage. */
  change?: number;
  steadyChange?: number;
  /** Of a harmonic event. */
  order?: number;
  /** Of an oscillation: its strongest tone's, in Hz. */
  frequency?: number;
  /** The dip around an interruption, which is not reported by itself. If a fault held before the trip, it has that fault's level and phases. */
  dip?: { time: number; duration: number; percent?: number; channels?: string[] };
  /** Of a dip, or the fault before a trip, at a meter with currents: the side on which it likely began. `null` if that is not clear. */
  origin?: 'upstream' | 'downstream' | null;
  /** What that rests on: the fundamental current of the deepest phase, in A. */
  current?: { before: number; during: number };
  /** Data is missing, so the event may have been longer or deeper. */
  incomplete?: true;
  waveform?: TimedWaveform;
}

/** A point in a stream. The timestamp only labels it. Durations come from the elapsed time, which counts samples. */
export interface Moment {
  readonly timeMs: number;
  readonly elapsedMs: number;
}

export interface EndedEvent {
  readonly event: VoltageEvent;
  readonly start: Moment;
  readonly end: Moment;
}

/** Collects what the detectors find. */
export interface EventChanges {
  readonly started: VoltageEvent[];
  readonly ended: EndedEvent[];
}

export const noChanges = (): EventChanges => ({ started: [], ended: [] });

const checkShape = checker(
  'payload',
  objectOf(
    { type: TEXT, time: TIME, duration: NUMBER_OR_NULL, percent: NUMBER, channels: arrayOf(TEXT) },
    {
      change: NUMBER,
      steadyChange: NUMBER,
      order: NUMBER,
      frequency: NUMBER,
      voltage: NUMBER,
      reference: TEXT,
      origin: { enum: ['upstream', 'downstream', null], description: 'upstream, downstream or null' },
      current: objectOf({ before: NUMBER, during: NUMBER }),
      dip: objectOf({ time: TIME, duration: NUMBER }, { percent: NUMBER, channels: arrayOf(TEXT) }),
    },
  ),
);

export function checkEvent(payload: unknown): asserts payload is VoltageEvent {
  checkShape(payload);
}

/** The fault before a trip, as the dip that it was. */
export function faultBefore({ time, dip, reference }: VoltageEvent): VoltageEvent | undefined {
  if (dip?.percent === undefined) return undefined;
  return {
    type: 'dip',
    time: dip.time,
    duration: time - dip.time,
    percent: dip.percent,
    reference,
    channels: dip.channels ?? [],
  };
}

/** The events, with each such fault as one of its own, oldest first. */
export const withFaults = (events: readonly VoltageEvent[]): VoltageEvent[] =>
  events.flatMap((event) => [faultBefore(event) ?? [], event].flat()).sort((a, b) => a.time - b.time);
