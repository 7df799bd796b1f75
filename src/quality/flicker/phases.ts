/** Runs the filters of every phase through one unbroken segment, and chooses the lamp. */
import type { Moments } from '../../dsp/spectrum/cycle-mean';
import { tabulate } from '../../dsp/tools/lists';
import { SampleBuffer } from '../../dsp/tools/sample-buffer';
import { FlickerPhase, SETTLING_SECONDS, type Tuning, portionMoments, powersAgree } from './phase';
import type { Lamp } from './sensation';

/** The signal is taken in portions of whole cycles at both 50 and 60 Hz. The first gives the filters their start. */
const PORTION_SECONDS = 0.2;
/** A phase whose power rises this many times above its long-term mean has been switched on, and starts afresh. */
const SWITCH_ON_RATIO = 4;
/** A phase with less than this share of the highest voltage is dead. */
const DEAD_SHARE = 0.05;
/** Between these, the voltage decides the lamp. Elsewhere the grid's frequency does. */
const LAMP_VOLTS = { from: 85, divide: 170, to: 260 };
/** A lamp stays for as long as it suits one of these multiples of the voltage. */
const LAMP_HYSTERESIS = [0.9, 1, 1.1];

function lampFor(volts: number, gridHz: number): Lamp {
  if (volts > LAMP_VOLTS.from && volts < LAMP_VOLTS.to) return volts < LAMP_VOLTS.divide ? '120' : '230';
  return gridHz === 60 ? '120' : '230';
}

export interface Grid {
  /** Volts per unit of each phase. NaN where the unit is not known. */
  readonly scales: readonly number[];
  readonly sampleRate: number;
  readonly lamp: Lamp | 'auto';
  readonly frequencyHz: () => number;
}

export class FlickerPhases {
  private tuning?: Tuning;
  private readonly buffer: SampleBuffer;
  private readonly portionSamples: number;
  private phases: FlickerPhase[] = [];
  private live: FlickerPhase[] = [];
  private done = 0;

  /** `count` hears of each phase's Pinst, and its values per second. */
  constructor(
    private readonly grid: Grid,
    private readonly count: (phase: number, pinst: Float64Array, rate: number) => void,
  ) {
    this.buffer = new SampleBuffer(grid.scales.length);
    this.portionSamples = Math.round(PORTION_SECONDS * grid.sampleRate);
  }

  get lamp(): Lamp | undefined {
    return this.tuning?.lamp;
  }

  get isSettling(): boolean {
    return !this.phases.length || this.live.some(({ isSettling }) => isSettling);
  }

  /** A dip, swell or interruption within this time still shows in Pinst. */
  get memorySeconds(): number {
    return this.live.reduce((longest, { offLevelSeconds }) => Math.max(longest, offLevelSeconds), SETTLING_SECONDS);
  }

  /** The newest Pinst of a phase, once it counts. */
  pinst(phase: number): number | null {
    const meter = this.phases.at(phase);
    return meter && !meter.isBlind && this.live.includes(meter) ? meter.sensation.value : null;
  }

  push(channels: readonly Float64Array[], from: number, to: number): void {
    const { buffer, portionSamples } = this;
    buffer.append(channels, from, to);
    for (; this.done + portionSamples <= buffer.end; this.done += portionSamples)
      this.take(tabulate(channels.length, (i) => buffer.view(i, this.done, this.done + portionSamples)));
    buffer.keepLast(buffer.end - this.done);
  }

  private findLive(): FlickerPhase[] {
    const levels = this.phases.map(({ recentPower }, i) => (this.grid.scales[i] || 1) * Math.sqrt(recentPower));
    const least = DEAD_SHARE * Math.max(...levels);
    return this.phases.filter((_, i) => levels[i] > least);
  }

  /** The lamp and the low-pass for this portion. A first choice made in a dip is put right once the voltage is steady. */
  private tuningFor(moments: readonly Moments[], startsAfresh: boolean): Tuning {
    const { tuning, grid } = this;
    const volts = Math.max(...moments.map(({ variance }, i) => grid.scales[i] * Math.sqrt(variance)));
    const isSteady = this.live.every((meter) =>
      powersAgree(moments[this.phases.indexOf(meter)].variance, meter.recentPower),
    );
    if (tuning && !startsAfresh && (!isSteady || volts < LAMP_VOLTS.from)) return tuning;
    const gridHz = grid.frequencyHz() > 55 ? 60 : 50;
    const lampAt = (factor: number): Lamp => (grid.lamp === 'auto' ? lampFor(factor * volts, gridHz) : grid.lamp);
    const suits = tuning?.gridHz === gridHz && LAMP_HYSTERESIS.some((factor) => lampAt(factor) === tuning.lamp);
    return suits ? tuning : { lamp: lampAt(1), gridHz };
  }

  private take(portions: readonly Float64Array[]): void {
    const moments = tabulate(portions.length, (i) => portionMoments(portions[i]));
    const isNew = moments.map(
      ({ variance }, i) => !(variance <= SWITCH_ON_RATIO * this.phases[i]?.sensation.meanSquare),
    );
    const tuning = this.tuningFor(moments, isNew.includes(true));
    this.phases = moments.map((moment, i) =>
      isNew[i] || tuning !== this.tuning ? new FlickerPhase(tuning, this.grid.sampleRate, moment) : this.phases[i],
    );
    this.tuning = tuning;
    const pinsts = this.phases.map((phase, i) => phase.push(portions[i], moments[i].variance));
    this.live = this.findLive();
    this.phases.forEach((phase, i) => {
      if (this.pinst(i) !== null) this.count(i, pinsts[i], phase.sensation.rate);
    });
  }
}
