import type { Rule } from './judge';
import { isBetweenOrders, isDistortionLimit, orderOf, orderUnitOf } from './levels';
import type { LimitTable } from './tables';

/** What a table's limits ask of a week. The figures come from instrument manuals, not from the standards' own texts. */

const REQUIRED = 95;
const MAX_LOW_VOLTS = 1000;
const PLT: Rule = { quantity: 'plt', values: '2 h', limit: 1, unit: '', required: REQUIRED };

/** EN 50160: the % of the time, and the % off nominal. The first of each pair gives way to a user's own limit. */
const band = (required: number, limit: number, lowerLimit = -limit) => ({ required, limit, lowerLimit });
const BANDS = {
  interconnected: [band(99.5, 1), band(100, 4, -6)],
  island: [band(95, 2), band(100, 15)],
  low: [band(95, 10), band(100, 10, -15)],
  medium: [band(99, 10), band(100, 15)],
};

/** IEEE 519: how many times its limit a distortion may reach, beyond the rule for 95 %. */
const IEEE_519_TIMES = {
  voltage: [{ values: '3 s', required: 100, times: 1.5 }],
  current: [
    { values: '10 min', required: 99, times: 1.5 },
    { values: '3 s', required: 100, times: 2 },
  ],
} as const;

export interface Grid {
  readonly nominalVolts?: number;
  readonly isIsland?: boolean;
}

export const isMediumVoltage = ({ nominalVolts = 0 }: Grid): boolean => nominalVolts > MAX_LOW_VOLTS;

/** In the order of a report: the supply, then the total distortion, then each order. */
export function rulesOf(table: LimitTable, grid: Grid): Rule[] {
  const { limits, standard, ownLimits } = table;
  const ruleFor = (quantity: string, limit: number, more: Partial<Rule> = {}): Rule => ({
    quantity,
    values: '10 min',
    limit,
    unit: orderOf(quantity) ? orderUnitOf(table) : '%',
    required: REQUIRED,
    ...more,
    ...(ownLimits?.quantities.has(quantity) && { own: true }),
  });
  function bandRules(quantity: string, values: Rule['values'], [usual, always]: typeof BANDS.low): Rule[] {
    const limit = limits.get(quantity);
    if (limit === undefined) return [];
    const isStandard = standard === 'en50160';
    const first = ruleFor(quantity, limit, {
      values,
      ...(isStandard && !ownLimits?.quantities.has(quantity) ? usual : band(usual.required, limit)),
    });
    return isStandard ? [first, { quantity, values, unit: '%', ...always }] : [first];
  }
  const unbalance = limits.get('unbalance');
  const distortions = [...limits]
    .filter(([quantity]) => isDistortionLimit(quantity) && quantity !== 'signalling')
    .sort(([a], [b]) => (orderOf(a) ?? 0) - (orderOf(b) ?? 0));
  const signalling = limits.get('signalling');
  const multiples = standard === 'ieee519' && table.quantity ? IEEE_519_TIMES[table.quantity] : [];
  return [
    ...bandRules('frequency', '10 s', BANDS[grid.isIsland ? 'island' : 'interconnected']),
    ...bandRules('voltage', '10 min', BANDS[isMediumVoltage(grid) ? 'medium' : 'low']),
    ...(standard === 'en50160' ? [PLT] : []),
    ...(unbalance ? [ruleFor('unbalance', unbalance)] : []),
    ...distortions.map(([quantity, limit]) => ruleFor(quantity, limit)),
    ...(signalling ? [ruleFor('signalling', signalling, { values: '3 s', required: 100 })] : []),
    ...multiples.flatMap(({ times, ...more }) =>
      distortions
        .filter(([quantity]) => !isBetweenOrders(quantity))
        .map(([quantity, limit]) => ruleFor(quantity, times * limit, more)),
    ),
  ];
}
