import { type Role, hasPhaseName, isLineToLine, phaseOf } from './roles';

/** With three wires, the line voltages sum to zero, and so do the currents. So what was not measured can be calculated. */

/** A channel of the circuit. If it was not measured, it is the sum of others times their factors. */
export interface Line {
  readonly name: string;
  readonly terms?: readonly (readonly [name: string, factor: number])[];
}

const VOLTAGE_NAMES = ['u12', 'u23', 'u31'];
const CURRENT_NAMES = ['i1', 'i2', 'i3'];

type Measured = readonly [name: string, sign: number];

/** `measured` has a place for each line, of which one may be empty. */
function completed(measured: readonly (Measured | undefined)[], names: readonly string[]): Line[] | undefined {
  const known = measured.filter((entry) => entry !== undefined);
  if (known.length < 2) return undefined;
  return measured.map((entry, k) =>
    entry?.[1] === 1
      ? { name: entry[0] }
      : { name: names[k], terms: entry ? [entry] : known.map(([name, sign]) => [name, -sign] as const) },
  );
}

function byPhase(roles: readonly Role[]): (Measured | undefined)[] {
  const conductors = roles.flatMap(({ conductor }) => (typeof conductor === 'object' ? conductor : []));
  // French practice, as in Schneider's relays, writes U21 and U32 for what others call U12 and U23.
  const isFrench = conductors.every(({ isReversed, isNumber }) => isReversed && isNumber);
  return [1, 2, 3].map((phase) => {
    const role = roles.find((candidate) => phaseOf(candidate) === phase);
    return role && [role.name, !isFrench && typeof role.conductor === 'object' && role.conductor.isReversed ? -1 : 1];
  });
}

/** Whether they are two voltages with no names of lines. They are then two wattmeters': L1–L2 and L3–L2. */
const areWattmeters = (voltages: readonly Role[]): boolean => voltages.length === 2 && !voltages.every(isLineToLine);

/** L1–L2, L2–L3 and L3–L1. Nothing if there are too few voltages. */
export function lineVoltagesOf(voltages: readonly Role[], wiring: 'delta' | 'delta-to-earth'): Line[] | undefined {
  const names = voltages.map(({ name }) => name);
  if (wiring === 'delta-to-earth')
    return names.length === 3
      ? names.map((name, k) => ({
          name: VOLTAGE_NAMES[k],
          terms: [
            [name, 1],
            [names[(k + 1) % 3], -1],
          ],
        }))
      : undefined;
  if (areWattmeters(voltages)) return completed([[names[0], 1], [names[1], -1], undefined], VOLTAGE_NAMES);
  return completed(voltages.every(isLineToLine) ? byPhase(voltages) : names.map((name) => [name, 1]), VOLTAGE_NAMES);
}

/** Currents inside a delta winding, such as "iab", give those of the lines: i1 = i12 − i31. It takes all three. */
function fromWindings(currents: readonly Role[]): Line[] | undefined {
  const windings = byPhase(currents).filter((entry) => entry !== undefined);
  if (windings.length < 3) return undefined;
  return windings.map((winding, k) => {
    const [name, sign] = windings[(k + 2) % 3];
    return { name: CURRENT_NAMES[k], terms: [winding, [name, -sign]] };
  });
}

/** Two currents whose names do not tell their lines are those of L1 and L3. Nothing if there are too few. */
export function lineCurrentsOf(currents: readonly Role[], voltages: readonly Role[]): Line[] | undefined {
  if (currents.length > 1 && currents.every(isLineToLine)) return fromWindings(currents);
  if (currents.length !== 2) return currents.length === 3 ? currents.map(({ name }) => ({ name })) : undefined;
  // Beside U12 and U32, the names I1 and I2 count the wattmeters.
  const isAgainstL2 =
    byPhase(voltages)
      .map((entry) => entry?.[1])
      .join() === '1,-1,';
  const areCounted = areWattmeters(voltages) || (isAgainstL2 && !currents.some((role) => phaseOf(role) === 3));
  const named = currents.every(hasPhaseName) || !areCounted ? completed(byPhase(currents), CURRENT_NAMES) : undefined;
  return named ?? completed([[currents[0].name, 1], undefined, [currents[1].name, 1]], CURRENT_NAMES);
}
