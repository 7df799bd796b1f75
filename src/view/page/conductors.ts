/** A meter's channels by conductor. */
import { placeOf } from '../../circuit/conductors';
import type { AnyMetrics } from '../../quality/metrics/metrics';
import { COLOURS } from '../../report/charts';

export interface Conductor {
  /** "L1", "L2", "L3" or "N". A channel that has no known place stands under its own name. */
  readonly label: string;
  /** What its current flows in. With three wires, that is L1 where the voltage is L1–L2. */
  readonly line: string;
  readonly colour: string;
  readonly voltage?: string;
  readonly current?: string;
}

const MAX_UNKNOWN = 4;

export function conductorsOf({ circuit, channels }: AnyMetrics): Conductor[] {
  const { voltages = [], currents = [], neutralVoltage, neutralCurrent } = circuit ?? {};
  const isBoard = circuit?.wiring === 'circuits';
  const pairs = isBoard
    ? [{ voltage: voltages[0] }, ...currents.map((current) => ({ current }))]
    : Array.from({ length: Math.max(voltages.length, currents.length) }, (_, i) => ({
        voltage: voltages.at(i),
        current: currents.at(i),
      }));
  const phases = pairs.map((pair: Pick<Conductor, 'voltage' | 'current'>, i) => ({
    label: placeOf(pair.voltage ?? pair.current ?? '', circuit).conductor,
    line: placeOf(pair.current ?? pair.voltage ?? '', circuit).conductor,
    colour: COLOURS[i % COLOURS.length],
    ...pair,
  }));
  if (!phases.length)
    return Object.keys(channels)
      .slice(0, MAX_UNKNOWN)
      .map((name, i) => ({ label: name, line: name, colour: COLOURS[i], voltage: name }));
  return [
    ...phases,
    ...((neutralVoltage ?? neutralCurrent)
      ? [{ label: 'N', line: 'N', colour: COLOURS[3], voltage: neutralVoltage, current: neutralCurrent }]
      : []),
  ];
}
