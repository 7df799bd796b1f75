import { referenceOf } from '../../analysis/frames';
import { type Circuit, findCircuit } from '../../circuit/circuit';
import { unitScale } from '../../circuit/units';
import type { Installation } from '../../core/installation';
import type { Estimate } from '../../core/messages';
import { getOwn } from '../../core/records';

/** A stream's channels and orders, with its circuit as indices into `names`. */
export interface Layout {
  readonly names: readonly string[];
  readonly units: readonly (string | undefined)[];
  /** Volts or amperes per unit of each channel. */
  readonly scales: readonly number[];
  readonly orders: readonly number[];
  readonly reference: number;
  readonly circuit: Circuit;
  readonly voltages: readonly number[];
  readonly currents: readonly number[];
  /** The voltages that have a zero sequence: with three wires, those against earth or none. */
  readonly earthVoltages: readonly number[];
  readonly installation?: Installation;
  /** Empty if there is no power to report. */
  readonly phases: readonly { voltage: number; current: number }[];
  readonly notes: readonly string[];
}

/** Throws if a setting names a channel that is missing. */
export function layoutOf(estimate: Estimate, settings: { voltages?: string; currents?: string }): Layout {
  const names = Object.keys(estimate.channels);
  const { circuit, paired, missing, notes } = findCircuit(estimate, settings);
  if (missing.length)
    throw new Error('The wiring was changed behind the FLL node. Set it in the meter or replay node.');
  const earthNames = circuit.earthVoltages ?? (circuit.lineToLine ? [] : circuit.voltages);
  const [voltages, currents, earthVoltages] = [circuit.voltages, circuit.currents, earthNames].map((list) =>
    list.map((name) => names.indexOf(name)),
  );
  return {
    names,
    units: names.map((name) => getOwn(estimate.units, name)),
    scales: names.map((name) => unitScale(estimate.units, name)),
    orders: [...estimate.orders],
    reference: names.indexOf(referenceOf(estimate)),
    circuit,
    voltages,
    currents,
    earthVoltages,
    installation: estimate.installation,
    phases: paired ? currents.map((current, i) => ({ voltage: voltages[i] ?? voltages[0], current })) : [],
    notes,
  };
}
