/** A setting's name, default and bounds are declared once, as a field. Runtime, schema and editor all read it. */
import { isRecord } from './records';
import { FLAG, type Schema, TEXT, arrayOf, explain, lazyValidator } from './schema';
import { describe, messageOf, quote } from './text';

interface Look {
  readonly label: string;
  /** One sentence, for the dialog and the help panel. */
  readonly hint: string;
  readonly unit?: string;
  /** What an empty field means, if it has no default. */
  readonly empty?: string;
  /** True if the dialog puts it among the expert settings. */
  readonly expert?: boolean;
  /** The setting applies only while each setting named here has one of the listed values. */
  readonly when?: Readonly<Record<string, readonly (string | boolean)[]>>;
}

export interface Field<Value> extends Look {
  readonly kind: 'number' | 'text' | 'choice' | 'flag' | 'list';
  readonly default: Value;
  readonly schema: Schema;
  /** Value and label of each choice. */
  readonly choices?: Readonly<Record<string, string>>;
  /** Throws if the text cannot be used. */
  readonly parse?: (text: string) => unknown;
  /** For a table: the fields of each row. */
  readonly columns?: Fields;
}

export type Fields = Readonly<Record<string, Field<unknown>>>;
export type Settings<F extends Fields> = { -readonly [Name in keyof F]: F[Name]['default'] };
export type Options<F extends Fields> = Partial<Settings<F>>;

interface Bounds {
  readonly min: number;
  readonly max: number;
  readonly whole?: boolean;
}

export const numberSchema = ({ min, max, whole }: Bounds, unit?: string): Schema => ({
  type: whole ? 'integer' : 'number',
  minimum: min,
  maximum: max,
  description: `a ${whole ? 'whole ' : ''}number from ${min} to ${max}${unit ? ` ${unit}` : ''}`,
});

export function number(spec: Look & Bounds & { default: number }): Field<number>;
export function number(spec: Look & Bounds): Field<number | undefined>;
export function number(spec: Look & Bounds & { default?: number }): Field<number | undefined> {
  return { kind: 'number', default: undefined, ...spec, schema: numberSchema(spec, spec.unit) };
}

type TextSpec = Look & Pick<Field<string>, 'parse'>;
export function text(spec: TextSpec & { default: string }): Field<string>;
export function text(spec: TextSpec): Field<string | undefined>;
export function text(spec: TextSpec & { default?: string }): Field<string | undefined> {
  return { kind: 'text', default: undefined, ...spec, schema: TEXT };
}

export function choice<Value extends string>(
  spec: Look & { choices: Record<Value, string>; default: NoInfer<Value> },
): Field<Value> {
  const values = Object.keys(spec.choices);
  return { kind: 'choice', ...spec, schema: { enum: values, description: `one of ${values.join(', ')}` } };
}

export const flag = (spec: Look & { default: boolean }): Field<boolean> => ({ kind: 'flag', ...spec, schema: FLAG });

export const list = <Item>(spec: Look & { schema: Schema }): Field<Item[] | undefined> => ({
  kind: 'list',
  default: undefined,
  ...spec,
});

const MAX_TABLE_ROWS = 2000;

/** A list of rows. Each has a value for the first of `columns`, and perhaps for the others. */
export const table = <Columns extends Fields>(
  spec: Look & { columns: Columns },
): Field<Options<Columns>[] | undefined> =>
  list({
    ...spec,
    schema: {
      ...arrayOf({ type: 'object' }),
      maxItems: MAX_TABLE_ROWS,
      description: `a list of at most ${MAX_TABLE_ROWS} rows`,
    },
  });

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The number that a text spells, or NaN. Unlike `Number`, it takes neither "" nor "0x10". */
export const parseDecimal = (text: string): number => (DECIMAL.test(text) ? Number(text) : NaN);

/** Converts a raw value to the field's type. The editor and environment variables deliver everything as text. */
function coerce({ kind, default: fallback }: Field<unknown>, raw: unknown): unknown {
  const value = typeof raw === 'string' ? raw.trim() : raw;
  if (value === undefined || value === null || value === '') return fallback;
  if (kind === 'number' && typeof value === 'string' && DECIMAL.test(value)) return Number(value);
  if (kind === 'flag' && (value === 'true' || value === 'false')) return value === 'true';
  if (kind === 'text' && Array.isArray(value) && value.every((item) => typeof item !== 'object'))
    return value.join(',');
  if ((kind === 'text' || kind === 'choice') && typeof value === 'number') return String(value);
  return value;
}

const validators = new WeakMap<Field<unknown>, ReturnType<typeof lazyValidator>>();

/** One setting's value, or its default if `raw` is empty. Throws if the value is invalid. */
export function readField<Value>(name: string, field: Field<Value>, raw: unknown): Value {
  const value = coerce(field, raw);
  if (value === field.default) return field.default;
  const firstError = validators.get(field) ?? lazyValidator(field.schema);
  validators.set(field, firstError);
  const error = firstError(value);
  if (error) throw new Error(`The setting ${explain(name, error)}`);
  try {
    if (typeof value === 'string') field.parse?.(value);
    if (field.columns) return (value as object[]).map((row, i) => readRow(field.columns ?? {}, row, i)) as Value;
  } catch (cause) {
    throw new Error(`The setting ${name} cannot be used. ${messageOf(cause)}`, { cause });
  }
  return value as Value;
}

/**
 * Reads the fields from an object that may hold other keys too, such as a node's configuration. Throws for a bad value.
 */
export function pickSettings<F extends Fields>(fields: F, source: object): Settings<F> {
  const raw = source as Record<string, unknown>;
  const entries = Object.entries(fields).map(([name, field]) => [name, readField(name, field, raw[name])]);
  return Object.fromEntries(entries) as Settings<F>;
}

/** Reads the options of a library call. Throws unless they are an object with known names and valid values. */
export function readOptions<F extends Fields>(fields: F, options: unknown): Settings<F> {
  if (!isRecord(options)) throw new Error(`The settings must be an object, but are ${describe(options)}.`);
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(fields, name));
  if (unknown !== undefined)
    throw new Error(`There is no setting ${quote(unknown)}. Use ${Object.keys(fields).join(', ')}.`);
  return pickSettings(fields, options);
}

/** The cells of a table's row that are filled in. Throws for a faulty row, and names it. */
export function readRow<Columns extends Fields>(columns: Columns, row: object, index: number): Options<Columns> {
  const cells = Object.entries(row).filter(([, cell]) => cell !== undefined && cell !== null && cell !== '');
  const [key] = Object.keys(columns);
  const name = cells.find(([column]) => column === key)?.[1] as unknown;
  try {
    if (name === undefined) throw new Error(`It has no ${key}.`);
    const values = readOptions(columns, Object.fromEntries(cells));
    return Object.fromEntries(cells.map(([column]) => [column, values[column]])) as Options<Columns>;
  } catch (cause) {
    throw new Error(`Row ${index + 1}${name === undefined ? '' : ` (${describe(name)})`}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** A setting's name on the command line: "sampleRate" is "sample-rate". */
export const flagOf = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
