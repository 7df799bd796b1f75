import { checkBlockSize } from '../stream/caps';
import type { TimedWaveform } from '../stream/messages';
import { type Options, choice, list, number, readOptions } from '../stream/settings';
import { byName } from '../stream/text';
import { Grid, gaussianNoise } from './grid';
import { PRESETS, type Preset, type PresetName } from './presets';
import {
  GRID_BOUNDS,
  type GridChange,
  HARMONICS,
  type HarmonicSetting,
  type Scenario,
  checkChange,
  checkScenario,
} from './scenario';

const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];
/** The paper's scenarios set frequency, voltage and harmonics themselves. */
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
    hint: 'Three phases are balanced, until a sag hits some of them.',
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
    hint: 'The fundamental’s RMS.',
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

export type EmulatorOptions = Omit<Options<typeof EMULATOR_FIELDS>, 'phases'> & {
  phases?: 1 | 3 | '1' | '3';
  /** Replaces the preset's steps. */
  scenario?: Scenario;
  /** Of the first sample. The default is the moment of the first block. */
  startTime?: number;
};

/** A grid and a meter on it. Iterating gives its blocks, as fast as they are asked for. */
export class Emulator implements Iterable<TimedWaveform> {
  private readonly grid: Grid;
  private readonly channels: { name: string; unit: string; read: () => number }[];
  private readonly scenario: Scenario;
  private readonly sampleRate: number;
  private readonly blockSamples: number;
  private readonly totalSamples: number;
  private startMs?: number;
  private samplesDone = 0;
  private stepsDone = 0;

  constructor({ scenario, startTime, ...options }: EmulatorOptions = {}) {
    const settings = readOptions(EMULATOR_FIELDS, options);
    const {
      frequency,
      voltage,
      current,
      harmonics,
      dc,
      noise,
      sampleRate,
      blockDuration,
      duration = Infinity,
    } = settings;
    const preset: Preset = PRESETS[settings.preset];
    if (scenario !== undefined) checkScenario(scenario);
    const grid = (this.grid = new Grid(sampleRate, gaussianNoise(settings.seed)));
    grid.apply(preset.grid);
    grid.apply({ frequency, voltage, current, dc, noise, harmonics: harmonics?.length ? harmonics : undefined });
    const { steps = [], repeat } = scenario ?? preset.scenario?.(grid.frequencyHz) ?? {};
    if (repeat !== undefined && steps.some(({ at }) => at >= repeat))
      throw new Error(`Every step of the scenario must come before its repeat at ${repeat} ms.`);
    this.scenario = { steps: steps.toSorted((a, b) => a.at - b.at), repeat };

    const suffixes = settings.phases === '3' ? ['1', '2', '3'] : [''];
    const hasCurrent = (current ?? preset.grid.current) || steps.some((step) => step.current);
    this.channels = [
      ...suffixes.map((suffix, phase) => ({ name: `u${suffix}`, unit: 'V', read: () => grid.voltage(phase) })),
      ...(hasCurrent ? suffixes : []).map((suffix, phase) => ({
        name: `i${suffix}`,
        unit: 'A',
        read: () => grid.current(phase),
      })),
    ];
    this.sampleRate = sampleRate;
    this.blockSamples = Math.max(1, Math.round((blockDuration * sampleRate) / 1000));
    this.totalSamples = Math.max(1, Math.round((duration * sampleRate) / 1000));
    this.startMs = startTime;
    checkBlockSize(this.channels.length, this.channels.length * this.blockSamples);
  }

  /** Takes effect with the next block. */
  change(change: GridChange): void {
    checkChange(change);
    this.grid.apply(change);
  }

  *[Symbol.iterator](): Iterator<TimedWaveform> {
    while (this.samplesDone < this.totalSamples)
      yield this.block(Math.min(this.blockSamples, this.totalSamples - this.samplesDone));
  }

  private block(length: number): TimedWaveform {
    const { channels, sampleRate } = this;
    const time = (this.startMs ??= Date.now()) + (1000 * this.samplesDone) / sampleRate;
    const samples = channels.map((): number[] => []);
    for (let k = 0; k < length; k++, this.samplesDone++) {
      this.applyDueSteps();
      channels.forEach(({ read }, i) => samples[i].push(read()));
      this.grid.advance();
    }
    const names = channels.map(({ name }) => name);
    const last = this.samplesDone === this.totalSamples;
    return {
      sampleRate,
      time,
      channels: byName(names, (i) => samples[i]),
      units: byName(names, (i) => channels[i].unit),
      ...(last && { last }),
    };
  }

  private applyDueSteps(): void {
    const { steps, repeat = Infinity } = this.scenario;
    for (; steps.length; this.stepsDone++) {
      const round = Math.floor(this.stepsDone / steps.length);
      const step = steps[this.stepsDone % steps.length];
      if (Math.round(((step.at + (round && round * repeat)) * this.sampleRate) / 1000) > this.samplesDone) return;
      const { at: _at, ...change } = step;
      this.grid.apply(change);
    }
  }
}
