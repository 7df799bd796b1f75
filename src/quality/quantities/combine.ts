/** A recording's windows as one, in the shape of metrics, with the angles and sequences that an aggregate lacks. */
import { RADIANS_PER_DEGREE } from '../../dsp/tools/complex';
import { type ChannelMetrics, type Metrics, type Power, type Tone, distortionRms, ratio } from '../metrics/metrics';
import { Average } from './average';
import { findQuantity } from './table';

/** The magnitudes that lie in lists or have no row in the table. What is in neither place joins as its mean. */
const MAGNITUDES = ['subgroup', 'interharmonics', 'lineVoltages', 'positive', 'negative', 'zero', 'residual'];

/** The sums for one place in the metrics, and for all that lies below it. */
class Sums {
  /** For an angle, of its cosine. */
  private readonly average: Average;
  private readonly sine = new Average('mean');
  private kept: unknown = null;
  private items?: Sums[];
  private fields?: Map<string, Sums>;

  /** `key` is the name of the field, or of the list, that holds the value. */
  constructor(private readonly key: string) {
    this.average = new Average(MAGNITUDES.includes(key) ? 'rms' : (findQuantity(key)?.averaging ?? 'mean'));
  }

  add(value: unknown, weight: number): void {
    const { key } = this;
    if (value === null || value === undefined) return;
    if (typeof value === 'number' && key !== 'order') {
      this.average.add(key === 'angle' ? Math.cos(value * RADIANS_PER_DEGREE) : value, weight);
      if (key === 'angle') this.sine.add(Math.sin(value * RADIANS_PER_DEGREE), weight);
    } else if (key === 'tone') {
      if ((value as Tone).rms > ((this.kept as Tone | null)?.rms ?? 0)) this.kept = value;
    } else if (Array.isArray(value)) {
      const items = (this.items ??= []);
      for (let i = 0; i < value.length; i++) (items[i] ??= new Sums(key)).add(value[i], weight);
    } else if (typeof value === 'object') {
      const fields = (this.fields ??= new Map<string, Sums>());
      for (const name in value) {
        // Under `channels` the names are the user's, and must not pick a rule.
        if (!fields.has(name)) fields.set(name, new Sums(key === 'channels' ? '' : name));
        fields.get(name)?.add((value as Record<string, unknown>)[name], weight);
      }
    } else this.kept = value;
  }

  get value(): unknown {
    const { key, average, items, fields } = this;
    if (items) return items.map(({ value }) => value);
    if (fields) return Object.fromEntries([...fields].map(([name, { value }]) => [name, value]));
    if (!average.range) return this.kept;
    return key === 'angle' ? Math.atan2(this.sine.value, average.value) / RADIANS_PER_DEGREE : average.value;
  }
}

/** Ratios come from the combined magnitudes, so that the idle time of a load does not swamp them. */
function renewRatios(channel: ChannelMetrics, thdOrder: number): void {
  const { harmonics, fundamental, thd } = channel;
  if (thd === null) return;
  const orders = harmonics.map(({ order }) => order);
  const subgroups = harmonics.map(({ rms, subgroup }) => subgroup ?? rms);
  for (const harmonic of harmonics) harmonic.percent = ratio(100 * harmonic.rms, fundamental);
  channel.thd = ratio(100 * distortionRms(orders, (i) => harmonics[i].rms ** 2, thdOrder), fundamental);
  if (channel.thds !== undefined)
    channel.thds = ratio(100 * distortionRms(orders, (i) => subgroups[i] ** 2, thdOrder), subgroups[orders.indexOf(1)]);
}

function renewFactors(power: Power): void {
  const fundamentalActive = power.harmonics.find(({ order }) => order === 1)?.active ?? 0;
  power.powerFactor = ratio(power.active, power.apparent);
  power.displacementFactor = ratio(fundamentalActive, Math.hypot(fundamentalActive, power.reactive));
}

export class MetricsTotals {
  /** The time that the windows cover together. */
  private durationMs = 0;
  private readonly sums = new Sums('');
  private readonly flags = new Set<Metrics['flags'][number]>();
  private ends?: { first: Metrics; newest: Metrics };

  constructor(private readonly thdOrder: number) {}

  add(metrics: Metrics): void {
    const { duration, frequency, rocof, channels, lineVoltages, power, sequences, flags } = metrics;
    const values = {
      frequency,
      rocof,
      channels,
      ...(lineVoltages && { lineVoltages }),
      ...(power && { power }),
      ...(sequences && { sequences }),
    };
    // A window of no length still has values, which count if there are no others.
    this.sums.add(values, duration || 1e-9);
    this.durationMs += duration;
    for (const flag of flags) this.flags.add(flag);
    this.ends = { first: this.ends?.first ?? metrics, newest: metrics };
  }

  /** Nothing before the first window. */
  get metrics(): Metrics | undefined {
    if (!this.ends) return undefined;
    const { state, circuit, installation, energy } = this.ends.newest;
    const values = this.sums.value as Pick<Metrics, 'frequency' | 'rocof' | 'channels' | 'power'>;
    for (const channel of Object.values(values.channels)) renewRatios(channel, this.thdOrder);
    for (const power of values.power ? [...values.power.phases, values.power.total] : []) renewFactors(power);
    const flags = [...this.flags];
    return {
      time: this.ends.first.time,
      duration: this.durationMs,
      state,
      flagged: flags.length > 0,
      flags,
      circuit,
      ...(installation && { installation }),
      ...values,
      ...(energy && { energy }),
    };
  }
}
