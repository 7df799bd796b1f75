import { orderName, parseOrders } from '../core/orders';
import { arrayOf, NUMBER, objectOf } from '../core/schema';
import { choice, flag, list, number, type Options, type Settings, text } from '../core/settings';
import { MAX_ORDERS, MAX_TONES } from '../core/size-limits';
import type { Complex } from '../dsp/tools/complex';

/** The least distance between two orders. Closer ones would take over a second to separate at 50 Hz. */
const MIN_ORDER_SPACING = 0.02;

/** The orders, ascending, or `undefined` for "auto". Throws if they are invalid, lack 1 or lie too close together. */
export function parseBankOrders(setting: string): number[] | undefined {
  if (setting.toLowerCase() === 'auto') return undefined;
  const orders = parseOrders(setting).sort((a, b) => a - b);
  if (!orders.includes(1)) throw new Error('The orders must include 1, the fundamental.');
  const close = orders.findIndex((order, i) => order - (orders[i - 1] ?? 0) < MIN_ORDER_SPACING - 1e-9);
  if (close >= 0) {
    throw new Error(
      `Orders ${orderName(orders[close - 1] ?? 0)} and ${orderName(orders[close])} are closer than ${MIN_ORDER_SPACING}. Leave one out.`,
    );
  }
  return orders;
}

export const BANK_FIELDS = {
  orders: text({
    label: 'Orders',
    default: 'auto',
    parse: parseBankOrders,
    hint: '"auto" is 1 to 50, as far as the sample rate allows. Or a list such as 1-10 or 1, 3, 5/3.',
  }),
  frequency: number({
    label: 'Frequency',
    unit: 'Hz',
    default: 50,
    min: 1,
    max: 10_000,
    hint: 'The nominal frequency. With an FLL node behind it, 50 also covers 60 Hz. A frequency set in the meter node takes the place of 50.',
  }),
  method: choice({
    label: 'Method',
    default: 'msogi',
    choices: { msogi: 'mSOGI', ssogi: 'sSOGI (for comparison)', anf: 'ANF (for comparison)' },
    hint: 'Only the mSOGI bank has a settling time that you can choose.',
  }),
  settlingTime: number({
    label: 'Settling time',
    unit: 'ms',
    min: 0.01,
    max: 10_000,
    empty: 'one cycle',
    when: { method: ['msogi'] },
    hint: 'Every harmonic is within 1 % of a step by then. Longer is less noisy.',
  }),
  sigma: number({
    label: 'Sigma',
    min: 0.001,
    max: 100,
    empty: 'from the settling time',
    expert: true,
    when: { method: ['msogi'] },
    hint: 'Puts the poles at ω(−σ ± jν) and overrides the settling time. The paper uses 1.5.',
  }),
  dc: flag({
    label: 'Estimate DC',
    default: true,
    expert: true,
    hint: 'Without it, an offset in the samples disturbs every harmonic.',
  }),
  tones: number({
    label: 'Tones',
    default: 4,
    min: 0,
    max: MAX_TONES,
    whole: true,
    expert: true,
    when: { method: ['msogi'] },
    hint: 'The most interharmonics to follow in a channel. 0 gives the paper’s bank, which also ignores orders above its highest.',
  }),
  reportInterval: number({
    label: 'Frame every',
    unit: 'ms',
    default: 20,
    min: 0,
    max: 60_000,
    expert: true,
    hint: 'The time between frames. 0 gives one for every sample.',
  }),
};

/** The bank node's settings, plus those that only the library offers. */
export const BANK_LIBRARY_FIELDS = {
  ...BANK_FIELDS,
  poles: list<Complex>({
    label: 'Poles',
    hint: 'Two per order and one for DC, in units of the fundamental’s ω. They override method, sigma and settling time.',
    schema: {
      ...arrayOf(objectOf({ re: NUMBER, im: NUMBER })),
      maxItems: 2 * MAX_ORDERS + 1,
      description: 'a list of poles { re, im }',
    },
  }),
};

export type BankSettings = Settings<typeof BANK_LIBRARY_FIELDS>;
/**
 * Settings of the harmonic bank, all optional. `frequency` is in Hz; `settlingTime` and `reportInterval` are in ms.
 * `orders` is "auto" or a list such as "1-10" or "1, 3, 5/3", which must include 1.
 */
export type BankOptions = Options<typeof BANK_LIBRARY_FIELDS>;
