/** The setting that says where the values lie in any other JSON. */
import { MAX_PLACES, READING_QUANTITIES, SPECTRA } from '../../core/reading';
import { byName, getOwn } from '../../core/records';
import { type Options, choice, number, text } from '../../core/settings';
import { MAX_ORDERS } from '../../core/size-limits';
import { type Value, valuesOf } from './names';

const NAMES = [...Object.keys(READING_QUANTITIES), ...SPECTRA] as Value['quantity'][];

export const FIELD_COLUMNS = {
  path: text({ label: 'Path', hint: 'As in d.ULN[0]. For a number alone, the end of its topic.' }),
  quantity: choice<Value['quantity']>({
    label: 'Quantity',
    default: 'voltage',
    choices: byName(NAMES, (i): string => NAMES[i]),
    hint: '',
  }),
  phase: number({ label: 'Phase', min: 1, max: MAX_PLACES, whole: true, hint: '' }),
  scale: number({ label: 'Scale', min: -1e12, max: 1e12, hint: 'To V, A, W, Wh or %.' }),
  firstOrder: number({ label: 'First order', min: 0, max: MAX_ORDERS, whole: true, hint: 'Of a list of harmonics.' }),
};

export type FieldRow = Options<typeof FIELD_COLUMNS>;

/** A key may have dots or brackets of its own. */
function at(json: unknown, path: string): unknown {
  if (typeof json !== 'object' || json === null) return undefined;
  const field = (key: string): unknown => getOwn(json as Record<string, unknown>, key);
  if (field(path) !== undefined) return field(path);
  const [, key, rest] = /^\[?([^.[\]]+)\]?\.?(.*)$/.exec(path) ?? [];
  return key === undefined || !rest ? field(key) : at(field(key), rest);
}

export const mappedValues = (content: unknown, topic: string, rows: readonly FieldRow[]): Value[] =>
  rows.flatMap(({ path = '', quantity = FIELD_COLUMNS.quantity.default, phase, scale, firstOrder }) => {
    const field =
      typeof content === 'object' ? at(content, path) : `/${topic}`.endsWith(`/${path}`) ? content : undefined;
    return valuesOf({ quantity, scale, firstOrder, place: phase && phase - 1 }, field);
  });
