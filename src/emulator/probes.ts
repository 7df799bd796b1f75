import type { Wiring } from '../core/installation';
import { mean } from '../dsp/tools/numbers';
import type { Grid } from './grid';

/** How an emulated meter is connected to the grid. */

/** Channels that are read together. */
export interface Probes {
  readonly names: readonly string[];
  readonly read: (grid: Grid) => number[];
}

const PHASES = [0, 1, 2];
/** Each clamp's share of the current. */
const CLAMPS = [1, 0.5, 0.25, 0.1];

const ONE_VOLTAGE: Probes = { names: ['u'], read: (grid) => [grid.voltage(0)] };
const STAR_VOLTAGES: Probes = { names: ['u1', 'u2', 'u3'], read: (grid) => PHASES.map((phase) => grid.voltage(phase)) };
const STAR_CURRENTS: Probes = { names: ['i1', 'i2', 'i3'], read: (grid) => PHASES.map((phase) => grid.current(phase)) };
/** With no neutral, the orders that are alike in all phases cannot flow. */
const LINE_CURRENTS: Probes = {
  ...STAR_CURRENTS,
  read: (grid) => STAR_CURRENTS.read(grid).map((amperes, _, all) => amperes - mean(all)),
};

export const PROBES: Record<Exclude<Wiring, 'auto'>, { voltages: Probes; currents: Probes }> = {
  'single-phase': { voltages: ONE_VOLTAGE, currents: { names: ['i'], read: (grid) => [grid.current(0)] } },
  'split-phase': {
    voltages: { names: ['u1', 'u2'], read: (grid) => [grid.voltage(0), -grid.voltage(1, 0)] },
    currents: { names: ['i1', 'i2'], read: (grid) => [grid.current(0), -grid.current(1, 0)] },
  },
  star: { voltages: STAR_VOLTAGES, currents: STAR_CURRENTS },
  delta: {
    voltages: {
      names: ['u12', 'u23', 'u31'],
      read: (grid) => STAR_VOLTAGES.read(grid).map((volts, k, all) => volts - all[(k + 1) % 3]),
    },
    currents: LINE_CURRENTS,
  },
  'delta-to-earth': { voltages: STAR_VOLTAGES, currents: LINE_CURRENTS },
  circuits: {
    voltages: ONE_VOLTAGE,
    currents: { names: ['i1', 'i2', 'i3', 'i4'], read: (grid) => CLAMPS.map((share) => share * grid.current(0)) },
  },
};
