import { MAX_PLACES, type ReadingQuantity, type SpectrumName } from '../../core/reading';
import { MAX_ORDERS, MAX_SAMPLE_MAGNITUDE } from '../../core/size-limits';
import { Memo } from '../../dsp/tools/memo';
import { numberOf } from '../wire/packet';

/** The names that meters give their values. One table serves JSON keys, topics and OBIS codes. */

/** One value of a message. */
export interface Value {
  readonly quantity: ReadingQuantity | SpectrumName;
  readonly value: number | Record<string, number>;
  /** The phase or circuit, from 0. It is left out if the name gives none. */
  readonly place?: number | 'total';
  readonly tariff?: number;
}

export interface Meaning extends Omit<Value, 'value'> {
  /** To SI units, and Wh. */
  readonly scale?: number;
  /** Of a spectrum's first entry. */
  readonly firstOrder?: number;
}

type Row = readonly [pattern: string, quantity: Meaning['quantity'], more?: Omit<Meaning, 'quantity'>];

const KILO = { scale: 1000 };
const TOTAL = { place: 'total' } as const;
const compiled = (rows: readonly Row[]) =>
  rows.map(([pattern, quantity, more]) => ({ pattern: new RegExp(`^(${pattern})$`), meaning: { quantity, ...more } }));

/** In lower case, with no separators and no phase. */
const NAMES = compiled([
  ['(ac|phase)?voltage|volts?|spannung|[uv]rms', 'voltage'],
  ['(ac|phasepower)?current|amps?|amperage|curr|strom|irms', 'current'],
  ['(active|act|real|a)?power|poweractive|watts?|p', 'active'],
  ['total(active|act)?power|power(curr?|total|sum)|curr?w|wattsum(me)?', 'active', TOTAL],
  ['importpower|importactive', 'active'],
  ['exportpower|exportactivepower|po', 'activeExported'],
  ['(electricity|phase)currentlydelivered|powerdelivered', 'active', KILO],
  ['(electricity|phase)currentlyreturned|powerreturned', 'activeExported', KILO],
  ['reactivepower|powerreactive|q', 'reactive'],
  ['qo', 'reactiveExported'],
  ['(apparent|aprt)power|powerapparent', 'apparent'],
  ['pf|(power)?factor', 'powerFactor'],
  ['(ac)?freq(uency)?', 'frequency'],
  ['totalactenergy|aenergy', 'energy'],
  ['totalactretenergy|retaenergy', 'energyExported'],
  ['totalact|wpos', 'energy', TOTAL],
  ['totalactret|wneg', 'energyExported', TOTAL],
  ['import|energyforward|importactiveaccumulated', 'energy', KILO],
  ['export|energyreverse|exportactiveaccumulated|energyproduced|producedenergy', 'energyExported', KILO],
  ['totalin|tpi|ein', 'energy', { ...KILO, ...TOTAL }],
  ['totalout|tpo|eout', 'energyExported', { ...KILO, ...TOTAL }],
  ['(u|v|voltage)?thd[uv]?', 'voltageThd'],
  ['(i|current)thd|thdi', 'currentThd'],
  ['uhrms', 'voltageHarmonics', { firstOrder: 0 }],
  ['ihrms', 'currentHarmonics', { firstOrder: 0 }],
  ['voltagesagcount', 'sags'],
  ['voltageswellcount', 'swells'],
  ['powerfailurecount', 'failures', TOTAL],
]);
/** These count only with a phase's number. */
const LETTERS = compiled([
  ['[uv]', 'voltage'],
  ['i', 'current'],
  ['e', 'energy'],
  ['f', 'frequency'],
]);

/** Names whose meaning or unit depends on the make. They come first. */
const DIALECTS = {
  tasmota: compiled([
    ['total|importactive', 'energy', KILO],
    ['exportactive', 'energyExported', KILO],
  ]),
  zigbee: compiled([['energy', 'energy', KILO]]),
  shellyMeter: compiled([
    ['total', 'energy'],
    ['totalreturned', 'energyExported'],
  ]),
  shellyRelay: compiled([['energy', 'energy', { scale: 1 / 60 }]]),
  amsleser: compiled([
    ['p|importactive', 'active', TOTAL],
    ['po|exportactive', 'activeExported', TOTAL],
    ['q', 'reactive', TOTAL],
    ['qo', 'reactiveExported', TOTAL],
  ]),
};
export type Dialect = keyof typeof DIALECTS;

/** By the first number of an OBIS code that ends in 7.0, less 20 for each phase. */
const OBIS_LIVE: Record<number, ReadingQuantity | undefined> = {
  1: 'active',
  2: 'activeExported',
  3: 'reactive',
  4: 'reactiveExported',
  11: 'current',
  12: 'voltage',
  14: 'frequency',
  16: 'active',
};

/** Of a code such as 32.7.0. A counter of energy is in kWh. */
export function obisMeaning(code: string): Meaning | undefined {
  const [group, kind, last] = code.split(/[._]/).map(Number);
  const place = group > 20 ? Math.floor((group - 1) / 20) - 1 : 'total';
  const base = ((group - 1) % 20) + 1;
  if (group === 96) return kind === 7 && last === 21 ? { quantity: 'failures', place: 'total' } : undefined;
  if (kind === 8 && group <= 2)
    return { quantity: group === 1 ? 'energy' : 'energyExported', ...KILO, ...(last ? { tariff: last - 1 } : TOTAL) };
  const quantity =
    kind === 7 ? OBIS_LIVE[base] : base === 12 ? ({ 32: 'sags', 36: 'swells' } as const)[kind] : undefined;
  return quantity && !last && group < 80
    ? { quantity, place: quantity === 'frequency' ? undefined : place }
    : undefined;
}

/** A phase as a word of its own: "a", "l2", "p3" or "phase_b". Or a number at a word's end, as in "power4" and "u1_rms". */
const PHASE_MARKS = [
  /(?:^|_)(?:phase_?|channel_)?([abc])(?=_|$)/,
  /(?:^|_)(?:l|phase_?)([1-3])(?=_|$)/,
  /_p([1-3])$/,
  /(?<=^[ui])([1-3])(?=_)/,
  /_?l?([1-9]\d?)$/,
];
const TARIFF = /^(?:electricity|energy)_(delivered|returned)_(?:tariff)?([1-4])$/;
/** A voltage with such a number lies between two phases. */
const PHASE_PAIR = /^[1-3]{2}$/;
/** What is no present value of the mains. */
const OTHER = /batter|(^|_)(dc|pv\d?|tx|wifi|vcc|cell\d*|max|min|avg|peak|target|limit|demand|n|neutral)(_|$)/;

function readName(name: string, dialect: Dialect | undefined): Meaning | undefined {
  if (/^\d+[._]\d+[._]\d+$/.test(name)) return obisMeaning(name);
  const [, direction, tariff] = TARIFF.exec(name) ?? [];
  if (tariff)
    return { quantity: direction === 'delivered' ? 'energy' : 'energyExported', ...KILO, tariff: Number(tariff) - 1 };
  const mark = PHASE_MARKS.map((pattern) => pattern.exec(name)).find(Boolean);
  const word = (mark ? name.slice(0, mark.index) + name.slice(mark.index + mark[0].length) : name).replaceAll('_', '');
  const rows = [...(dialect ? DIALECTS[dialect] : []), ...NAMES, ...(Number(mark?.[1]) ? LETTERS : [])];
  const meaning = rows.find(({ pattern }) => pattern.test(word))?.meaning;
  if (meaning?.quantity.startsWith('voltage') && PHASE_PAIR.test(mark?.[1] ?? '')) return undefined;
  return meaning && mark
    ? { ...meaning, place: Number(mark[1]) ? Number(mark[1]) - 1 : 'abc'.indexOf(mark[1]) }
    : meaning;
}

const MAX_CACHED_NAMES = 2000;
const meanings = new Memo<string, Meaning | null>(MAX_CACHED_NAMES);
const plain = (name: string): string => name.slice(-100).toLowerCase().replace(/[-/ ]/g, '_');

export const meaningOf = (name: string, dialect?: Dialect): Meaning | undefined =>
  meanings.get(`${dialect} ${name.slice(-100)}`, () => readName(plain(name), dialect) ?? null) ?? undefined;

/** For a name that its owner has chosen, such as "garage_power": the longest ending that is known, and what comes before. */
export function meaningOfEnding(name: string, dialect?: Dialect): (Meaning & { prefix: string }) | undefined {
  const words = plain(name).split('_');
  for (let first = 0; first < words.length && !OTHER.test(plain(name)); first++) {
    const meaning = meaningOf(words.slice(first).join('_'), dialect);
    if (meaning) return { ...meaning, prefix: words.slice(0, first).join('_') };
  }
  return undefined;
}

/** A spectrum that has its fundamental may be in any unit. Otherwise it is in %. */
function spectrumOf(levels: readonly number[], firstOrder: number): Record<string, number> {
  const scale = 100 / (levels[1 - firstOrder] || 100);
  return Object.fromEntries(
    levels
      .slice(0, MAX_ORDERS - 1)
      .flatMap((level, i) => (i + firstOrder > 1 && Number.isFinite(level) ? [[i + firstOrder, scale * level]] : [])),
  );
}

/** The values in a field, which may be a number or a list with one for each phase. */
export function valuesOf({ quantity, place, tariff, scale = 1, firstOrder = 1 }: Meaning, field: unknown): Value[] {
  const numbers = (Array.isArray(field) ? field : [field]).map((item) => scale * numberOf(item));
  if (quantity === 'voltageHarmonics' || quantity === 'currentHarmonics') {
    const value = spectrumOf(numbers, firstOrder);
    return Object.keys(value).length ? [{ quantity, place, value }] : [];
  }
  return numbers.slice(0, MAX_PLACES).flatMap((number, i) => {
    const value = quantity === 'powerFactor' && Math.abs(number) > 1 ? number / 100 : number;
    const isListed = Array.isArray(field) && numbers.length > 1;
    return Math.abs(value) < MAX_SAMPLE_MAGNITUDE
      ? { quantity, value, tariff, place: isListed ? i + (typeof place === 'number' ? place : 0) : place }
      : [];
  });
}
