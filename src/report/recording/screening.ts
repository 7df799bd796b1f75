import { DEFAULT_RANGE } from '../../analysis/fll-settings';
import { findCircuit } from '../../circuit/circuit';
import { rolesOf } from '../../circuit/roles';
import { unitScale } from '../../circuit/units';
import type { ChannelLabel, TimedWaveform } from '../../core/messages';
import { getOwn } from '../../core/records';
import { listOf, sentencesOf } from '../../core/text';
import { momentsOf } from '../../dsp/spectrum/cycle-mean';
import { strongestBin } from '../../dsp/spectrum/peak-frequency';
import { significant } from '../../dsp/tools/numbers';

/** Looks at a record's first seconds before it is analysed, for what its signals say against its channels' names. */

/** So much of it is looked at, and held meanwhile. */
export const SCREENED = { ms: 10_000, samples: 3e6 };
const PIECE_CYCLES = 10;
/** A fundamental has this share of the AC power in some piece, and this share of the DC. */
const MIN_FUNDAMENTAL = { ofAc: 0.3, ofDc: 0.01 };
/** DC is a channel's nature if it is this many times its AC. Where its name gives a phase, it must also be this share of the other phases. */
const MIN_DC = { overAc: 2, ofPhases: 0.1 };
/** An open input has next to nothing of its range, or of a volt, and no clean sine. At the least levels, that is not asked. */
const OPEN_INPUT = { rangeShare: 0.002, maxRangeVolts: 2e6, volts: 0.5, leastVolts: 0.05, maxPurity: 0.8 };
/** A capture with fewer nominal cycles is searched for a higher frequency. */
const MIN_NOMINAL_CYCLES = 3;

interface Character {
  readonly name: string;
  /** The highest RMS of the AC in any piece, and of a fundamental. */
  ac: number;
  fundamental: number;
  dc: number;
  /** The share of the AC power that one frequency has, in the strongest piece. */
  purity: number;
}

export interface Screening {
  readonly labels: Record<string, ChannelLabel>;
  /** The channels that have only DC, as a relay's magnitudes do, or an open input. */
  readonly flat: readonly string[];
  readonly frequencyHz?: number;
  readonly notes: readonly string[];
}

function characterOf(name: string, samples: Float64Array, sampleRate: number, nominalHz: number): Character {
  const character = { name, ac: 0, fundamental: 0, dc: 0, purity: 0 };
  const count = Math.max(1, Math.round((samples.length * nominalHz) / sampleRate / PIECE_CYCLES));
  for (let i = 0; i < count; i++) {
    const piece = samples.subarray(
      Math.floor((i * samples.length) / count),
      Math.floor(((i + 1) * samples.length) / count),
    );
    const { mean: dc, variance } = momentsOf(piece, 0, piece.length - 1);
    const ac = Math.sqrt(variance);
    character.dc += dc / count;
    character.ac = Math.max(character.ac, ac);
    if (!(ac > MIN_FUNDAMENTAL.ofDc * Math.abs(dc))) continue;
    const { share } = strongestBin(
      piece,
      (DEFAULT_RANGE.min * nominalHz) / sampleRate,
      (DEFAULT_RANGE.max * nominalHz) / sampleRate,
    );
    if (share > MIN_FUNDAMENTAL.ofAc) character.fundamental = Math.max(character.fundamental, ac * Math.sqrt(share));
    if (ac === character.ac) character.purity = strongestBin(piece, 0, 0.5).share || 0;
  }
  return character;
}

/** The frequency of a capture that is too short for the nominal one, if it holds a higher one. */
function higherFrequencyOf(samples: Float64Array, sampleRate: number, nominalHz: number): number | undefined {
  if (samples.length >= (MIN_NOMINAL_CYCLES * sampleRate) / nominalHz) return undefined;
  const { frequency, share } = strongestBin(samples, 0, 0.5);
  const isClear =
    share > 0.8 && frequency * samples.length > 1.8 && frequency * sampleRate > 2.5 * nominalHz && frequency < 0.1;
  return isClear ? significant(frequency * sampleRate, 2) : undefined;
}

/** With `isWhole`, the blocks are the whole record. `ranges` are the inputs' own, where the file states them. */
export function screeningOf(
  blocks: readonly TimedWaveform[],
  isWhole: boolean,
  nominalHz: number,
  ranges: ReadonlyMap<string, number>,
): Screening {
  const [first] = blocks;
  const { sampleRate, units } = first;
  const names = Object.keys(first.channels);
  const samplesOf = (name: string): Float64Array =>
    Float64Array.from(
      blocks.filter((block) => block.sampleRate === sampleRate).flatMap(({ channels }) => channels[name]),
    );
  const frequencyHz = isWhole
    ? higherFrequencyOf(samplesOf(findCircuit(first).circuit.voltages.at(0) ?? names[0]), sampleRate, nominalHz)
    : undefined;
  const characters = rolesOf(names, first).map((role) => ({
    ...role,
    scale: unitScale(units, role.name),
    ...characterOf(role.name, samplesOf(role.name), sampleRate, frequencyHz ?? nominalHz),
  }));
  type Channel = (typeof characters)[number];

  function isOpen({ name, quantity, guessed, ac, dc, fundamental, purity, scale }: Channel): boolean {
    if (!isWhole || quantity !== 'voltage' || guessed) return false;
    const [range, volts, isNoise] = [ranges.get(name), ac * scale, purity < OPEN_INPUT.maxPurity];
    // Some files state the range of their number type, so a small share of it proves nothing alone.
    const isLow = range !== undefined && range * scale < OPEN_INPUT.maxRangeVolts && ac < OPEN_INPUT.rangeShare * range;
    if (isLow && (volts < OPEN_INPUT.volts || (isNoise && !fundamental))) return true;
    return volts < OPEN_INPUT.volts && (isNoise || (volts < OPEN_INPUT.leastVolts && Math.abs(dc) > ac));
  }
  const isFlat = ({ fundamental, dc, ac, derived }: Channel): boolean =>
    !fundamental && (derived || Math.abs(dc) > MIN_DC.overAc * ac);
  const levelOf = (quantity: Channel['quantity']): number =>
    Math.max(
      0,
      ...characters.filter((other) => other.quantity === quantity).map(({ fundamental, scale }) => fundamental * scale),
    );
  const dcSide = characters.filter(
    (channel) =>
      channel.quantity &&
      !channel.derived &&
      isFlat(channel) &&
      levelOf(channel.quantity) > 0 &&
      (!channel.conductor || Math.abs(channel.dc) * channel.scale > MIN_DC.ofPhases * levelOf(channel.quantity)),
  );
  // The hum on an open input is no supply.
  const hasSupply = characters.some((other) => other.quantity === 'voltage' && other.fundamental && !isOpen(other));
  const open = characters.filter(
    (channel) =>
      !dcSide.includes(channel) &&
      isOpen(channel) &&
      (channel.conductor !== 'neutral' || !hasSupply) &&
      characters.every((other) => other.quantity !== 'voltage' || other.group !== channel.group || isOpen(other)),
  );
  const namesOf = (channels: readonly Channel[]): string[] => channels.map(({ name }) => name);
  const { voltages, currents } = findCircuit(first).circuit;
  const hasPhase = (channels: readonly Channel[]): boolean =>
    channels.some(({ name }) => [...voltages, ...currents].includes(name));
  const labelled = (channels: readonly Channel[], noPhase: ChannelLabel['noPhase']) =>
    channels.map(({ name }) => [name, { ...getOwn(first.labels, name), noPhase }] as const);
  return {
    labels: Object.fromEntries([...labelled(dcSide, 'dc'), ...labelled(open, 'unconnected')]),
    flat: namesOf(
      characters.filter(
        (channel) => (isWhole && isFlat(channel)) || dcSide.includes(channel) || open.includes(channel),
      ),
    ),
    frequencyHz,
    notes: sentencesOf([
      frequencyHz !== undefined &&
        `The record is too short for ${nominalHz} Hz, and its frequency is about ${frequencyHz} Hz, so that is taken as nominal.`,
      hasPhase(dcSide) && `Only DC is found in ${listOf(namesOf(dcSide))}, so that is no phase.`,
      hasPhase(open) &&
        `Only noise is found in ${listOf(namesOf(open))}, so that counts as not connected. If it is a real signal, name it in the setting voltages.`,
    ]),
  };
}
