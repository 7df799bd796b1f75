/** Limits as users write them. */
import { orderName, parseOrders } from './orders';
import { parseDecimal } from './settings';
import { quote, splitList } from './text';

const TOTALS = ['thd', 'tdd', 'unbalance', 'voltage', 'frequency'];

/**
 * Parses "5: 4, 17-19: 1, thd: 6, 15: off" into limits by quantity, with `undefined` for "off". Throws for a bad item.
 */
export function parseLimits(setting: string): [quantity: string, limit: number | undefined][] {
  return splitList(setting).flatMap((item) => {
    const [name, written = '', ...rest] = item
      .toLowerCase()
      .split(/[:=]/)
      .map((part) => part.trim());
    const limit = written === 'off' ? undefined : parseDecimal(written);
    if (rest.length || !(limit === undefined || (limit > 0 && Number.isFinite(limit)))) {
      throw new Error(`${quote(item)} is not a limit. Write limits as in "5: 4, 17-19: 1.5, thd: 6, 15: off".`);
    }
    const quantities = TOTALS.includes(name)
      ? [name]
      : parseOrders(name.replace(/^h/, '')).map((order) => `h${orderName(order)}`);
    return quantities.map((quantity): [string, number | undefined] => [quantity, limit]);
  });
}
