/** voelkerb/powermeter: `{ unit: "V,mA", ts: s, values: [v, i] }`, one instant per message. */
import { parseUnit } from '../../circuit/units';
import { byName, isRecord } from '../../core/records';
import { distinctNames } from '../../core/sample-types';
import { splitList } from '../../core/text';
import { epochUnitMs } from '../../time/timestamps';
import { statesRate } from './home-made';
import { type JsonDecoder, namesFor, numberOf, samplesOf } from './packet';

export const decodePowermeter: JsonDecoder = (json, given) => {
  if (!isRecord(json) || typeof json.unit !== 'string' || !Array.isArray(json.values) || statesRate(json))
    return undefined;
  const units = splitList(json.unit);
  const stamp = numberOf(json.ts);
  if (units.length !== json.values.length || !Number.isFinite(stamp)) return undefined;
  const numbered = namesFor(units.length, given);
  const names = given.length
    ? numbered
    : distinctNames(units.map((unit, i) => parseUnit(unit)?.quantity ?? numbered[i]));
  const instant = { time: stamp * (epochUnitMs(stamp) ?? 1000), values: samplesOf(json.values, 'values') };
  return { instants: { names, units: byName(names, (i) => units[i]), instants: [instant] } };
};
