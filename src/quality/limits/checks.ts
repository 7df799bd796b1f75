/** Compares one window's metrics with a table of limits. */
import type { AnyChannel } from '../metrics/metrics';
import { keeps } from '../standards/judge';
import {
  type Level,
  distortionInWindow,
  isDistortionLimit,
  knownValue,
  orderLevel,
  orderOf,
  orderUnitOf,
  totalLevel,
} from '../standards/levels';
import type { LimitTable } from '../standards/tables';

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

/** Compares one level with its limit. */
export function checkOf(
  channel: string | null,
  { quantity, limit, order }: Row,
  unit: string,
  level: Level,
  flagged: boolean,
): LimitCheck {
  const value = Number.isFinite(level.value) ? level.value : null;
  const isKnown = Number.isFinite(knownValue(level, limit));
  const status = flagged
    ? 'flagged'
    : !isKnown
      ? 'not-measured'
      : keeps({ limit }, level.value)
        ? 'within'
        : 'exceeded';
  const margin = isKnown ? limit - level.value : null;
  return order === undefined
    ? { channel, quantity, unit, value, limit, margin, status, week: null }
    : { channel, quantity, order, unit, value, limit, margin, status, week: null };
}

export type Row = Pick<LimitCheck, 'quantity' | 'limit' | 'order'>;

/** A table's limits for single channels. */
export const rowsOf = ({ limits }: LimitTable): Row[] =>
  [...limits]
    .filter(([quantity]) => isDistortionLimit(quantity))
    .map(([quantity, limit]) => ({ quantity, limit, order: orderOf(quantity) }));

/** Holds one channel against the `rows` of a table. */
export function checkChannel(
  name: string,
  channel: AnyChannel,
  table: LimitTable,
  rows: readonly Row[],
  flagged: boolean,
): LimitCheck[] {
  const distortion = distortionInWindow(channel);
  const orderUnit = orderUnitOf(table, channel.unit);
  return rows.map((row) =>
    row.order === undefined
      ? checkOf(name, row, '%', totalLevel(distortion, row.quantity, table), flagged)
      : checkOf(name, row, orderUnit, { value: orderLevel(distortion, row.order, table) }, flagged),
  );
}
