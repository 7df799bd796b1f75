/** Looks in a window's results for the usual mistakes in wiring and calibration, and names their likely cause. */
import type { Wiring } from '../../core/installation';
import { listOf, quote } from '../../core/text';
import { RADIANS_PER_DEGREE, wrapAngle } from '../../dsp/tools/complex';
import { tabulate } from '../../dsp/tools/lists';
import { median } from '../../dsp/tools/numbers';
import { lagOf } from './lag';
import type { Layout } from './layout';
import type { ChannelMetrics, Metrics, Sequences } from './metrics';

/** A DC above this multiple of the AC is a bias. The current of a half-wave rectifier reaches 0.83. */
const MAX_DC_RATIO = { voltage: 0.1, other: 1 };
/** A current that leads or lags by more degrees than this gives power back. A capacitor or a coil stays within it. */
const MAX_PASSIVE_ANGLE = 92;
/** The degrees by which an ordinary load's current lags: its range, and what is assumed if no other phase shows it. */
const LOAD_LAG = { from: -60, to: MAX_PASSIVE_ANGLE, usual: 20 };
/** A current that is more degrees than this from an ordinary load's has its clamp reversed. */
const MIN_REVERSED_ANGLE = 150;
/** A current with less of the largest phase's fundamental is idle, and its angle says nothing. */
const MIN_CURRENT_SHARE = 0.02;
/** With a larger residual, in %, it is noise or an inrush. */
const MAX_RESIDUAL = 20;
/** How far, in degrees, a voltage may be from its place. */
const VOLTAGE_ANGLE_TOLERANCE = 10;
/** More zero sequence than this, in %, is no ordinary unbalance. */
const MAX_ZERO_PERCENT = 10;
/** How far, as a share, a leg of a split phase may be from the voltage that it is taken for. */
const LEG_TOLERANCE = 0.08;
/** Nominal voltages that are far more often between the lines than to a neutral. */
const LINE_VOLTS = { from: 380, to: 480 };
const MIN_SWITCHED_RESIDUAL_PERCENT = 25;

const degreesBetween = (a: number, b: number): number => wrapAngle((a - b) * RADIANS_PER_DEGREE) / RADIANS_PER_DEGREE;

const angleOf = ({ harmonics }: ChannelMetrics): number | null =>
  harmonics.find(({ order }) => order === 1)?.angle ?? null;

function hasLargeDc({ rms, dc, thd }: ChannelMetrics, isVoltage: boolean): boolean {
  if (thd === null) return !isVoltage && Math.abs(dc) > 0.99 * rms;
  return Math.abs(dc) > MAX_DC_RATIO[isVoltage ? 'voltage' : 'other'] * Math.sqrt(Math.max(0, rms ** 2 - dc ** 2));
}

/** An inverter's PWM has flat peaks by nature. Unlike clipping, it leaves much that no order explains. */
const isSwitched = ({ residual }: ChannelMetrics): boolean => (residual ?? 0) > MIN_SWITCHED_RESIDUAL_PERCENT;

const biasNote = (names: readonly string[]): string =>
  `There is a large DC part in ${listOf(names)}, probably a converter's bias, which spoils RMS and power factor. Set offset to auto in the meter or replay node.`;
const clippingNote = (names: readonly string[]): string =>
  `The peaks of ${listOf(names)} are flat, probably clipped by the converter, which adds false harmonics. Lower the sensor's gain.`;

/** The one of three voltages that is connected the wrong way round. It then lies midway between the others. */
function invertedVoltage({ voltages }: Layout, channels: readonly ChannelMetrics[]): number | undefined {
  if (voltages.length < 3) return undefined;
  const angles = tabulate(3, (p) => angleOf(channels[voltages[p]]) ?? NaN);
  const isApart = (a: number, b: number, degrees: number): boolean =>
    Math.abs(Math.abs(degreesBetween(angles[a % 3], angles[b % 3])) - degrees) < VOLTAGE_ANGLE_TOLERANCE;
  return voltages.find((_, p) => isApart(p, p + 1, 60) && isApart(p, p + 2, 60) && isApart(p + 1, p + 2, 120));
}

type Pairs = readonly Record<'voltage' | 'current', string>[];

const listIn = (pairs: Pairs, side: 'voltage' | 'current'): string => listOf(pairs.map((pair) => pair[side]));

const reversedNote = (pairs: Pairs): string =>
  `The power in ${listIn(pairs, 'current')} flows backwards, so ${pairs.length > 1 ? 'each' : 'its'} clamp is probably reversed. Turn it round, or make its scale negative. For a generator, turn on the setting generation.`;

function mispairedNote(pairs: Pairs): string {
  const [noun, verb, pronoun] = pairs.length > 1 ? ['currents', 'are', 'each'] : ['current', 'is', 'it'];
  return `The ${noun} ${listIn(pairs, 'current')} ${verb} far out of phase with ${listIn(pairs, 'voltage')}, so ${pronoun} probably belongs to another voltage. Name the phases in order in the settings voltages and currents. If they are right, a clamp may be reversed.`;
}

const otherPhaseNote = (pairs: Pairs): string =>
  `The clamps are taken to be on one voltage, but ${listIn(pairs, 'current')} ${pairs.length > 1 ? 'are' : 'is'} far out of phase with it. On another phase, a clamp’s power is wrong. Check the setting wiring.`;

/** What the voltages say against the wiring that is stated or guessed. */
function wiringNote(
  { names, voltages, scales, circuit, installation }: Layout,
  channels: readonly ChannelMetrics[],
  sequences: Sequences | undefined,
): string | undefined {
  const [first, second] = voltages.map((voltage) => angleOf(channels[voltage]) ?? NaN);
  const isApart = (degrees: number): boolean =>
    Math.abs(Math.abs(degreesBetween(first, second)) - degrees) < VOLTAGE_ANGLE_TOLERANCE;
  const { unbalance, zeroUnbalance } = sequences ?? {};
  const listed = (): string => listOf(voltages.map((voltage) => names[voltage]));
  const advice = (wiring: Wiring): string => `Set wiring to ${wiring} in the meter or replay node.`;
  if (circuit.wiring === 'split-phase') {
    if (isApart(0) || isApart(120))
      return `The voltages ${listed()} are not opposite, as two legs are. Check the setting wiring, and their leads.`;
    const legVolts = (installation?.nominalVoltage ?? NaN) / 2;
    return voltages.every((leg) => Math.abs((channels[leg].rms * scales[leg]) / legVolts - 1) < LEG_TOLERANCE)
      ? `Each leg has half the nominal voltage. Unless this is a dip, set nominalVoltage to that of one leg, ${legVolts} V.`
      : undefined;
  }
  if (circuit.wiring === 'delta' && (zeroUnbalance ?? 0) > MAX_ZERO_PERCENT)
    return `The voltages ${listed()} do not sum to zero, as those between the lines do. Check their leads and fuses. Are they measured against earth? ${advice('delta-to-earth')}`;
  if (circuit.wiring === 'delta' && isApart(60))
    return 'One of the two line voltages is probably measured the other way round. Name them by their lines, as u12 and u23, or u12 and u32.';
  if (circuit.wiring || installation?.wiring) return undefined;
  if (voltages.length === 2 && isApart(180))
    return `The voltages ${listed()} are opposite, like the legs of a split-phase supply. ${advice('split-phase')}`;
  if (voltages.length === 2 && isApart(60))
    return `The voltages ${listed()} are 60° apart, like those of two wattmeters on three wires. ${advice('delta')}`;
  const nominalVolts = installation?.nominalVoltage ?? NaN;
  if (
    nominalVolts >= LINE_VOLTS.from &&
    nominalVolts <= LINE_VOLTS.to &&
    voltages.length === 3 &&
    voltages.every((phase) => Math.abs((channels[phase].rms * scales[phase]) / nominalVolts - 1) < LEG_TOLERANCE)
  )
    return `The voltages ${listed()} are taken to be ${nominalVolts} V to the neutral. Are they between the lines? ${advice('delta')} If not, set it to star.`;
  if ((zeroUnbalance ?? 0) > MAX_ZERO_PERCENT && (unbalance ?? Infinity) < MAX_ZERO_PERCENT / 4)
    return `The voltages between the lines are even, but ${listed()} are not, as on three wires or a high leg. ${advice('delta-to-earth')} With four wires, check the neutral.`;
  return undefined;
}

function pairNotes(
  { names, phases, scales, circuit }: Layout,
  channels: readonly ChannelMetrics[],
  power: Metrics['power'],
): string[] {
  const amperesOf = (current: number): number => channels[current].fundamental * scales[current];
  const leastAmperes = MIN_CURRENT_SHARE * phases.reduce((most, { current }) => Math.max(most, amperesOf(current)), 0);
  const pairs: { voltage: string; current: string; lag: number }[] = [];
  for (let p = 0; p < phases.length; p++) {
    const { voltage, current } = phases[p];
    const lag = lagOf(power?.phases[p]);
    const isIdle =
      channels[voltage].thd === null ||
      channels[current].thd === null ||
      amperesOf(current) < leastAmperes ||
      (channels[current].residual ?? 0) > MAX_RESIDUAL;
    if (!isIdle) pairs.push({ voltage: names[voltage], current: names[current], lag });
  }
  if (pairs.every(({ lag }) => Math.abs(lag) <= MAX_PASSIVE_ANGLE)) return [];
  const isLoad = (lag: number): boolean => lag >= LOAD_LAG.from && lag <= LOAD_LAG.to;
  const ordinary = pairs.map(({ lag }) => lag).filter(isLoad);
  const expected = ordinary.length ? median(ordinary) : LOAD_LAG.usual;
  const odd = pairs.filter(({ lag }) => !isLoad(lag));
  const reversed = odd.filter(({ lag }) => Math.abs(degreesBetween(lag, expected)) > MIN_REVERSED_ANGLE);
  const mispaired = odd.filter((pair) => !reversed.includes(pair));
  return [
    ...(reversed.length ? [reversedNote(reversed)] : []),
    ...(mispaired.length ? [(circuit.wiring === 'circuits' ? otherPhaseNote : mispairedNote)(mispaired)] : []),
  ];
}

/** Checks the windows of one unbroken run of samples. */
export class WiringCheck {
  /** The channels that were seen with no bias. A bias is always there, so DC in these comes from a fault or a switching. */
  private readonly unbiased = new Set<number>();
  private readonly checked: readonly number[];

  constructor(private readonly layout: Layout) {
    const { names, voltages, currents } = layout;
    this.checked = voltages.length || currents.length ? [...voltages, ...currents] : [...names.keys()];
  }

  /** `clipped` are the channels that were clipped in some base window. With `mayExport`, a current can have any angle. */
  notes(
    channels: readonly ChannelMetrics[],
    { sequences, power }: Pick<Metrics, 'sequences' | 'power'>,
    clipped: ReadonlySet<number>,
    mayExport: boolean,
  ): string[] {
    const { layout } = this;
    const notes = this.levelNotes(channels, clipped);
    const inverted = invertedVoltage(layout, channels);
    if (inverted !== undefined) {
      return [
        ...notes,
        `The voltage ${quote(layout.names[inverted])} lies midway between the other two, so it is probably connected the wrong way round. Swap its leads, or make its scale negative.`,
      ];
    }
    const misfit = wiringNote(layout, channels, sequences?.voltage);
    if (misfit) return [...notes, misfit];
    if ((sequences?.voltage?.unbalance ?? 0) > 100) {
      notes.push(
        'The voltages have a negative sequence, so two phases are probably swapped, and the unbalance is over 100 %. Name them in phase order in the setting voltages.',
      );
    }
    return mayExport ? notes : notes.concat(pairNotes(layout, channels, power));
  }

  private levelNotes(channels: readonly ChannelMetrics[], clipped: ReadonlySet<number>): string[] {
    const { names, voltages } = this.layout;
    const biased: string[] = [];
    const flat: string[] = [];
    for (const i of this.checked) {
      const hasFundamental = channels[i].thd !== null;
      if (!this.unbiased.has(i) && hasLargeDc(channels[i], voltages.includes(i))) biased.push(names[i]);
      else if (hasFundamental) this.unbiased.add(i);
      if (clipped.has(i) && hasFundamental && !isSwitched(channels[i])) flat.push(names[i]);
    }
    return (biased.length ? [biasNote(biased)] : []).concat(flat.length ? clippingNote(flat) : []);
  }
}
