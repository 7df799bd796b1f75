import { WIRINGS, type Wiring } from '../core/installation';
import { type Options, choice, flag, list, number } from '../core/settings';
import { PRESETS, type PresetName } from './presets';
import { GRID_BOUNDS, HARMONICS, type HarmonicSetting, type Scenario } from './scenario';

const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];
/**
 * Marks a setting that overrides the preset. It is hidden for the paper's scenarios, whose steps set their own values.
 */
const FROM_PRESET = {
  empty: 'the preset’s',
  when: { preset: PRESET_NAMES.filter((name) => name !== 'S1' && name !== 'S2') },
};

export const EMULATOR_FIELDS = {
  preset: choice<PresetName>({
    label: 'Preset',
    default: 'mains',
    choices: Object.fromEntries(PRESET_NAMES.map((name) => [name, PRESETS[name].label])) as Record<PresetName, string>,
    hint: 'The signal to start from. S1 and S2 are the paper’s scenarios.',
  }),
  phases: choice<'1' | '3'>({
    label: 'Phases',
    default: '1',
    choices: { 1: 'One: u, i', 3: 'Three: u1 to u3, i1 to i3' },
    when: { wiring: ['auto'] },
    hint: 'Three phases are balanced, until a dip hits some of them.',
  }),
  wiring: choice<Wiring>({
    label: 'Wiring',
    default: 'auto',
    choices: { ...WIRINGS, auto: 'One phase, or a star of three' },
    hint: 'How the emulated meter is connected.',
  }),
  frequency: number({
    ...FROM_PRESET,
    ...GRID_BOUNDS.frequency,
    label: 'Frequency',
    unit: 'Hz',
    hint: 'The fundamental frequency.',
  }),
  voltage: number({
    ...FROM_PRESET,
    ...GRID_BOUNDS.voltage,
    label: 'Voltage',
    unit: 'V',
    hint: 'The fundamental’s RMS, from phase to neutral or earth.',
  }),
  current: number({
    ...FROM_PRESET,
    ...GRID_BOUNDS.current,
    label: 'Current',
    unit: 'A',
    hint: 'The fundamental’s RMS. 0 leaves the current channels out.',
  }),
  harmonics: list<HarmonicSetting>({
    ...FROM_PRESET,
    label: 'Harmonics',
    schema: HARMONICS,
    hint: 'Order, % of the fundamental and angle of each. A list replaces the preset’s.',
  }),
  dc: number({
    ...GRID_BOUNDS.dc,
    label: 'DC offset',
    unit: 'V',
    default: 0,
    expert: true,
    hint: 'Added to the voltage.',
  }),
  noise: number({
    ...GRID_BOUNDS.noise,
    label: 'Noise',
    unit: '%',
    empty: 'the preset’s',
    expert: true,
    hint: 'White noise, RMS, against each channel’s fundamental.',
  }),
  wander: flag({
    label: 'Wander',
    default: false,
    expert: true,
    hint: 'Lets frequency, voltage, load and harmonics drift slowly, as on a real grid.',
  }),
  sampleRate: number({
    label: 'Sample rate',
    unit: 'S/s',
    default: 10_000,
    min: 100,
    max: 1e6,
    expert: true,
    hint: 'Orders above half of it are left out.',
  }),
  blockDuration: number({
    label: 'Block length',
    unit: 'ms',
    default: 100,
    min: 1,
    max: 10_000,
    expert: true,
    hint: 'The signal in one message.',
  }),
  duration: number({
    label: 'Stop after',
    unit: 'ms',
    min: 1,
    max: 1e12,
    empty: 'never',
    expert: true,
    hint: 'The last block is then marked as such.',
  }),
  seed: number({
    label: 'Seed',
    default: 1,
    min: 0,
    max: 2 ** 31,
    whole: true,
    expert: true,
    hint: 'The same seed gives the same noise.',
  }),
};

/**
 * Settings of an `Emulator`, all optional. `frequency` is in Hz, `voltage` and `current` are RMS values in V and A,
 * `noise` is in %, and `blockDuration` and `duration` are in ms.
 */
export type EmulatorOptions = Omit<Options<typeof EMULATOR_FIELDS>, 'phases'> & {
  /** The number of phases. The default is 1. */
  phases?: 1 | 3 | '1' | '3';
  /** Replaces the preset's steps. */
  scenario?: Scenario;
  /** The time of the first sample, in ms since the epoch. The default is the moment when the first block is made. */
  startTime?: number;
};
