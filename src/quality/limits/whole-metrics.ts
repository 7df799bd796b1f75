import { byName } from '../../core/records';
import {
  arrayOf,
  checker,
  FLAG,
  NUMBER,
  NUMBER_OR_NULL,
  objectOf,
  recordOf,
  type Schema,
  TEXT,
} from '../../core/schema';
import { MAX_CHANNELS } from '../../core/size-limits';
import { ENERGY_REGISTERS } from '../metrics/energy';

/** Metrics from another machine are checked in every field, beyond what `checkMetrics` asks of those from a flow. */

const MAX_CHECKS = 10_000;

const numbers = (...names: string[]): Record<string, Schema> => byName(names, () => NUMBER_OR_NULL);
const NAMES = { ...arrayOf(TEXT), maxItems: MAX_CHANNELS };
const byOrder = (...names: string[]): Schema => arrayOf(objectOf({ order: NUMBER }, numbers(...names)));

const CHANNEL = objectOf(
  {},
  { ...numbers('dc', 'crestFactor', 'kFactor', 'residual', 'signalling'), harmonics: byOrder('angle') },
);
const POWER = objectOf(
  {},
  { harmonics: byOrder('active'), ...numbers('distortion', 'displacementFactor'), voltage: TEXT, current: TEXT },
);
const EXTREMES = objectOf({ channels: recordOf(recordOf(NUMBER_OR_NULL)) }, numbers('frequency'));
const CHECK = objectOf(
  {
    channel: { ...TEXT, nullable: true },
    quantity: TEXT,
    unit: TEXT,
    value: NUMBER_OR_NULL,
    limit: NUMBER,
    status: TEXT,
  },
  { order: NUMBER, measured: NUMBER, nominal: NUMBER, nominalUnit: TEXT },
);
const LIMITS = objectOf(
  {
    table: TEXT,
    status: { enum: ['within', 'exceeded', 'incomplete', 'flagged'], description: 'a verdict' },
    alarm: FLAG,
    checks: { ...arrayOf(CHECK), maxItems: MAX_CHECKS },
  },
  { covers: arrayOf(TEXT), ownLimits: TEXT },
);

/** Throws if a field of metrics that have passed `checkMetrics` is faulty. */
export const checkWholeMetrics = checker(
  'payload',
  objectOf(
    {
      channels: { ...recordOf(CHANNEL), maxProperties: MAX_CHANNELS, description: `at most ${MAX_CHANNELS} channels` },
    },
    {
      ...numbers('rocof'),
      source: { const: 'readings', description: 'readings' },
      circuit: objectOf(
        { voltages: NAMES, currents: NAMES },
        { neutralVoltage: TEXT, neutralCurrent: TEXT, earthVoltages: NAMES },
      ),
      power: objectOf({ phases: { ...arrayOf(POWER), maxItems: MAX_CHANNELS }, total: POWER }),
      sequences: recordOf(objectOf({}, { harmonics: byOrder('positive', 'negative', 'zero') })),
      energy: objectOf(byName(ENERGY_REGISTERS, () => NUMBER)),
      minimum: EXTREMES,
      maximum: EXTREMES,
      limits: LIMITS,
    },
  ),
);
