import { scaleOf } from '../../circuit/units';
import { pickSettings } from '../../core/settings';
import type { LimitCheck } from '../../quality/limits/checks';
import { likelyNominalVolts, nominalFrequencyOf } from '../../quality/standards/nominal';
import { TABLE_FIELDS } from '../../quality/standards/settings';
import { tableFor } from '../../quality/standards/tables';
import type { PageProps } from './parts';

/** The limits to draw in a trend. */

const bandOf = (nominal: number, percent: number): number[] =>
  [-1, 1].map((sign) => nominal * (1 + (sign * percent) / 100));

/** Those that a limits node checks at present, in the unit of what they limit. */
function liveLimits(checks: readonly LimitCheck[]): number[] {
  return checks.slice(0, 1).flatMap(({ limit, nominal, unit, quantity }) => {
    if (nominal !== undefined) return bandOf(nominal, limit);
    return unit === '%' && quantity !== 'voltage' && quantity !== 'frequency' ? limit : [];
  });
}

/**
 * Those of the meter's limits node, or else those of EN 50160 with the installation's own. A current has none, since its
 * limits are not in % of its fundamental. `level` is a usual value of the trend, which shows the nominal one.
 */
export function limitLines(
  { name, of }: { name: string; of?: string },
  level: number,
  { detail, stored }: Pick<PageProps, 'detail' | 'stored'>,
): { limits: number[]; label?: string } {
  if (of !== undefined && of !== 'voltage') return { limits: [] };
  const quantity = name === 'rms' ? 'voltage' : name;
  const voltages = stored?.channels.filter(({ role }) => role === 'voltage') ?? [];
  const isOwn = ({ channel }: LimitCheck): boolean =>
    channel === null || voltages.some((voltage) => voltage.name === channel);
  for (const { table, checks } of detail?.limits ?? []) {
    const limits = liveLimits(checks.filter((check) => check.quantity === quantity && isOwn(check)));
    if (limits.length) return { limits, label: table };
  }
  const { installation } = stored ?? {};
  const { limits, label } = tableFor(pickSettings(TABLE_FIELDS, { limits: installation?.limits }));
  const limit = limits.get(quantity);
  if (limit === undefined) return { limits: [] };
  if (quantity !== 'voltage' && quantity !== 'frequency') return { limits: [limit], label };
  const scale = scaleOf(voltages.at(0)?.unit);
  const nominal =
    quantity === 'frequency'
      ? (installation?.nominalFrequency ?? nominalFrequencyOf(level))
      : (installation?.nominalVoltage ?? likelyNominalVolts(scale * level, undefined) ?? NaN) / scale;
  return { limits: nominal ? bandOf(nominal, limit) : [], label };
}
