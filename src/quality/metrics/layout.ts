import { referenceOf } from '../../analysis/frames';
import { type Circuit, findCircuit } from '../../circuit/circuit';
import { unitScale } from '../../circuit/units';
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
  /** Empty if there is no power to report. */
  readonly phases: readonly { voltage: number; current: number }[];
  readonly notes: readonly string[];
}

/** Throws if a setting names a channel that is missing. */
export function layoutOf(estimate: Estimate, settings: { voltages?: string; currents?: string }): Layout {
  const names = Object.keys(estimate.channels);
  const { circuit, paired, notes } = findCircuit(estimate, settings);
  const [voltages, currents] = [circuit.voltages, circuit.currents].map((list) =>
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
    phases: paired ? voltages.map((voltage, i) => ({ voltage, current: currents[i] })) : [],
    notes,
  };
}
