import { withFields } from '../core/copy';
import { type Installation, installationOf } from '../core/installation';
import type { TimedWaveform } from '../core/messages';
import { byName, getOwn } from '../core/records';
import { asFloats, markNumeric } from '../core/samples';
import type { Stage } from '../core/stage';
import { plural } from '../core/text';
import { zeros } from '../dsp/tools/lists';
import { BiasEstimator } from './bias';
import { type CalibrationSettings, parseOffsets, parseScales, parseSkews } from './calibration-settings';
import { SkewCorrector } from './skew';

const forChannel = <T>(values: readonly T[], channel: number, fallback: T): T =>
  values.at(channel) ?? values.at(0) ?? fallback;

/**
 * Turns one stream's counts into volts and amperes at the same instants. Each setting gives one value for all channels,
 * or one for each. A block that does not continue the one before must be marked as a gap.
 */
export class Calibration implements Stage<TimedWaveform, TimedWaveform[]> {
  private readonly scales: number[];
  private readonly offsets: (number | 'auto')[];
  private readonly skews: number[];
  private readonly units: string[];
  private readonly installation?: Installation;
  /** The channels in the order of the first block, which the settings follow. */
  private names: string[] = [];
  private biases: (BiasEstimator | undefined)[] = [];
  /** The first blocks, while the bias is being found. */
  private waiting: TimedWaveform[] = [];
  private corrector?: SkewCorrector;

  /** It also puts the installation on each block. */
  constructor({ scale, offset, skew, units, ...stated }: CalibrationSettings & Installation) {
    this.installation = installationOf(stated);
    this.scales = parseScales(scale);
    this.offsets = parseOffsets(offset);
    this.skews = parseSkews(skew);
    this.units = units?.split(',').map((unit) => unit.trim()) ?? [];
  }

  /** Throws if a setting has several values, and not one for each channel. */
  check(channelCount: number): void {
    if (channelCount === this.names.length) return;
    for (const [setting, { length }] of Object.entries({
      scale: this.scales,
      offset: this.offsets,
      skew: this.skews,
      units: this.units,
    })) {
      if (length > 1 && length !== channelCount)
        throw new Error(
          `The setting ${setting} has ${length} values, but the data has ${plural(channelCount, 'channel')}.`,
        );
    }
  }

  /** Gives the blocks that are ready. Throws as `check` does. */
  push(block: TimedWaveform): TimedWaveform[] {
    const given = Object.keys(block.channels);
    const isNew =
      given.length !== this.names.length || !this.names.every((name) => Object.hasOwn(block.channels, name));
    if (isNew) this.check(given.length);
    const before = block.gap || isNew ? this.flush() : [];
    if (isNew) {
      this.names = given;
      this.biases = given.map((_, i) => (forChannel(this.offsets, i, 0) === 'auto' ? new BiasEstimator() : undefined));
    }
    const { names } = this;
    this.biases.forEach((bias, i) =>
      bias?.[block.snapshot ? 'pushWhole' : 'push'](asFloats(block.channels[names[i]]), block.sampleRate),
    );
    this.waiting.push(block);
    if (block.last) return [...before, ...this.flush()];
    return this.biases.every((bias) => !bias || bias.value !== undefined) ? [...before, ...this.release()] : before;
  }

  /** Gives the samples that are still waiting. What is known of the bias is kept. */
  flush(): TimedWaveform[] {
    const { waiting } = this;
    this.biases.forEach((bias, i) => {
      if (bias && bias.value === undefined && waiting.length)
        bias.pushWhole(asFloats(waiting.flatMap(({ channels }) => channels[this.names[i]])), waiting[0].sampleRate);
      bias?.restart();
    });
    const blocks = [...this.release(), ...(this.corrector?.flush() ?? [])];
    this.corrector = undefined;
    return blocks;
  }

  private release(): TimedWaveform[] {
    const blocks = [];
    for (const raw of this.waiting.splice(0)) blocks.push(...this.aligned(this.scaled(raw)));
    return blocks;
  }

  private aligned(block: TimedWaveform): TimedWaveform[] {
    if (!block.labels && !this.skews.some(Boolean)) return [block];
    const { names } = this;
    const skews = names.map((name, i) => forChannel(this.skews, i, 0) + (getOwn(block.labels, name)?.skew ?? 0));
    if (!skews.some(Boolean)) return [block];
    const labels =
      block.labels &&
      byName(names, (i) => (({ skew: _applied, ...label }) => label)(getOwn(block.labels, names[i]) ?? {}));
    return (this.corrector ??= new SkewCorrector(block, skews)).push(labels ? { ...block, labels } : block);
  }

  private scaled(block: TimedWaveform): TimedWaveform {
    const { names } = this;
    const channels = byName(names, (i) => {
      const scale = forChannel(this.scales, i, 1);
      const setting = forChannel(this.offsets, i, 0);
      const offset = setting === 'auto' ? -scale * (this.biases[i]?.value ?? 0) : setting;
      if (scale === 1 && offset === 0) return block.channels[names[i]];
      const counts = asFloats(block.channels[names[i]]);
      const samples = zeros(counts.length);
      for (let k = 0; k < counts.length; k++) samples[k] = counts[k] * scale + offset;
      return markNumeric(samples);
    });
    const units = this.units.length ? byName(names, (i) => forChannel(this.units, i, '')) : undefined;
    const scaled = withFields(block, units ? { channels, units } : { channels });
    if (this.installation) scaled.installation = { ...this.installation };
    return scaled;
  }
}
