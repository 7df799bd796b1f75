/** The one place that decides which channel is which phase. The FLL, metrics, limits, events and flicker all ask it. */
import type { Waveform } from '../core/messages';
import { getOwn } from '../core/records';
import { listOf, quote, splitList } from '../core/text';
import { type Role, roleOf } from './roles';
import type { ChannelKind } from './units';

export const MAX_PHASES = 3;

/** The channels of a stream that form its circuit. */
export interface Circuit {
  /** The phases in their order. */
  voltages: string[];
  currents: string[];
  neutralVoltage?: string;
  neutralCurrent?: string;
  /** The voltages lie between the phases. */
  lineToLine?: true;
}

export interface FoundCircuit {
  readonly circuit: Circuit;
  /** Whether voltage and current at the same place in their lists belong to one phase. */
  readonly paired: boolean;
  /** The voltages outside the circuit, such as those of other buses. */
  readonly otherVoltages: readonly string[];
  /** The currents outside it, if no name shows them to belong elsewhere. */
  readonly looseCurrents: readonly string[];
  /** What was chosen, guessed or left out. */
  readonly notes: readonly string[];
}

export interface Channels extends Pick<Waveform, 'units' | 'labels'> {
  readonly channels: object;
}

/** Throws if the names that a setting gives are not all among the stream's channels. */
export function checkChannelsExist(setting: string, wanted: readonly string[], names: readonly string[]): void {
  const missing = wanted.find((name) => !names.includes(name));
  if (missing !== undefined) {
    throw new Error(`The setting ${setting} names ${quote(missing)}, but the channels are ${listOf(names)}.`);
  }
}

const phaseOf = ({ conductor }: Role): number | undefined =>
  typeof conductor === 'object' ? conductor.phase : undefined;
const isLineToLine = ({ conductor }: Role): boolean => typeof conductor === 'object' && conductor.lineToLine;
const namesOf = (roles: readonly Role[]): string[] => roles.map(({ name }) => name);

/** The best of `roles` to go with `partner`: of its group, else of a group that differs only in its numbers, else the first. */
function bestBeside(partner: Role | undefined, roles: readonly Role[]): Role | undefined {
  const plain = (group = ''): string => group.replace(/\d+/g, '');
  const circuitOf = (group = ''): string => group.slice(0, group.lastIndexOf('/'));
  return (
    roles.find(({ group }) => group === partner?.group) ??
    roles.find(({ group }) => circuitOf(group) && circuitOf(group) === circuitOf(partner?.group)) ??
    roles.find(({ group }) => plain(group) === plain(partner?.group)) ??
    roles.at(0)
  );
}

/** The three phases that names or labels show, beside `partner` if there is a choice. */
function namedSet(roles: readonly Role[], partner: Role | undefined): Role[] | undefined {
  for (const lineToLine of [false, true]) {
    const ofPhase = (phase: number): Role[] =>
      roles.filter((role) => phaseOf(role) === phase && isLineToLine(role) === lineToLine);
    // A lone channel, such as a synchronising voltage of phase A, begins no set.
    const whole = ofPhase(1).filter(({ group }) => ofPhase(2).some((second) => second.group === group));
    const first = bestBeside(partner, whole.length ? whole : ofPhase(1));
    const [second, third] = [2, 3].map((phase) => bestBeside(first, ofPhase(phase)));
    if (first && second && third) return [first, second, third];
  }
  return undefined;
}

function choose(all: readonly Role[], quantity: ChannelKind, setting: readonly string[], partner?: Role) {
  const ofQuantity = all.filter((role) => role.quantity === quantity);
  const measured = ofQuantity.some(({ derived }) => !derived)
    ? ofQuantity.filter(({ derived }) => !derived)
    : ofQuantity;
  // Three channels numbered from 0 are three phases, and a lone channel is no neutral.
  const countsFromZero = measured.length === MAX_PHASES && measured.every(({ name }, i) => name.endsWith(String(i)));
  const hasNeutral = !countsFromZero && measured.some(({ conductor }) => conductor !== 'neutral');
  const candidates = hasNeutral ? measured.filter(({ conductor }) => conductor !== 'neutral') : measured;
  const set = countsFromZero ? undefined : namedSet(candidates, partner);
  const first = candidates.slice(0, MAX_PHASES);
  const numbered = new Set(first.map(phaseOf)).size === first.length && first.every(phaseOf);
  const found = set ?? (numbered ? first.sort((a, b) => (phaseOf(a) ?? 0) - (phaseOf(b) ?? 0)) : first);
  const phases = setting.length ? setting.flatMap((name) => all.filter((role) => role.name === name)) : found;
  const neutrals = hasNeutral ? measured.filter((role) => role.conductor === 'neutral' && !phases.includes(role)) : [];
  const others = candidates.filter((role) => !phases.includes(role));
  return {
    phases,
    neutral: bestBeside(phases[0], neutrals),
    others,
    isSet: set !== undefined,
    wasChosen: !setting.length && others.length > 0,
  };
}

/** Finds a stream's circuit from its units, names and labels. Throws if a setting names a channel that is missing. */
export function findCircuit(
  { channels, units, labels }: Channels,
  settings: { voltages?: string; currents?: string } = {},
): FoundCircuit {
  const names = Object.keys(channels);
  const [namedVoltages, namedCurrents] = [splitList(settings.voltages), splitList(settings.currents)];
  checkChannelsExist('voltages', namedVoltages, names);
  checkChannelsExist('currents', namedCurrents, names);
  const roles = names.map((name) => roleOf(name, getOwn(units, name), getOwn(labels, name)));
  const without = (taken: string[]): Role[] => roles.filter(({ name }) => !taken.includes(name));
  const u = choose(namedVoltages.length ? roles : without(namedCurrents), 'voltage', namedVoltages);
  const i = choose(namedCurrents.length ? roles : without(namedVoltages), 'current', namedCurrents, u.phases[0]);
  const [voltages, currents] = [namesOf(u.phases), namesOf(i.phases)];

  const lineToLine = u.phases.length > 1 && u.phases.every(isLineToLine);
  const isNamed = namedVoltages.length > 0 && namedCurrents.length > 0;
  const paired = voltages.length > 0 && voltages.length === currents.length && (isNamed || !lineToLine);
  const notes = [];
  for (const [quantity, { wasChosen, phases, others }] of [
    ['voltages', u],
    ['currents', i],
  ] as const) {
    if (wasChosen)
      notes.push(
        `Of ${phases.length + others.length} ${quantity}, ${listOf(namesOf(phases))} are taken as the phases. The setting ${quantity} chooses others.`,
      );
  }
  if (!paired && voltages.length && currents.length) {
    notes.push(
      `Power is left out: it is not clear how the voltages ${listOf(voltages)} pair with the currents ${listOf(currents)}. Name one of each per phase in the settings voltages and currents.`,
    );
  }
  const guessed = paired && !isNamed ? namesOf([...u.phases, ...i.phases].filter((role) => role.guessed)) : [];
  if (guessed.length)
    notes.push(`Volts and amperes are assumed for ${listOf(guessed)}. Set units in the meter or replay node.`);
  return {
    circuit: {
      voltages,
      currents,
      ...(u.neutral && { neutralVoltage: u.neutral.name }),
      ...(i.neutral && { neutralCurrent: i.neutral.name }),
      ...(lineToLine && { lineToLine }),
    },
    paired,
    otherVoltages: namesOf(u.others),
    looseCurrents: i.isSet || namedCurrents.length ? [] : namesOf(i.others),
    notes,
  };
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
