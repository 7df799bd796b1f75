/** Limits as users write them. */
import { orderName, parseOrders } from './orders';
import { parseDecimal } from './settings';
import { MAX_ORDERS } from './size-limits';
import { quote, splitList } from './text';

const TOTALS = ['thd', 'tdd', 'unbalance', 'voltage', 'frequency', 'signalling'];

/** "0-2" gives the interharmonic bands above the orders 0, 1 and 2. */
function parseBands(range: string): string[] {
  const [, from, to = from] = /^\s*(\d+)(?:\s*[-–]\s*(?:ih)?(\d+))?$/.exec(range) ?? [];
  const [first, last] = [Number(from), Number(to)];
  if (!(first <= last && last < MAX_ORDERS))
    throw new Error(`${quote(`ih${range}`)} is not a band. Write ih3 for that between orders 3 and 4, or ih0-5.`);
  return Array.from({ length: last - first + 1 }, (_, i) => `ih${first + i}`);
}

/**
 * Parses "5: 4, 17-19: 1, thd: 6, ih0-2: 0.5, 15: off" into limits by quantity, with `undefined` for "off". Throws for a bad item.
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
      : name.startsWith('ih')
        ? parseBands(name.slice(2))
        : parseOrders(name.replace(/^h/, '')).map((order) => `h${orderName(order)}`);
    return quantities.map((quantity): [string, number | undefined] => [quantity, limit]);
  });
}
