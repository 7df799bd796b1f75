/** The aggregated results. `null` stands for what is undefined, such as the THD of a dead line. */
import type { Circuit } from '../../circuit/circuit';
import { INSTALLATION, type Installation } from '../../core/installation';
import { byName } from '../../core/records';
import { FLAG, NUMBER, NUMBER_OR_NULL, TEXT, arrayOf, checker, objectOf, recordOf } from '../../core/schema';
import { MAX_ORDERS } from '../../core/size-limits';
import { STATE, TIME, isValidated, kindOf, wrongKind } from '../../core/validate';
import type { LockState } from '../../dsp/tracker';
import type { Energy } from './energy';

/** The reasons for which a window is flagged, in the order in which `flags` lists them. */
export const FLAGS = ['gap', 'dip', 'swell', 'interruption', 'unsynchronised', 'clock'] as const;
export type Flag = (typeof FLAGS)[number];

/** The strongest interharmonic. */
export interface Tone {
  frequency: number;
  rms: number;
}

export interface Harmonic {
  order: number;
  /** Of the single line. */
  rms: number;
  /** The RMS of the line and the two bins beside it. Absent in windows under 200 ms, as are the other results of the DFT. */
  subgroup?: number;
  /** Of the fundamental. */
  percent: number | null;
  /** Degrees: φν − ν·φ1 of the reference channel. */
  angle: number | null;
}

export interface ChannelMetrics {
  unit?: string;
  /** True RMS, of all samples. */
  rms: number;
  dc: number;
  crestFactor: number | null;
  kFactor: number | null;
  /** RMS. */
  fundamental: number;
  /** % of the fundamental. */
  thd: number | null;
  /** The THD of the subgroups. */
  thds?: number | null;
  /** The RMS of the centred subgroups. Entry h lies between the orders h and h + 1. */
  interharmonics?: number[];
  tone?: Tone | null;
  /** The RMS at the installation's signalling frequency. */
  signalling?: number;
  /** Only in windows under 200 ms: false if the harmonics come from frames that had not settled. */
  settled?: boolean;
  /** What no order explains, in % of the fundamental. */
  residual: number | null;
  /** The orders that the sample rate can carry. */
  harmonics: Harmonic[];
}

/** W, var and VA, whatever the channels' units. */
export interface Power {
  active: number;
  /** The fundamental's, positive when the current lags. */
  reactive: number;
  apparent: number;
  distortion: number;
  powerFactor: number | null;
  displacementFactor: number | null;
  /** Positive flows in the direction of the current's arrow. */
  harmonics: { order: number; active: number }[];
}

export interface Sequences {
  /** The fundamental's negative over its positive sequence, in %. */
  unbalance: number | null;
  /** Its zero over its positive sequence, in %. */
  zeroUnbalance: number | null;
  /** RMS, in the unit of the first phase. */
  harmonics: { order: number; positive: number; negative: number; zero: number }[];
}

/** The least or the greatest of a window's 200 ms values. */
export interface Extremes {
  frequency: number;
  channels: Record<string, { rms: number; thd: number | null }>;
}

export interface Metrics {
  time: number;
  duration: number;
  frequency: number;
  rocof: number;
  /** The last frame's. */
  state: LockState;
  /** Whether `flags` has an entry. The values still come from all samples. */
  flagged: boolean;
  flags: Flag[];
  /** The stream begins with this window, and goes on after it. */
  first?: true;
  /** The stream fell silent, or the node closed, before the window was over. */
  incomplete?: true;
  installation?: Installation;
  /** Which channels were taken for which phase. */
  circuit: Circuit;
  channels: Record<string, ChannelMetrics>;
  /** The RMS between phases 1 and 2, 2 and 3, and 3 and 1, in the unit of the first. Split phase has one. */
  lineVoltages?: number[];
  power?: { phases: (Power & { voltage: string; current: string })[]; total: Power };
  /** The registers at the window's end. Present with `power`, except for snapshots. */
  energy?: Energy;
  sequences?: { voltage?: Sequences; current?: Sequences };
  /** For intervals of a second or more. */
  minimum?: Extremes;
  maximum?: Extremes;
  /** Sentences on what is wrong with the signal or its channels. */
  note?: string;
}

/** Readings may leave out these fields, or have `null` in them. */
type Loose<Whole, Name extends keyof Whole> = Omit<Whole, Name> & { [Key in Name]?: Whole[Key] | null };

export interface AnyChannel extends Loose<
  ChannelMetrics,
  'dc' | 'crestFactor' | 'kFactor' | 'fundamental' | 'residual'
> {
  /** The THD that a meter has sent, whose orders are not all known. */
  sentThd?: number;
}
export type AnyPower = Loose<Power, 'reactive' | 'apparent' | 'distortion' | 'displacementFactor'>;

/** Metrics from samples, or from the readings of a meter that sends none. */
export interface AnyMetrics extends Loose<Omit<Metrics, 'channels' | 'power' | 'state'>, 'frequency' | 'rocof'> {
  state?: LockState;
  channels: Record<string, AnyChannel>;
  power?: { phases: (AnyPower & { voltage: string; current: string })[]; total: AnyPower };
  source?: 'readings';
  /** How many readings it rests on, and the usual milliseconds between two. */
  readings?: number;
  readingInterval?: number;
  /** What the meter's own counters gained in this time, over all phases. */
  sags?: number;
  swells?: number;
  failures?: number;
  /** It has no values, and only tells that the meter has lost its connection. */
  offline?: true;
}

/** The milliseconds after which the next result is due. */
export const paceOf = ({ readingInterval, duration }: Pick<AnyMetrics, 'readingInterval' | 'duration'>): number =>
  readingInterval ?? duration;

const POWER = objectOf({
  active: NUMBER,
  reactive: NUMBER_OR_NULL,
  apparent: NUMBER_OR_NULL,
  powerFactor: NUMBER_OR_NULL,
});

const checkShape = checker(
  'payload',
  objectOf(
    {
      time: TIME,
      duration: { type: 'number', minimum: 0, description: 'a number of milliseconds' },
      frequency: NUMBER_OR_NULL,
      flagged: FLAG,
      channels: {
        ...recordOf(
          objectOf(
            {
              rms: NUMBER,
              fundamental: NUMBER_OR_NULL,
              thd: NUMBER_OR_NULL,
              harmonics: {
                ...arrayOf(objectOf({ order: NUMBER, rms: NUMBER, percent: NUMBER_OR_NULL }, { subgroup: NUMBER })),
                maxItems: MAX_ORDERS,
              },
            },
            {
              unit: TEXT,
              sentThd: NUMBER,
              thds: NUMBER_OR_NULL,
              interharmonics: arrayOf(NUMBER),
              tone: { ...objectOf({ frequency: NUMBER, rms: NUMBER }), nullable: true },
            },
          ),
        ),
      },
    },
    {
      state: STATE,
      flags: arrayOf(TEXT),
      ...byName(['readings', 'readingInterval', 'sags', 'swells', 'failures'], () => NUMBER),
      lineVoltages: arrayOf(NUMBER),
      energy: recordOf(NUMBER),
      note: TEXT,
      installation: INSTALLATION,
      circuit: objectOf({ voltages: arrayOf(TEXT), currents: arrayOf(TEXT) }),
      power: objectOf({ phases: arrayOf(POWER), total: POWER }),
      sequences: recordOf(objectOf({ unbalance: NUMBER_OR_NULL }, { zeroUnbalance: NUMBER_OR_NULL })),
    },
  ),
);

export function checkMetrics(payload: unknown): asserts payload is AnyMetrics {
  if (kindOf(payload) !== 'metrics') throw wrongKind(payload, 'metrics');
  if (isValidated(payload)) return;
  checkShape(payload);
  const { source, channels } = payload as AnyMetrics;
  if (!source && !Object.keys(channels).length) throw new Error('payload.channels is empty.');
}

/** A quotient, or `null` where the divisor is zero. */
export const ratio = (value: number, divisor: number): number | null =>
  divisor > 0 && Number.isFinite(value / divisor) ? value / divisor : null;

/** Whether an order counts in a THD up to `highestOrder`. */
export const isDistortion = (order: number, highestOrder: number): boolean =>
  order >= 2 && order <= highestOrder && Number.isInteger(order);

/** The combined RMS of the whole orders from 2 to `highestOrder`. */
export function distortionRms(
  orders: readonly number[],
  squareOf: (index: number) => number,
  highestOrder: number,
): number {
  let total = 0;
  for (let i = 0; i < orders.length; i++) {
    if (isDistortion(orders[i], highestOrder)) total += squareOf(i);
  }
  return Math.sqrt(total);
}
