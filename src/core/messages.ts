/** The messages between stages. All are plain JSON, and times are milliseconds since the epoch. */
import type { Complex } from '../dsp/tools/complex';
import { LockState } from '../dsp/tracker';
import type { Installation } from './installation';

export type { LockState };

/** What one prefilter did to the samples. Frequencies are in hertz. */
export interface FilterResponse {
  /** The rate at which the low-pass and high-pass ran. */
  sampleRate: number;
  lowPass?: number;
  highPass?: number;
  /** The highest frequency that decimation left intact. */
  bandwidth?: number;
}

/** A block of evenly spaced samples from one stream. */
export interface Waveform {
  /** Samples per second, in each channel. */
  sampleRate: number;
  /** The time of the first sample, in ms since the epoch. If left out, the block continues the stream. */
  time?: number;
  /** The samples by channel name. All channels have the same length. */
  channels: Record<string, number[]>;
  /** The unit of each channel, such as "V", "kV" or "A". */
  units?: Record<string, string>;
  /** True if this block does not continue the previous one. */
  gap?: boolean;
  /** True if no block continues this one. */
  last?: boolean;
  /** True for a short capture that stands alone and gives one result. */
  snapshot?: boolean;
  /** What each prefilter did to the samples, so that the bank can undo it. */
  response?: FilterResponse[];
  /** What a recorder says of each channel, beyond its name and unit. */
  labels?: Record<string, ChannelLabel>;
  /** The meter's timestamps disagree with its sample rate, so the frequency or the times are wrong. */
  badClock?: boolean;
  installation?: Installation;
}

/** A waveform whose time is known. */
export interface TimedWaveform extends Waveform {
  time: number;
}

/** A steady sine between the orders. It is amplitude · cos(phase) at the frame's instant. */
export interface FrameTone {
  frequency: number;
  amplitude: number;
  phase: number;
}

/** One channel's estimate at one instant. Values are in the channel's unit. */
export interface FrameChannel {
  dc: number;
  /** Peak, one per order. `null` for an order that the sample rate cannot carry at this frequency. */
  amplitude: (number | null)[];
  /** Radians: the harmonic is amplitude · cos(phase) at this instant. */
  phase: (number | null)[];
  /** The bank's prediction of this sample, made before it saw the sample. */
  estimate: number;
  /** Sample − estimate. */
  error: number;
  /** False while this channel's own change is still passing through the bank, or the model lacks something of it. */
  settled: boolean;
  /** Present if `settled` is false only because the model lacks something. */
  steady?: true;
  /** The strongest comes first. An estimate that an earlier release stored has none. */
  tones?: FrameTone[];
}

/** The estimate of all channels at one instant. */
export interface Frame {
  /** The time of the newest sample that the frame includes, in ms since the epoch. */
  time: number;
  /** The fundamental frequency, in Hz. */
  frequency: number;
  /** The rate of change of frequency in Hz/s, positive when it rises. */
  rocof: number;
  state: LockState;
  /** True if this frame and the previous one are locked, but the lock was lost between them. */
  disturbed?: boolean;
  /** The channel that stands in for the estimate's reference while that is dead. */
  reference?: string;
  channels: Record<string, FrameChannel>;
}

/** The settings of the bank that made an estimate. */
export interface BankDesign {
  orders?: string;
  frequency?: number;
  method?: 'msogi' | 'ssogi' | 'anf';
  settlingTime?: number;
  sigma?: number;
  dc?: boolean;
  tones?: number;
  reportInterval?: number;
  poles?: Complex[];
}

/** A block of samples with the frames that the analyser estimated from it. */
export interface Estimate extends TimedWaveform {
  /** The harmonic orders, ascending and without DC. Each frame's `amplitude` and `phase` follow this list. */
  orders: number[];
  /** The frames that fall in this block, oldest first. A short block may have none. */
  frames: Frame[];
  /** The channel that angles refer to. */
  reference?: string;
  /** The bank's settings, for the frequency loop to run again. */
  design?: BankDesign;
  /** The lowest and highest frequency that the frequency loop follows, in hertz. */
  frequencyRange?: [number, number];
}

export function sampleCount({ channels }: Waveform): number {
  for (const name in channels) return channels[name].length;
  return 0;
}

export const durationMs = (block: Waveform): number => (1000 * sampleCount(block)) / block.sampleRate;

export interface ChannelLabel {
  /** Such as "A", "L2" or "N". */
  phase?: string;
  /** The feeder or bus that it belongs to. */
  circuit?: string;
  /** The microseconds by which it was sampled late. Calibration corrects that, and removes this field. */
  skew?: number;
  /** It was not measured, but calculated from the other channels of a three-wire circuit. */
  calculated?: boolean;
  /** Its signal shows that it is no phase, whatever its name says: it has only DC, or its input is open. */
  noPhase?: 'dc' | 'unconnected';
}
