/** The one place that decides which channel is which phase. The FLL, metrics, limits, events and flicker all ask it. */
import type { Wiring } from '../core/installation';
import type { Waveform } from '../core/messages';
import { getOwn } from '../core/records';
import { listOf, quote, sentencesOf, splitList } from '../core/text';
import { type Choice, MAX_PHASES, choosePhases } from './phase-choice';
import { type Role, hasPhaseName, isLineToLine, phaseOf, rolesOf } from './roles';
import { type Line, lineCurrentsOf, lineVoltagesOf } from './three-wires';

/** The channels of a stream that form its circuit. */
export interface Circuit {
  /** The phases in their order. */
  voltages: string[];
  currents: string[];
  neutralVoltage?: string;
  neutralCurrent?: string;
  /** The voltages lie between the phases. */
  lineToLine?: true;
  /** Absent for a single phase and a star. */
  wiring?: 'split-phase' | 'delta' | 'delta-to-earth' | 'circuits';
  /** The measured voltages of `delta-to-earth`. */
  earthVoltages?: string[];
}

export interface FoundCircuit {
  readonly circuit: Circuit;
  /** Whether each current belongs to the voltage at its place, or to the only one. */
  readonly paired: boolean;
  /** The voltages outside the circuit, such as those of other buses. */
  readonly otherVoltages: readonly string[];
  /** The currents outside it, if no name shows them to belong elsewhere. */
  readonly looseCurrents: readonly string[];
  /** The channels of the circuit that the stream does not have yet. */
  readonly missing: readonly Line[];
  /** What was chosen, guessed or left out. */
  readonly notes: readonly string[];
}

export interface Channels extends Pick<Waveform, 'units' | 'labels' | 'installation'> {
  readonly channels: object;
}

/** Throws if the names that a setting gives are not all among the stream's channels. */
export function checkChannelsExist(setting: string, wanted: readonly string[], names: readonly string[]): void {
  const missing = wanted.find((name) => !names.includes(name));
  if (missing !== undefined) {
    throw new Error(`The setting ${setting} names ${quote(missing)}, but the channels are ${listOf(names)}.`);
  }
}

const namesOf = (items: readonly { name: string }[]): string[] => items.map(({ name }) => name);

/** On a board with many clamps, "i4" is the fourth of them, and no neutral. */
const clampsOf = ({ measured }: Choice): Role[] =>
  measured.filter(({ name, conductor }) => conductor !== 'neutral' || /4|^i_?0/i.test(name));

const showLines = (voltages: readonly Role[]): boolean => voltages.length > 1 && voltages.every(isLineToLine);

function wiringByNames(u: Choice, i: Choice, hasNamedCurrents: boolean): Wiring {
  if (showLines(u.phases)) return 'delta';
  const clamps = hasNamedCurrents ? i.phases : clampsOf(i);
  // Three phases may be measured with only one of their voltages.
  const hints = [i.isSet && clamps.length <= MAX_PHASES + 1, u.phases.some(phaseOf), clamps.some(hasPhaseName)].filter(
    Boolean,
  );
  return u.phases.length === 1 && (hasNamedCurrents || !u.others.length) && clamps.length > 1 && hints.length < 2
    ? 'circuits'
    : 'auto';
}

/** Finds a stream's circuit from its installation, units, names and labels. Throws if a setting names a missing channel. */
export function findCircuit(block: Channels, settings: { voltages?: string; currents?: string } = {}): FoundCircuit {
  const names = Object.keys(block.channels);
  const [namedVoltages, namedCurrents] = [splitList(settings.voltages), splitList(settings.currents)];
  checkChannelsExist('voltages', namedVoltages, names);
  checkChannelsExist('currents', namedCurrents, names);
  const measured = names.filter(
    (name) =>
      !(getOwn(block.labels, name)?.calculated ?? getOwn(block.labels, name)?.noPhase) ||
      [...namedVoltages, ...namedCurrents].includes(name),
  );
  const roles = rolesOf(measured, block);
  const without = (taken: string[]): Role[] => roles.filter(({ name }) => !taken.includes(name));
  const stated = block.installation?.wiring ?? 'auto';
  const u = choosePhases(namedVoltages.length ? roles : without(namedCurrents), 'voltage', namedVoltages, stated);
  const i = choosePhases(
    namedCurrents.length ? roles : without(namedVoltages),
    'current',
    namedCurrents,
    stated,
    u.phases[0],
  );
  const isByNames = stated === 'auto' || namedVoltages.some((name) => getOwn(block.labels, name)?.calculated);
  const wanted = isByNames ? wiringByNames(u, i, namedCurrents.length > 0) : stated;

  const isThreeWire = wanted === 'delta' || wanted === 'delta-to-earth';
  const needed = isThreeWire
    ? lineVoltagesOf(u.phases, wanted)?.map((line) => withFreeName(line, measured))
    : undefined;
  const neededCurrents = needed && lineCurrentsOf(i.phases, u.phases)?.map((line) => withFreeName(line, measured));
  const isIncomplete =
    namedVoltages.length + namedCurrents.length > 0 &&
    !areCalculated(block, [...(needed ?? []), ...(neededCurrents ?? [])]);
  const [lines, lineCurrents] = isIncomplete ? [] : [needed, neededCurrents];
  const clamps = wanted === 'circuits' && !namedCurrents.length ? clampsOf(i) : i.phases;
  const [voltages, currents] = [namesOf(lines ?? u.phases), namesOf(lineCurrents ?? clamps)];
  const fits = isThreeWire ? lines !== undefined : voltages.length === (wanted === 'split-phase' ? 2 : 1);
  const wiring = fits && (isThreeWire || wanted === 'split-phase' || wanted === 'circuits') ? wanted : undefined;
  const isUnfit = !wiring && !isIncomplete && voltages.length > 0 && (isThreeWire || wanted === 'split-phase');
  const paired = !isUnfit && currents.length > 0 && (wiring === 'circuits' || voltages.length === currents.length);

  const choiceNote = (setting: string, phases: readonly Role[], others: readonly Role[]): string =>
    `Of ${phases.length + others.length} ${setting}, ${listOf(namesOf(phases))} are taken as the phases. The setting ${setting} chooses others.`;
  const otherCurrents = i.others.filter((role) => !clamps.includes(role));
  const guessed =
    paired && !(namedVoltages.length && namedCurrents.length)
      ? namesOf([...u.phases, ...clamps].filter((role) => role.guessed))
      : [];
  const notes = sentencesOf([
    !namedVoltages.length && u.others.length > 0 && choiceNote('voltages', u.phases, u.others),
    !namedCurrents.length && otherCurrents.length > 0 && choiceNote('currents', clamps, otherCurrents),
    isUnfit &&
      `The wiring ${wanted} does not fit the voltages ${listOf(voltages)}, so power is left out. Check the setting wiring.`,
    isIncomplete &&
      paired &&
      'The three wires cannot be completed from the settings voltages and currents, so the channels are paired as named. Only the total active and reactive power of two wattmeters is then right. Choose the channels in the meter or replay node.',
    (wanted === 'star' || wanted === 'delta-to-earth') &&
      showLines(u.phases) &&
      `By their names, ${listOf(namesOf(u.phases))} lie between the lines. If so, the wiring ${wanted} gives wrong results. Set wiring to delta in the meter or replay node.`,
    !paired &&
      !isUnfit &&
      voltages.length > 0 &&
      currents.length > 0 &&
      `Power is left out: it is not clear how the voltages ${listOf(voltages)} pair with the currents ${listOf(currents)}. Set wiring in the meter or replay node, or name one of each per phase in the settings voltages and currents.`,
    guessed.length > 0 &&
      `Volts and amperes are assumed for ${listOf(guessed)}. Set units in the meter or replay node.`,
  ]);
  return {
    circuit: {
      voltages,
      currents,
      ...(u.neutral && { neutralVoltage: u.neutral.name }),
      ...(i.neutral && !clamps.includes(i.neutral) && { neutralCurrent: i.neutral.name }),
      ...(lines && { lineToLine: true }),
      ...(wiring && { wiring }),
      ...(wiring === 'delta-to-earth' && { earthVoltages: namesOf(u.phases) }),
    },
    paired,
    otherVoltages: namesOf(u.others),
    looseCurrents: i.isSet || namedCurrents.length ? [] : namesOf(otherCurrents),
    missing: [...(lines ?? []), ...(lineCurrents ?? [])].filter(({ name }) => !names.includes(name)),
    notes,
  };
}

/** Channels are calculated before any node's own choice is known, so they may come from another feeder or bus. */
function areCalculated(block: Channels, lines: readonly Line[]): boolean {
  const measured = Object.entries(block.channels).filter(([name]) => !getOwn(block.labels, name)?.calculated);
  const usual = findCircuit({ ...block, channels: Object.fromEntries(measured) }).missing.map((line) =>
    JSON.stringify(line),
  );
  return lines.every((line) => !line.terms || usual.includes(JSON.stringify(line)));
}

/** A calculated channel must not take a measured one's name. */
function withFreeName(line: Line, taken: readonly string[]): Line {
  return line.terms && taken.includes(line.name) ? withFreeName({ ...line, name: `${line.name}_` }, taken) : line;
}

/** The channels to watch for dips and flicker: the circuit's voltages, or a lone channel of which nothing is known. */
export function supplyPhases({ channels, units }: Channels, { voltages, currents }: Circuit): string[] {
  const names = Object.keys(channels);
  return names.length === 1 && !getOwn(units, names[0]) && !currents.length ? names : voltages;
}

/** The phases that a setting `channels` names, or else `supplyPhases`. Throws if there is none. */
export function watchedPhases(block: Channels, setting: string | undefined): string[] {
  const [names, chosen] = [Object.keys(block.channels), splitList(setting)];
  checkChannelsExist('channels', chosen, names);
  const phases = chosen.length ? chosen : supplyPhases(block, findCircuit(block).circuit);
  if (!phases.length)
    throw new Error(`None of ${listOf(names)} has a voltage unit. Name the phases in the setting channels.`);
  return phases;
}

/** The installation's nominal voltage, if it is that of these channels. */
export function nominalVoltsOf(block: Channels, names: readonly string[]): number | undefined {
  const volts = block.installation?.nominalVoltage;
  const phases = volts ? supplyPhases(block, findCircuit(block).circuit) : [];
  return names.every((name) => phases.includes(name)) ? volts : undefined;
}
