import type { Circuit } from './circuit';
import type { ChannelKind } from './units';

/** Where a channel stands in its circuit. */

export interface Place {
  /** Empty for a channel that is no phase. */
  readonly role: ChannelKind | '';
  /** "L1", "L1–L2" or "N". One of many clamps has its own name. Empty if nothing is known of it. */
  readonly conductor: string;
}

export function placeOf(
  name: string,
  { voltages, currents, neutralVoltage, neutralCurrent, lineToLine, wiring }: Circuit,
): Place {
  const [voltage, current] = [voltages.indexOf(name), currents.indexOf(name)];
  if (voltage >= 0)
    return { role: 'voltage', conductor: `L${voltage + 1}${lineToLine ? `–L${((voltage + 1) % 3) + 1}` : ''}` };
  if (current >= 0) return { role: 'current', conductor: wiring === 'circuits' ? name : `L${current + 1}` };
  return { role: '', conductor: name === neutralVoltage || name === neutralCurrent ? 'N' : '' };
}

/** A channel as an engineer names it, with its own name beside that: "L1 (u1)". */
export function channelText(name: string, circuit: Circuit | undefined): string {
  const conductor = circuit && placeOf(name, circuit).conductor;
  return conductor && conductor !== name ? `${conductor} (${name})` : name;
}
