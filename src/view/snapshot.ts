/** What the server tells a page twice a second. */
import type { VoltageEvent } from '../quality/event';
import type { Flicker } from '../quality/flicker/flicker';
import type { LimitCheck } from '../quality/limits/checks';
import type { LimitReport } from '../quality/limits/monitor';
import type { AnyMetrics } from '../quality/metrics/metrics';

/** From the worst to the best. */
export const LEVELS = ['dead', 'bad', 'doubtful', 'good'] as const;
export type Level = (typeof LEVELS)[number];

/** The state of a meter whose only fault is a note. */
export const CHECK_SETUP = 'Check the setup';

export interface MeterSummary {
  name: string;
  label?: string;
  level: Level;
  /** The state in a few words. */
  state: string;
  /** What the nodes say is wrong with its signal or its channels. */
  note?: string;
  /** Its results come from another Node-RED. */
  isRemote: boolean;
  /** An events node gets its samples, and what it finds can reach the page. */
  isWatched: boolean;
  /** It sends data, but there is no supply. */
  isBlackout: boolean;
  /** The voltage channels that have failed while others go on. */
  lost: string[];
  /** The time since its newest message, plus the time by which that had fallen behind. */
  ageMs: number;
  /** The values are `null` unless they are live and mean something. */
  frequency: number | null;
  voltage: { lowest: number; highest: number; unit: string } | null;
  thd: number | null;
  watts: number | null;
  /** Those of these values that are over a limit. */
  exceeded: ('frequency' | 'voltage' | 'thd')[];
  /** The alarms that are raised, in a few words each. */
  alarms: string[];
  /** The highest value over its limit, where 1 is the limit. */
  load: number;
}

export interface Scope {
  /** The time between two values. */
  stepMs: number;
  channels: Record<string, number[]>;
}

export interface BankSpectrum {
  orders: number[];
  /** In % of each channel's fundamental. */
  channels: Record<string, { percents: (number | null)[]; settled: boolean }>;
}

export interface MeterDetail {
  summary: MeterSummary;
  /** These three are present only while they are live. */
  metrics?: AnyMetrics;
  scope?: Scope;
  spectrum?: BankSpectrum;
  limits: LimitReport['limits'][];
  /** The newest whole interval, and the one that is open. */
  flicker: { ended?: Flicker; open?: Flicker };
  /** Those going on, and the latest that have ended. */
  events: VoltageEvent[];
}

export const exceededIn = (limits: MeterDetail['limits']): LimitCheck[] =>
  limits.flatMap(({ checks }) => checks).filter(({ status }) => status === 'exceeded');

export interface NodeReport {
  node: string;
  level: 'error' | 'warning';
  text: string;
  stream?: string;
  time: number;
}

export interface Snapshot {
  meters: MeterSummary[];
  detail?: MeterDetail;
  /** It changes with each event and alarm. */
  logged: number;
  reports: NodeReport[];
  hasHistory: boolean;
}
