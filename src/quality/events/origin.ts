import { type Circuit, findCircuit } from '../../circuit/circuit';
import { unitScale } from '../../circuit/units';
import { sampleCount, type TimedWaveform } from '../../core/messages';
import { momentsOf } from '../../dsp/spectrum/cycle-mean';
import { CYCLE_POINTS, cyclePhasor } from '../../dsp/spectrum/cycle-phasor';
import {
  add,
  angle,
  type Complex,
  conjugate,
  magnitude,
  multiply,
  RADIANS_PER_DEGREE,
  scale,
  wrapAngle,
  ZERO,
} from '../../dsp/tools/complex';
import { significant } from '../../dsp/tools/numbers';
import type { EndedEvent, Moment, VoltageEvent } from '../event';

/**
 * Tells on which side of the meter a dip began. If a share a of the voltage is left, a passive load's current falls to a,
 * and that of one that holds its power rises to 1/a. Only a current well above that has caused the dip.
 */

/** The current's rise, in multiples of 1/a. Between these two, the origin is not clear. */
const RISE = { upstream: 1.1, downstream: 1.4 };
/** A current is next to no load if its fundamental is below this, or below this share of its RMS, as in noise. */
const MIN_LOAD = { amperes: 0.5, share: 0.5 };
/** With more of the voltage left, it fell too slowly for the cycle before to be the state before. */
const MAX_LEFT_SHARE = 0.95;
/** In a deep dip, 1/a is as large as a fault's current. But a load's current does not also turn by this much. */
const FAULT = { rise: 2, turnRad: 30 * RADIANS_PER_DEGREE };
/** A current that feeds a load or a fault lags by up to 90°. A motor that feeds the grid lies outside this range. */
const LAG_RAD = { min: -45 * RADIANS_PER_DEGREE, max: 120 * RADIANS_PER_DEGREE };
/** Below this, power clearly flows to the grid: there is generation, or a clamp is reversed. */
const MIN_POWER_FACTOR = -0.2;
/** The ends of the cycles that are compared, in cycles from the moment at which the dip was noticed. */
const ENDS = { before: -2, during: [0, 0.5, 1] };
/** Those, and the delay with which a segment's first events are found. */
const KEPT_CYCLES = 6;

type Finding = Pick<VoltageEvent, 'origin' | 'current'>;

/** The channels that make up a voltage's current, each with its factor to amperes. */
type Terms = readonly (readonly [channel: number, factor: number])[];

/** The fundamentals of one phase in one cycle. */
interface Cycle {
  readonly voltage: number;
  readonly amperes: number;
  /** U · I*, whose angle is the current's lag. */
  readonly power: Complex;
  readonly isLoaded: boolean;
}

const POINTS = new Float64Array(CYCLE_POINTS);

const isExporting = ({ isLoaded, power }: Cycle): boolean => isLoaded && Math.cos(angle(power)) < MIN_POWER_FACTOR;

/** `lagRad` is that of all phases that fell. In a fault between two, each one's own lag may be anything. */
function originOf(before: Cycle, during: Cycle, lagRad: number): VoltageEvent['origin'] {
  const [left, rise] = [during.voltage / before.voltage, during.amperes / before.amperes];
  if (isExporting(before) || !(before.isLoaded || during.isLoaded)) return null;
  if (rise * left > RISE.downstream)
    return during.isLoaded && lagRad > LAG_RAD.min && lagRad < LAG_RAD.max ? 'downstream' : null;
  const mayBeFault =
    rise > FAULT.rise && Math.abs(wrapAngle(angle(during.power) - angle(before.power))) > FAULT.turnRad;
  return before.isLoaded && rise * left <= RISE.upstream && left < MAX_LEFT_SHARE && !mayBeFault ? 'upstream' : null;
}

/** For one segment of a stream. */
export class DipOrigins {
  private readonly names: string[];
  private readonly sampleRate: number;
  /** Copies of the newest blocks, each with its first position. They are joined only for a dip, which is rare. */
  private readonly blocks: { readonly start: number; readonly channels: Float64Array[] }[] = [];
  private end = 0;
  private readonly terms: Terms[];
  /** Of circuits on one voltage. One that exports, or is reversed, cancels the others in their sum. */
  private readonly clamps: Terms;
  private readonly hasGeneration: boolean;

  /** `findings` are by a dip's start, and outlast the segment as a dip may. */
  private constructor(
    block: TimedWaveform,
    { voltages, currents, lineToLine, wiring }: Circuit,
    private readonly startMs: number,
    private readonly findings: WeakMap<Moment, Finding>,
  ) {
    this.names = [...voltages, ...currents];
    this.sampleRate = block.sampleRate;
    this.hasGeneration = block.installation?.generation === true;
    const term = (i: number, factor = 1) =>
      [voltages.length + i, factor * unitScale(block.units, currents[i])] as const;
    this.clamps = wiring === 'circuits' ? currents.map((_, i) => term(i)) : [];
    this.terms = voltages.map((_, phase) => {
      if (wiring === 'circuits') return this.clamps;
      if (!lineToLine || currents.length < 3) return [term(phase)];
      // The difference of two line currents lags the voltage between those lines as a phase's current would.
      return [term(phase, 1 / Math.sqrt(3)), term((phase + 1) % 3, -1 / Math.sqrt(3))];
    });
  }

  /** Nothing unless each of the `watched` voltages has its current. The segment starts at the elapsed time `startMs`. */
  static of(
    block: TimedWaveform,
    watched: readonly string[],
    startMs: number,
    previous?: DipOrigins,
  ): DipOrigins | undefined {
    const { circuit, paired } = findCircuit(block);
    const { voltages, currents } = circuit;
    const fits = paired && watched.length && watched.every((name) => voltages.includes(name));
    if (!fits || currents.length < voltages.length) return undefined;
    return new DipOrigins(block, circuit, startMs, previous?.findings ?? new WeakMap<Moment, Finding>());
  }

  append(block: TimedWaveform, frequencyHz: number): void {
    const { blocks, names } = this;
    const keptFrom = this.end - (KEPT_CYCLES * block.sampleRate) / (frequencyHz || 1);
    const length = sampleCount(block);
    let spare: Float64Array[] | undefined;
    while (blocks.length > 1 && blocks[1].start <= keptFrom) spare = blocks.shift()?.channels;
    // New arrays for every block were a tenth of all that a flow allocates.
    const channels = spare?.[0].length === length ? spare : names.map(() => new Float64Array(length));
    for (let i = 0; i < names.length; i++) channels[i].set(block.channels[names[i]]);
    blocks.push({ start: this.end, channels });
    this.end += length;
  }

  /** Judges the open dips whose first cycles are in, and adds their finding to those that have ended. */
  follow(openStarts: readonly Moment[], ended: readonly EndedEvent[], frequencyHz: number): void {
    if (!openStarts.length && !ended.length) return;
    // Rounded, so that the result does not depend on where the blocks end.
    const cycleSamples = this.sampleRate / significant(frequencyHz, 2);
    for (const start of openStarts)
      if (this.positionOf(start) + cycleSamples < this.end - 1) this.findingOf(start, Infinity, cycleSamples);
    for (const { event, start, end } of ended)
      if (event.type === 'dip' || event.dip?.percent !== undefined)
        Object.assign(event, this.findingOf(start, this.positionOf(end), cycleSamples));
  }

  private positionOf({ elapsedMs }: Moment): number {
    return ((elapsedMs - this.startMs) * this.sampleRate) / 1000;
  }

  private findingOf(start: Moment, endPosition: number, cycleSamples: number): Finding {
    const finding = this.findings.get(start) ?? this.judge(this.positionOf(start), endPosition, cycleSamples);
    this.findings.set(start, finding);
    return finding;
  }

  /** By the dip's beginning, on its deepest phase. Later on, breakers open and loads recover. */
  private judge(position: number, endPosition: number, cycleSamples: number): Finding {
    const { blocks, names } = this;
    const first = blocks.at(0)?.start ?? Infinity;
    const beforeEnd = position + ENDS.before * cycleSamples;
    if (!(beforeEnd - cycleSamples >= first)) return { origin: null };
    const channels = names.map((_, i) => Float64Array.from(blocks.flatMap((block) => [...block.channels[i]])));
    const ends = ENDS.during
      .map((cycles) => position + cycles * cycleSamples)
      .filter((end) => end <= Math.min(endPosition, this.end - 1));
    const pairs = this.terms.flatMap((_, phase) => {
      const before = this.cycleOf(channels, phase, beforeEnd - first, cycleSamples);
      return before.voltage
        ? ends.map((end) => ({ end, before, during: this.cycleOf(channels, phase, end - first, cycleSamples) }))
        : [];
    });
    const leftOf = ({ before, during }: (typeof pairs)[number]): number => during.voltage / before.voltage;
    const deepest = pairs.toSorted((a, b) => leftOf(a) - leftOf(b)).at(0);
    if (!deepest) return { origin: null };
    const { before, during } = deepest;
    const power = pairs
      .filter((pair) => pair === deepest || (pair.end === deepest.end && leftOf(pair) < MAX_LEFT_SHARE))
      .reduce((total, pair) => add(total, pair.during.power), ZERO);
    const isMixed = this.clamps.some((clamp) =>
      isExporting(this.cycleOf(channels, 0, beforeEnd - first, cycleSamples, [clamp])),
    );
    return {
      origin: this.hasGeneration || isMixed ? null : originOf(before, during, angle(power)),
      current: { before: significant(before.amperes, 4), during: significant(during.amperes, 4) },
    };
  }

  private cycleOf(
    channels: readonly Float64Array[],
    phase: number,
    end: number,
    cycleSamples: number,
    terms = this.terms[phase],
  ): Cycle {
    const voltage = cyclePhasor(channels[phase], end, cycleSamples);
    let [current, noise] = [ZERO, 0];
    for (const [channel, factor] of terms) {
      current = add(current, scale(cyclePhasor(channels[channel], end, cycleSamples, POINTS), factor));
      noise += factor ** 2 * momentsOf(POINTS, 0, CYCLE_POINTS - 1).variance;
    }
    const amperes = magnitude(current) * Math.SQRT1_2;
    return {
      voltage: magnitude(voltage),
      amperes,
      power: multiply(voltage, conjugate(current)),
      isLoaded: amperes >= Math.max(MIN_LOAD.amperes, MIN_LOAD.share * Math.sqrt(noise)),
    };
  }
}
