import { byName } from '../../core/records';
import { tabulate } from '../../dsp/tools/lists';
import type { BaseWindow } from './base-window';
import { ChannelTotals, thdOf } from './channel-totals';
import type { Layout } from './layout';
import type { Extremes, Metrics } from './metrics';
import { PowerTotals } from './power';
import { SequenceTotals } from './sequences';
import type { WiringCheck } from './wiring';

export type WindowValues = Omit<Metrics, 'time' | 'duration' | 'state' | 'flagged' | 'flags'>;

/** Keeps the least or the greatest value of each quantity. */
class RunningExtremes {
  private frequency?: number;
  private readonly channels: Extremes['channels'][string][] = [];

  constructor(private readonly pick: (a: number, b: number) => number) {}

  add(frequency: number | undefined, channels: Extremes['channels'][string][]): void {
    if (frequency !== undefined) this.frequency = this.pick(this.frequency ?? frequency, frequency);
    channels.forEach(({ rms, thd }, i) => {
      const kept = this.channels[i] ?? { rms, thd };
      this.channels[i] = {
        rms: this.pick(kept.rms, rms),
        thd: thd === null ? kept.thd : this.pick(kept.thd ?? thd, thd),
      };
    });
  }

  extremes(names: readonly string[], meanHz: number): Extremes {
    return { frequency: this.frequency ?? meanHz, channels: byName(names, (i) => this.channels[i]) };
  }
}

/** The weight, per second, of what counts only if a window has nothing better. */
const LAST_RESORT = 1e-9;

/** The running sums of one window. Their size does not depend on its length. */
export class WindowTotals {
  private readonly weights = { samples: 0, spectra: 0 };
  /** Sums over the base windows that were synchronised. */
  private readonly cycles = { seconds: 0, frequency: 0, rocof: 0 };
  private readonly lineSquares: number[] = [];
  private orderCount: number;
  private note?: string;
  private readonly clipped = new Set<number>();
  private readonly channels: ChannelTotals[];
  private readonly power?: PowerTotals;
  private readonly voltageSequences?: SequenceTotals;
  private readonly currentSequences?: SequenceTotals;
  private readonly extremes?: { minimum: RunningExtremes; maximum: RunningExtremes };

  constructor(
    private readonly layout: Layout,
    private readonly wiring: WiringCheck,
    private readonly settings: { thdOrder: number; generation: boolean },
    withExtremes: boolean,
  ) {
    this.orderCount = layout.orders.length;
    this.channels = tabulate(layout.names.length, () => new ChannelTotals(this.orderCount));
    if (layout.phases.length) this.power = new PowerTotals(layout);
    if (layout.voltages.length === 3)
      this.voltageSequences = new SequenceTotals(
        layout,
        layout.earthVoltages.length ? layout.earthVoltages : layout.voltages,
      );
    if (layout.currents.length === 3 && layout.circuit.wiring !== 'circuits')
      this.currentSequences = new SequenceTotals(layout, layout.currents);
    if (withExtremes)
      this.extremes = { minimum: new RunningExtremes(Math.min), maximum: new RunningExtremes(Math.max) };
  }

  get seconds(): number {
    return this.weights.samples;
  }

  add(base: BaseWindow): void {
    const { seconds, frequency, rocof, channels, lineSquares, synchronised } = base;
    const weights = { samples: seconds, spectra: base.fragment ? LAST_RESORT * seconds : seconds };
    const cycleSeconds = synchronised ? seconds : LAST_RESORT * seconds;
    this.weights.samples += weights.samples;
    this.weights.spectra += weights.spectra;
    this.cycles.seconds += cycleSeconds;
    this.cycles.frequency += cycleSeconds * frequency;
    this.cycles.rocof += cycleSeconds * rocof;
    this.orderCount = Math.min(this.orderCount, channels[0].re.length);
    this.note ??= base.note;
    for (let i = 0; i < channels.length; i++) {
      this.channels[i].add(channels[i], weights);
      if (channels[i].clipped) this.clipped.add(i);
    }
    for (let i = 0; i < lineSquares.length; i++)
      this.lineSquares[i] = (this.lineSquares[i] ?? 0) + seconds * lineSquares[i];
    this.power?.add(base, weights);
    this.voltageSequences?.add(base, weights.spectra);
    this.currentSequences?.add(base, weights.spectra);
    if (!this.extremes) return;
    const values = channels.map((channel) => ({
      rms: Math.sqrt(channel.meanSquare),
      thd: synchronised ? thdOf(channel, this.layout.orders, this.settings.thdOrder) : null,
    }));
    for (const running of Object.values(this.extremes)) running.add(synchronised ? frequency : undefined, values);
  }

  /** A window that ends on a dead line has no ratios, unless part of it was alive. */
  values(endsDead: boolean, flagged: boolean): WindowValues {
    const { weights, cycles, lineSquares } = this;
    const { names, units, circuit, installation, notes } = this.layout;
    const dead = endsDead && (!this.extremes || cycles.seconds < weights.samples / 2);
    const orders = this.layout.orders.slice(0, this.orderCount);
    const channels = tabulate(names.length, (i) =>
      this.channels[i].metrics(orders, weights, this.settings.thdOrder, dead),
    );
    const frequency = cycles.frequency / cycles.seconds;
    const values: WindowValues = {
      frequency,
      rocof: cycles.rocof / cycles.seconds,
      circuit: {
        ...circuit,
        voltages: circuit.voltages.slice(),
        currents: circuit.currents.slice(),
        ...(circuit.earthVoltages && { earthVoltages: circuit.earthVoltages.slice() }),
      },
      channels: byName(names, (i) => (units[i] === undefined ? channels[i] : { unit: units[i], ...channels[i] })),
    };
    if (installation) values.installation = { ...installation };
    if (lineSquares.length) values.lineVoltages = lineSquares.map((square) => Math.sqrt(square / weights.samples));
    if (this.power) values.power = this.power.metrics(channels, orders, weights);
    if (this.voltageSequences)
      values.sequences = { voltage: this.voltageSequences.metrics(orders, weights.spectra, dead) };
    if (this.currentSequences)
      (values.sequences ??= {}).current = this.currentSequences.metrics(orders, weights.spectra, dead);
    if (this.extremes) {
      values.minimum = this.extremes.minimum.extremes(names, frequency);
      values.maximum = this.extremes.maximum.extremes(names, frequency);
    }
    const wiring = flagged
      ? []
      : this.wiring.notes(
          channels,
          values,
          this.clipped,
          this.settings.generation || installation?.generation === true,
        );
    // Voltages between the lines cannot show a zero sequence.
    if (values.sequences?.voltage && circuit.wiring === 'delta') values.sequences.voltage.zeroUnbalance = null;
    const note = (this.note ? [this.note] : []).concat(wiring, notes).join(' ');
    if (note) values.note = note;
    return values;
  }
}
