/** Which of a stream's channels a table applies to. */
import { checkChannelsExist, findCircuit } from '../../circuit/circuit';
import { roleOf } from '../../circuit/roles';
import { byName } from '../../core/records';
import { listOf, splitList } from '../../core/text';
import type { AnyMetrics } from '../metrics/metrics';
import type { LimitTable } from '../standards/tables';
import type { LimitSettings } from './settings';

export interface CheckScope {
  /** The channels whose distortion is checked, and those whose level is held against the nominal voltage. */
  readonly checked: readonly string[];
  readonly levels: readonly string[];
  /** There are several phases, so a missing unbalance must not pass for within. */
  readonly isPolyphase: boolean;
  readonly note?: string;
}

/** It changes whenever the scope may. */
export function scopeKeyOf({ channels, circuit, installation }: AnyMetrics): string {
  const parts: unknown[] = [circuit?.voltages, circuit?.currents, installation];
  for (const name in channels) parts.push(name, channels[name].unit);
  return JSON.stringify(parts);
}

/** Throws if the settings name a missing channel. */
export function scopeOf(
  { channels, circuit: stated }: AnyMetrics,
  table: LimitTable,
  settings: LimitSettings,
): CheckScope {
  const { quantity } = table;
  const [names, chosen] = [Object.keys(channels), splitList(settings.channels)];
  checkChannelsExist('channels', chosen, names);
  const { circuit, looseCurrents } = findCircuit({
    channels,
    units: byName(names, (i) => channels[names[i]].unit ?? ''),
  });
  const [voltages, currents] = [(stated ?? circuit).voltages, (stated ?? circuit).currents].map((list) =>
    list.filter((name) => names.includes(name)),
  );
  const allCurrents = currents.join() === circuit.currents.join() ? [...currents, ...looseCurrents] : currents;
  const checked = chosen.length ? chosen : { voltage: voltages, current: allCurrents, any: names }[quantity ?? 'any'];
  const checkedCurrents = checked.filter(
    (name) => !stated?.voltages.includes(name) && roleOf(name, channels[name].unit).quantity === 'current',
  );
  const others = checked.filter((name) => !checkedCurrents.includes(name));
  // A neutral has no nominal level, so of all channels only the phases are held against one.
  const phases = settings.channels ? undefined : stated?.voltages;
  const isMixed = settings.table === 'custom' && settings.appliesTo === 'unset' && !settings.channels;
  return {
    checked,
    levels: phases?.length ? others.filter((name) => phases.includes(name)) : others,
    isPolyphase:
      stated?.wiring !== 'split-phase' &&
      stated?.wiring !== 'circuits' &&
      Math.max((quantity === 'current' ? currents : voltages).length, quantity ? checked.length : 0) > 1,
    note: !checked.length
      ? `${table.label} is for ${quantity}s, but none of ${listOf(names)} has such a unit, so nothing is checked. Set units in the meter or replay node, or name the channels in the limits node.`
      : isMixed && checkedCurrents.length && others.length
        ? `Your own limits also apply to the currents ${listOf(checkedCurrents)}, which are often far more distorted, and their alarm would hide the voltage’s. Choose what they apply to in the limits node.`
        : undefined,
  };
}
