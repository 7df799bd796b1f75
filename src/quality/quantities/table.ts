import type { FlickerChannel } from '../flicker/flicker';
import type { Energy } from '../metrics/energy';
import type { AnyChannel, AnyMetrics, AnyPower } from '../metrics/metrics';
import type { Averaging } from './average';

/** Every quantity, once. The sinks, the history, the page and the reports all read this table. */

export interface Quantity<Source = never> {
  /** Its name in queries, topics, columns and the history file. */
  readonly name: string;
  readonly label: string;
  /** If it is left out, the unit is the channel's, or for the stream that of its first voltage. */
  readonly unit?: string;
  /** `null` where it is not defined, and `undefined` where it is not measured. */
  readonly read: (source: Source) => number | null | undefined;
  readonly averaging: Averaging;
  /** It is a ratio to the fundamental, so a window counts by the fundamental's square, and idle time swamps nothing. */
  readonly relative?: boolean;
  /** It comes straight from the samples, so it is true in a flagged window too. */
  readonly holdsWhenFlagged?: boolean;
  /** The significant digits that the history stores. If they are left out, it is not stored. */
  readonly storedDigits?: number;
  /** The decimals to show, if not 2. */
  readonly decimals?: number;
  /** The sinks send it. Home Assistant enables the main ones by default. */
  readonly published?: 'main' | 'extra';
  /** A plain gloss. The live page and the reports show each quantity of power, and of the stream, that has one. */
  readonly meaning?: string;
}

const LEVEL = { averaging: 'rms', holdsWhenFlagged: true, storedDigits: 5 } as const;
const DISTORTION = { unit: '%', averaging: 'rms', relative: true, storedDigits: 4 } as const;
const UNBALANCE = { unit: '%', averaging: 'rms', storedDigits: 4 } as const;
const POWER = { averaging: 'mean', storedDigits: 4, decimals: 0 } as const;
const FACTOR = { unit: '', averaging: 'mean', storedDigits: 3, decimals: 3 } as const;
const REGISTER = { averaging: 'sum', holdsWhenFlagged: true, storedDigits: 7, decimals: 0 } as const;
const COUNT = { ...REGISTER, unit: '' } as const;
const FLICKER = { unit: '', averaging: 'cubic', storedDigits: 4 } as const;

/** The rows of one source. A row with no `read` is the source's field of the same name. */
const rowsOf = <Source>(
  rows: readonly (Omit<Quantity, 'read'> & (Pick<Quantity<Source>, 'read'> | { name: keyof Source }))[],
): readonly Quantity<Source>[] =>
  rows.map((row) => ({ read: (source) => source[row.name as keyof Source] as number | undefined, ...row }));

export const CHANNEL_QUANTITIES = rowsOf<AnyChannel>([
  { name: 'rms', label: 'RMS', ...LEVEL, published: 'main' },
  { name: 'fundamental', label: 'fundamental', averaging: 'rms', storedDigits: 5, published: 'extra' },
  { name: 'thd', label: 'THD', ...DISTORTION, published: 'main' },
  { name: 'thds', label: 'THD of subgroups', ...DISTORTION, published: 'extra' },
  {
    name: 'toneFrequency',
    label: 'tone frequency',
    unit: 'Hz',
    averaging: 'mean',
    published: 'extra',
    read: ({ tone }) => tone && tone.frequency,
  },
  { name: 'toneRms', label: 'tone', averaging: 'rms', published: 'extra', read: ({ tone }) => tone && tone.rms },
  { name: 'signalling', label: 'mains signalling', averaging: 'rms', storedDigits: 4, published: 'extra' },
  { name: 'sentThd', label: 'THD as sent', ...DISTORTION },
  { name: 'dc', label: 'DC', averaging: 'mean', storedDigits: 2 },
  { name: 'crestFactor', label: 'crest factor', unit: '', averaging: 'mean', storedDigits: 3 },
  { name: 'kFactor', label: 'K-factor', unit: '', averaging: 'mean', relative: true, storedDigits: 3 },
]);

export const STREAM_QUANTITIES = rowsOf<Partial<AnyMetrics>>([
  {
    name: 'frequency',
    label: 'frequency',
    unit: 'Hz',
    averaging: 'mean',
    storedDigits: 6,
    decimals: 3,
    published: 'main',
  },
  {
    name: 'rocof',
    label: 'rate of change of frequency',
    unit: 'Hz/s',
    averaging: 'mean',
    storedDigits: 2,
    published: 'extra',
  },
  {
    name: 'unbalance',
    label: 'voltage unbalance',
    ...UNBALANCE,
    published: 'extra',
    meaning: 'negative over positive sequence',
    read: ({ sequences }) => sequences?.voltage?.unbalance,
  },
  {
    name: 'zeroUnbalance',
    label: 'zero-sequence unbalance',
    ...UNBALANCE,
    published: 'extra',
    meaning: 'zero over positive sequence',
    read: ({ sequences }) => sequences?.voltage?.zeroUnbalance,
  },
  {
    name: 'currentUnbalance',
    label: 'current unbalance',
    ...UNBALANCE,
    read: ({ sequences }) => sequences?.current?.unbalance,
  },
  { name: 'readings', label: 'readings', ...COUNT },
  { name: 'sags', label: 'sags that the meter counted', ...COUNT },
  { name: 'swells', label: 'swells that the meter counted', ...COUNT },
  { name: 'failures', label: 'power failures that the meter counted', ...COUNT },
  ...['12', '23', '31'].map((pair, i) => ({
    name: `line${pair}`,
    label: `line voltage ${pair}`,
    ...LEVEL,
    published: 'extra' as const,
    read: ({ lineVoltages }: Pick<AnyMetrics, 'lineVoltages'>) => lineVoltages?.[i],
  })),
]);

/** Of the total, and of each phase. A phase's power is filed under its current. */
export const POWER_QUANTITIES = rowsOf<AnyPower>([
  {
    name: 'active',
    label: 'active power',
    unit: 'W',
    ...POWER,
    holdsWhenFlagged: true,
    storedDigits: 5,
    published: 'main',
    meaning: 'does the work; negative is export',
  },
  {
    name: 'reactive',
    label: 'reactive power',
    unit: 'var',
    ...POWER,
    published: 'extra',
    meaning: 'positive when the current lags',
  },
  { name: 'distortion', label: 'distortion power', unit: 'VA', averaging: 'mean', meaning: 'due to the harmonics' },
  {
    name: 'apparent',
    label: 'apparent power',
    unit: 'VA',
    ...POWER,
    holdsWhenFlagged: true,
    published: 'extra',
    meaning: 'voltage times current',
  },
  {
    name: 'powerFactor',
    label: 'power factor',
    ...FACTOR,
    holdsWhenFlagged: true,
    decimals: 2,
    published: 'extra',
    meaning: 'active over apparent',
  },
  { name: 'displacementFactor', label: 'displacement factor', ...FACTOR, meaning: 'cos φ of the fundamental' },
]);

export const ENERGY_QUANTITIES = rowsOf<Energy>([
  { name: 'imported', label: 'energy imported', unit: 'Wh', ...REGISTER, published: 'main' },
  { name: 'exported', label: 'energy exported', unit: 'Wh', ...REGISTER, published: 'main' },
  { name: 'reactiveImported', label: 'reactive energy imported', unit: 'varh', ...REGISTER, published: 'extra' },
  { name: 'reactiveExported', label: 'reactive energy exported', unit: 'varh', ...REGISTER, published: 'extra' },
]);

export const FLICKER_QUANTITIES = rowsOf<FlickerChannel>([
  { name: 'pst', label: 'flicker Pst', ...FLICKER, published: 'main' },
  { name: 'plt', label: 'flicker Plt', ...FLICKER, published: 'main' },
  { name: 'pinstMax', label: 'highest Pinst', ...FLICKER, published: 'extra' },
  { name: 'pinst', label: 'flicker Pinst', unit: '', averaging: 'mean', published: 'extra' },
]);

export const QUANTITIES: readonly Quantity[] = [
  ...CHANNEL_QUANTITIES,
  ...STREAM_QUANTITIES,
  ...POWER_QUANTITIES,
  ...ENERGY_QUANTITIES,
  ...FLICKER_QUANTITIES,
];
const BY_NAME = new Map(QUANTITIES.map((quantity) => [quantity.name, quantity]));

/** What holds for every order, in % of the fundamental. */
export const ORDER: Omit<Quantity, 'name' | 'label' | 'read'> = DISTORTION;
const ORDER_LABELS = { h: 'harmonic', sg: 'subgroup', ih: 'interharmonics above' };

/** "h5" is a harmonic, "sg5" its subgroup, and "ih5" the interharmonics between it and the next. */
export function parseOrderName(name: string): { kind: keyof typeof ORDER_LABELS; order: number } | undefined {
  const match = /^(h|sg|ih)(\d+(?:\.\d+)?)$/.exec(name);
  return match ? { kind: match[1] as keyof typeof ORDER_LABELS, order: Number(match[2]) } : undefined;
}

/** A row of the table, or an order. */
export function findQuantity(name: string): Omit<Quantity, 'read'> | undefined {
  const known = BY_NAME.get(name);
  const named = known ? undefined : parseOrderName(name);
  return named ? { ...ORDER, name, label: `${ORDER_LABELS[named.kind]} ${named.order}` } : known;
}

export const isStored = ({ storedDigits }: Quantity): boolean => storedDigits !== undefined;
export const isPublished = ({ published }: Quantity): boolean => published !== undefined;
export const quantityNames = (quantities: readonly Quantity[]): string[] => quantities.map(({ name }) => name);
