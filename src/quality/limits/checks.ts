/** Compares one window's metrics with a table of limits. */
import { parseUnit } from '../../circuit/units';
import { sameOrder } from '../../core/orders';
import { type ChannelMetrics, isDistortion } from '../metrics/metrics';
import { type LimitSettings, parseLimits } from './settings';
import { type LimitTable, TABLES } from './tables';

/**
 * A check's result. `not-measured`: the sample rate or the bank's orders do not reach it. `flagged`: the window does
 * not count.
 */
export type CheckStatus = 'within' | 'exceeded' | 'not-measured' | 'flagged';

export interface LimitCheck {
  /** The channel's name, or `null` for the unbalance and the frequency, which belong to all phases. */
  channel: string | null;
  /** "h5", "thd", "tdd", "unbalance", "voltage" or "frequency". */
  quantity: string;
  order?: number;
  unit: string;
  /** For the voltage and the frequency: how far `measured` is from `nominal`, either way, in %. */
  value: number | null;
  limit: number;
  measured?: number;
  nominal?: number;
  /** The unit of `measured` and `nominal`. */
  nominalUnit?: string;
  /** Limit − value, so negative when the limit is exceeded. `null` if not measured. */
  margin: number | null;
  status: CheckStatus;
  /** The % of the last week's 10-minute values that were within the limit. */
  week: number | null;
}

/**
 * The chosen table with the user's own limits applied.
 * Throws if it has no limits, lacks the demand current that it needs, or has a TDD limit that it cannot use.
 */
export function tableFor(settings: LimitSettings): LimitTable {
  const table = TABLES[settings.table](settings);
  const limits = new Map(table.limits);
  for (const [quantity, limit] of parseLimits(settings.limits ?? '')) {
    if (limit === undefined) limits.delete(quantity);
    else limits.set(quantity, limit);
  }
  if (!limits.size) throw new Error('There is no limit to check. Fill in the setting limits, as in "5: 4, thd: 6".');
  if (limits.has('tdd') && table.basis !== 'demand')
    throw new Error('A limit for tdd needs the IEEE 519 current table.');
  return { ...table, limits };
}

/** Compares one value with its limit. `partial` means that orders are missing, so the true value may be larger. */
export function checkOf(
  channel: string | null,
  quantity: string,
  unit: string,
  value: number | null,
  limit: number,
  flagged: boolean,
  partial = false,
  order?: number,
): LimitCheck {
  const measured = value !== null && (!partial || value > limit);
  const status = flagged ? 'flagged' : !measured ? 'not-measured' : value > limit ? 'exceeded' : 'within';
  const margin = measured ? limit - value : null;
  return order === undefined
    ? { channel, quantity, unit, value, limit, margin, status, week: null }
    : { channel, quantity, order, unit, value, limit, margin, status, week: null };
}

export type Row = Pick<LimitCheck, 'quantity' | 'limit' | 'order'>;

/** A table's limits for single channels. */
export const rowsOf = ({ limits }: LimitTable): Row[] =>
  [...limits]
    .filter(([quantity]) => !['unbalance', 'voltage', 'frequency'].includes(quantity))
    .map(([quantity, limit]) => ({
      quantity,
      limit,
      order: quantity.startsWith('h') ? Number(quantity.slice(1)) : undefined,
    }));

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** Limits apply to subgroups. Windows under 200 ms have only the lines. NaN if the order was not measured. */
function levelAt({ harmonics }: ChannelMetrics, order: number): number {
  const harmonic =
    harmonics.at(order - 1)?.order === order
      ? harmonics[order - 1]
      : harmonics.find((own) => sameOrder(own.order, order));
  return harmonic?.subgroup ?? harmonic?.rms ?? NaN;
}

/** The RMS of the whole orders from 2 to `highestOrder`, and whether some of them are missing. */
function distortionOf({ harmonics }: ChannelMetrics, highestOrder: number): { rms: number; partial: boolean } {
  let squares = 0;
  let count = 0;
  for (const { order, rms, subgroup } of harmonics) {
    if (!isDistortion(order, highestOrder)) continue;
    squares += (subgroup ?? rms) ** 2;
    count++;
  }
  return { rms: Math.sqrt(squares), partial: count < highestOrder - 1 };
}

/** Holds one channel against the `rows` of a table. */
export function checkChannel(
  name: string,
  channel: ChannelMetrics,
  { basis, totalOrder }: LimitTable,
  rows: readonly Row[],
  demandAmperes: number,
  flagged: boolean,
): LimitCheck[] {
  const amperes = parseUnit(channel.unit)?.scale ?? 1;
  const fundamental = channel.harmonics.find(({ order }) => order === 1)?.subgroup ?? channel.fundamental;
  const factors = {
    fundamental: channel.thd === null ? NaN : 100 / fundamental,
    demand: (100 * amperes) / demandAmperes,
    amperes,
    rms: 1,
  };
  const unit = { fundamental: '%', demand: '%', amperes: 'A', rms: channel.unit ?? '' }[basis];
  const checks = [];
  for (const { quantity, limit, order } of rows) {
    if (order === undefined) {
      const { rms, partial } = distortionOf(channel, totalOrder);
      const value = finite(rms * (quantity === 'tdd' ? factors.demand : factors.fundamental));
      checks.push(checkOf(name, quantity, '%', value, limit, flagged, partial));
    } else
      checks.push(
        checkOf(name, quantity, unit, finite(levelAt(channel, order) * factors[basis]), limit, flagged, false, order),
      );
  }
  return checks;
}
