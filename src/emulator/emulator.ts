import { type Installation, installationOf } from '../core/installation';
import type { TimedWaveform } from '../core/messages';
import { byName } from '../core/records';
import { readOptions } from '../core/settings';
import { checkBlockSize } from '../core/size-limits';
import { gaussianNoise, Grid } from './grid';
import { type Preset, PRESETS } from './presets';
import { PROBES, type Probes } from './probes';
import { checkChange, checkScenario, type GridChange, type Scenario } from './scenario';
import { EMULATOR_FIELDS, type EmulatorOptions } from './settings';
import { Wander } from './wander';

/** An emulated grid with a meter on it. Iterate over it to get its blocks. */
export class Emulator implements Iterable<TimedWaveform> {
  private readonly grid: Grid;
  private readonly probes: Probes[];
  private readonly names: string[];
  private readonly installation?: Installation;
  private readonly scenario: Scenario;
  private readonly sampleRate: number;
  private readonly blockSamples: number;
  private readonly totalSamples: number;
  private startMs?: number;
  private samplesDone = 0;
  private stepsDone = 0;

  /**
   * @param options A preset, and the settings that override it. The default is single-phase mains at 10 kS/s.
   * @throws Error if a setting is unknown or invalid, the scenario is invalid, or a block would be too large.
   */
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
    const wander = settings.wander ? new Wander(gaussianNoise(settings.seed)) : undefined;
    const grid = (this.grid = new Grid(sampleRate, gaussianNoise(settings.seed), wander));
    grid.apply(preset.grid);
    grid.apply({ frequency, voltage, current, dc, noise, harmonics: harmonics?.length ? harmonics : undefined });
    const { steps = [], repeat } = scenario ?? preset.scenario?.(grid.frequencyHz, grid.amperes) ?? {};
    if (repeat !== undefined && steps.some(({ at }) => at >= repeat))
      throw new Error(`Every step of the scenario must come before its repeat at ${repeat} ms.`);
    this.scenario = { steps: steps.toSorted((a, b) => a.at - b.at), repeat };

    const hasCurrent = (current ?? preset.grid.current) || steps.some((step) => step.current);
    const { wiring } = settings;
    this.installation = installationOf({ ...preset.installation, wiring });
    const { voltages, currents } =
      PROBES[wiring === 'auto' ? (settings.phases === '3' ? 'star' : 'single-phase') : wiring];
    this.probes = hasCurrent ? [voltages, currents] : [voltages];
    this.names = this.probes.flatMap(({ names }) => names);
    this.sampleRate = sampleRate;
    this.blockSamples = Math.max(1, Math.round((blockDuration * sampleRate) / 1000));
    this.totalSamples = Math.max(1, Math.round((duration * sampleRate) / 1000));
    this.startMs = startTime;
    checkBlockSize(this.names.length, this.names.length * this.blockSamples);
  }

  /**
   * Changes the grid from the next block on.
   * @param change The values to change. The others stay as they are.
   * @throws Error if the change is invalid, or would give the grid more than 200 harmonics.
   */
  change(change: GridChange): void {
    checkChange(change);
    this.grid.apply(change);
  }

  /**
   * Generates blocks as fast as they are asked for. A second iteration continues where the first stopped.
   * @returns The blocks. They never end unless `duration` is set; the final one is then marked `last`.
   * @throws Error if a step of the scenario would give the grid more than 200 harmonics.
   */
  *[Symbol.iterator](): Iterator<TimedWaveform> {
    while (this.samplesDone < this.totalSamples)
      yield this.block(Math.min(this.blockSamples, this.totalSamples - this.samplesDone));
  }

  private block(length: number): TimedWaveform {
    const { names, probes, installation, sampleRate } = this;
    const time = (this.startMs ??= Date.now()) + (1000 * this.samplesDone) / sampleRate;
    const samples = names.map((): number[] => []);
    for (let k = 0; k < length; k++, this.samplesDone++) {
      this.applyDueSteps();
      let channel = 0;
      for (const { read } of probes) for (const sample of read(this.grid)) samples[channel++].push(sample);
      this.grid.advance();
    }
    const last = this.samplesDone === this.totalSamples;
    return {
      sampleRate,
      time,
      channels: byName(names, (i) => samples[i]),
      units: byName(names, (i) => (i < probes[0].names.length ? 'V' : 'A')),
      ...(installation && { installation: { ...installation } }),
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
