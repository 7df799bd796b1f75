/** Chooses the phases of one quantity among a stream's channels. */
import type { Wiring } from '../core/installation';
import { type Role, isLineToLine, phaseOf } from './roles';
import type { ChannelKind } from './units';

export const MAX_PHASES = 3;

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

/** The phases that names or labels show, beside `partner` if there is a choice. Two line voltages give the third. */
function namedSet(roles: readonly Role[], partner: Role | undefined, wiring: Wiring): Role[] | undefined {
  for (const lineToLine of wiring === 'delta' ? [true, false] : [false, true]) {
    const ofPhase = (phase: number): Role[] =>
      roles.filter((role) => phaseOf(role) === phase && isLineToLine(role) === lineToLine);
    // A lone channel, such as a synchronising voltage of phase A, begins no set.
    const whole = ofPhase(1).filter(({ group }) => ofPhase(2).some((second) => second.group === group));
    const first = bestBeside(partner, whole.length ? whole : ofPhase(1));
    const set = [first, ...[2, 3].map((phase) => bestBeside(first ?? partner, ofPhase(phase)))].filter(
      (role) => role !== undefined,
    );
    if (set.length >= (lineToLine && set[0]?.quantity === 'voltage' ? 2 : MAX_PHASES)) return set;
  }
  return undefined;
}

export interface Choice {
  readonly phases: Role[];
  readonly neutral?: Role;
  readonly others: Role[];
  /** The names show them to belong together. */
  readonly isSet: boolean;
  /** All channels of the quantity, in their own order. */
  readonly measured: Role[];
}

export function choosePhases(
  all: readonly Role[],
  quantity: ChannelKind,
  setting: readonly string[],
  wiring: Wiring,
  partner?: Role,
): Choice {
  const ofQuantity = all.filter((role) => role.quantity === quantity);
  const measured = ofQuantity.some(({ derived }) => !derived)
    ? ofQuantity.filter(({ derived }) => !derived)
    : ofQuantity;
  // Three channels numbered from 0 are three phases, and a lone channel is no neutral.
  const countsFromZero = measured.length === MAX_PHASES && measured.every(({ name }, i) => name.endsWith(String(i)));
  const hasNeutral = !countsFromZero && measured.some(({ conductor }) => conductor !== 'neutral');
  const candidates = hasNeutral ? measured.filter(({ conductor }) => conductor !== 'neutral') : measured;
  const set = countsFromZero ? undefined : namedSet(candidates, partner, wiring);
  const first = candidates.slice(0, MAX_PHASES);
  const numbered = new Set(first.map(phaseOf)).size === first.length && first.every(phaseOf);
  const found = set ?? (numbered ? first.sort((a, b) => (phaseOf(a) ?? 0) - (phaseOf(b) ?? 0)) : first);
  const count = wiring === 'split-phase' ? 2 : wiring === 'single-phase' || wiring === 'circuits' ? 1 : MAX_PHASES;
  const phases = setting.length
    ? setting.flatMap((name) => all.filter((role) => role.name === name))
    : found.slice(0, count);
  const neutrals = hasNeutral ? measured.filter((role) => role.conductor === 'neutral' && !phases.includes(role)) : [];
  const others = candidates.filter((role) => !phases.includes(role));
  return {
    phases,
    neutral: bestBeside(phases[0], neutrals),
    others,
    isSet: set !== undefined,
    measured,
  };
}
