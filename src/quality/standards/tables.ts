/** Limit tables. Their figures come from instrument manuals and public code, not from the standards' own texts. */
import type { ChannelKind } from '../../circuit/units';
import type { Installation } from '../../core/installation';
import { parseLimits } from '../../core/own-limits';
import { clamp, significant } from '../../dsp/tools/numbers';
import { nearestStandardKilovolts } from './nominal';
import type { TableSettings } from './settings';

export interface LimitTable {
  readonly label: string;
  /** The kind of channel that the table applies to. If left out, it applies to all channels. */
  readonly quantity?: ChannelKind;
  /**
   * What the harmonics' limits are in: % of the fundamental, % of the demand current, amperes, or the channel's unit.
   */
  readonly basis: 'fundamental' | 'demand' | 'amperes' | 'rms';
  /** The limits by quantity: "h5", "thd", "tdd", "unbalance", "voltage" or "frequency". */
  readonly limits: ReadonlyMap<string, number>;
  /** The highest order in its THD or TDD. */
  readonly totalOrder: number;
  /** The standard whose rules over time apply. Otherwise 95 % of the values must keep each limit. */
  readonly standard?: 'en50160' | 'ieee519';
  readonly demandAmperes?: number;
  /** The quantities whose limits are the user's own, and the text that set them. */
  readonly ownLimits?: { readonly quantities: ReadonlySet<string>; readonly text: string };
}

const byOrder = (highest: number, limitOf: (order: number) => number): [string, number][] =>
  Array.from({ length: highest - 1 }, (_, i) => [`h${i + 2}`, limitOf(i + 2)]);

const EN_50160: Record<number, number> = {
  2: 2,
  3: 5,
  4: 1,
  5: 6,
  7: 5,
  9: 1.5,
  11: 3.5,
  13: 3,
  17: 2,
  19: 1.5,
  23: 1.5,
  25: 1.5,
};
/** What the 2022 edition is said to change. No source confirms it. */
const EN_50160_2022 = { ...EN_50160, 15: 1, 21: 0.75 };
const CLASS_A_AMPERES: Record<number, number> = {
  2: 1.08,
  3: 2.3,
  4: 0.43,
  5: 1.14,
  6: 0.3,
  7: 0.77,
  9: 0.4,
  11: 0.33,
  13: 0.21,
};

/** What IEEE 519 is applied with, if nothing is stated. */
export const USUAL = { busVoltage: 0.4, shortCircuitRatio: 10 };

const IEEE_519_VOLTAGE = [
  { upToKilovolts: 1, each: 5, thd: 8 },
  { upToKilovolts: 69, each: 3, thd: 5 },
  { upToKilovolts: 161, each: 1.5, thd: 2.5 },
  { upToKilovolts: Infinity, each: 1, thd: 1.5 },
];
/** The odd orders' limits change at these orders. */
const IEEE_519_BANDS = [11, 17, 23, 35];
const IEEE_519_CURRENT = [
  { belowRatio: 20, odd: [4, 2, 1.5, 0.6, 0.3], tdd: 5 },
  { belowRatio: 50, odd: [7, 3.5, 2.5, 1, 0.5], tdd: 8 },
  { belowRatio: 100, odd: [10, 4.5, 4, 1.5, 0.7], tdd: 12 },
  { belowRatio: 1000, odd: [12, 5.5, 5, 2, 1], tdd: 15 },
  { belowRatio: Infinity, odd: [15, 7, 6, 2.5, 1.4], tdd: 20 },
];

function ieeeVoltage({ busVoltage = USUAL.busVoltage }: TableSettings): LimitTable {
  const { each, thd } = IEEE_519_VOLTAGE.filter(({ upToKilovolts }) => busVoltage <= upToKilovolts)[0];
  const limits = new Map([...byOrder(50, () => each), ['thd', thd]]);
  return {
    label: 'IEEE 519 voltage',
    quantity: 'voltage',
    basis: 'fundamental',
    limits,
    totalOrder: 50,
    standard: 'ieee519',
  };
}

function ieeeCurrent({
  shortCircuitRatio = USUAL.shortCircuitRatio,
  demandCurrent,
  edition,
}: TableSettings): LimitTable {
  const { odd, tdd } = IEEE_519_CURRENT.filter(({ belowRatio }) => shortCircuitRatio < belowRatio)[0];
  const evenShare = (order: number): number => (edition === '2014' ? 0.25 : order <= 6 ? 0.5 : 1);
  const limitOf = (order: number): number =>
    odd[IEEE_519_BANDS.filter((from) => order >= from).length] * (order % 2 ? 1 : evenShare(order));
  const limits = new Map([...byOrder(50, limitOf), ['tdd', tdd]]);
  return {
    label: `IEEE 519-${edition} current`,
    quantity: 'current',
    basis: 'demand',
    limits,
    totalOrder: 50,
    standard: 'ieee519',
    demandAmperes: demandCurrent,
  };
}

const OWN_QUANTITIES = { unset: undefined, all: undefined, voltages: 'voltage', currents: 'current' } as const;

/** 9 % up to 500 Hz and 5 % from 1 kHz, with a straight line between them on a logarithmic scale. No source confirms it. */
const signallingLimitAt = (hertz: number): number => significant(9 - 4 * clamp(Math.log2(hertz / 500), 0, 1), 2);

const en50160 = (
  label: string,
  orders: Record<number, number>,
  { signallingFrequency }: TableSettings,
): LimitTable => ({
  label,
  quantity: 'voltage',
  basis: 'fundamental',
  limits: new Map([
    ...byOrder(25, (order) => orders[order] ?? 0.5),
    ['thd', 8],
    ['unbalance', 2],
    ['voltage', 10],
    ['frequency', 1],
    ...(signallingFrequency ? [['signalling', signallingLimitAt(signallingFrequency)] as const] : []),
  ]),
  totalOrder: 40,
  standard: 'en50160',
});

const TABLES: Record<TableSettings['table'], (settings: TableSettings) => LimitTable> = {
  en50160: (settings) => en50160('EN 50160:2010', EN_50160, settings),
  'en50160-2022': (settings) => en50160('EN 50160:2022 (unconfirmed)', EN_50160_2022, settings),
  'ieee519-voltage': ieeeVoltage,
  'ieee519-current': ieeeCurrent,
  'iec61000-3-2-a': () => ({
    label: 'IEC 61000-3-2 class A',
    quantity: 'current',
    basis: 'amperes',
    limits: new Map(byOrder(40, (order) => CLASS_A_AMPERES[order] ?? (order % 2 ? 2.25 : 1.84) / order)),
    totalOrder: 40,
  }),
  custom: ({ basis, appliesTo }) => ({
    label: 'Own table',
    quantity: OWN_QUANTITIES[appliesTo],
    basis,
    limits: new Map(),
    totalOrder: 40,
  }),
};

/** How a table is named wherever the user has changed it. */
export const WITH_OWN_LIMITS = ' with your own limits';

/**
 * The chosen table with the user's own limits applied.
 * Throws if it has no limits, or has a TDD limit that it cannot use.
 */
export function tableFor(settings: TableSettings): LimitTable {
  const table = TABLES[settings.table](settings);
  const limits = new Map(table.limits);
  const text = settings.limits ?? '';
  const changes = parseLimits(text).filter(([quantity, limit]) => limit !== table.limits.get(quantity));
  for (const [quantity, limit] of changes) {
    if (limit === undefined) limits.delete(quantity);
    else limits.set(quantity, limit);
  }
  if (!limits.size) throw new Error('There is no limit to check. Fill in the setting limits, as in "5: 4, thd: 6".');
  if (limits.has('tdd') && table.basis !== 'demand')
    throw new Error('A limit for tdd needs the IEEE 519 current table.');
  if (!changes.length || !table.limits.size) return { ...table, limits };
  const quantities = new Set(changes.map(([quantity]) => quantity));
  return { ...table, label: table.label + WITH_OWN_LIMITS, limits, ownLimits: { quantities, text } };
}

/** The settings, with the installation's values where they leave one open. Own limits of both add up. */
export function withInstallation<
  Given extends Pick<TableSettings, 'limits' | 'busVoltage' | 'demandCurrent' | 'shortCircuitRatio'>,
>(settings: Given, installation: Installation = {}, isLineToLine = false): Given {
  const { nominalVoltage, wiring } = installation;
  const lineVolts = nominalVoltage && nominalVoltage * (isLineToLine ? 1 : wiring === 'split-phase' ? 2 : Math.sqrt(3));
  return {
    ...settings,
    signallingFrequency: installation.signallingFrequency,
    limits: [...new Set([installation.limits, settings.limits])].filter(Boolean).join(', ') || undefined,
    busVoltage: settings.busVoltage ?? (lineVolts && nearestStandardKilovolts(lineVolts)),
    demandCurrent: settings.demandCurrent ?? installation.demandCurrent,
    shortCircuitRatio: settings.shortCircuitRatio ?? installation.shortCircuitRatio,
  };
}
