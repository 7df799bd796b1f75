/**
 * As `{ ...base, ...fields }`. Where a spread is followed by a new key, V8 gives each result a shape of its own, which
 * takes twenty times as long and slows all code that reads it.
 */
export const withFields = <Base extends object, Fields extends object>(base: Base, fields: Fields): Base & Fields =>
  // Parsed JSON can have this key, which an assignment would take for the prototype.
  Object.hasOwn(base, '__proto__') ? { ...base, ...fields } : Object.assign({}, base, fields);

const isPlain = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** Whether it is a plain object with no object in it. */
export const isFlat = (value: unknown): boolean =>
  isPlain(value) && Object.values(value).every((field) => typeof field !== 'object' || field === null);

/** Twins on purpose. A spread is fast only where it meets few shapes, and one copier for all rows cost a flow 3 %. */
const copyOrder = (row: object): object => ({ ...row });
const copyRow = (row: object): object => ({ ...row });

/**
 * A deep copy of one of our results, many times faster than a general one. It relies on the items of a list being of
 * one kind. `copyOther` copies what is not plain JSON.
 */
export function copyOf<Value>(value: Value, copyOther: (value: unknown) => unknown = structuredClone): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    // Lists of samples are not indexed here: see samples.ts.
    if (typeof value.at(0) === 'number') return value.slice() as Value;
    if (isFlat(value[0])) return value.map('order' in value[0] ? copyOrder : copyRow) as Value;
    return value.map((item: unknown) => copyOf(item, copyOther)) as Value;
  }
  if (!isPlain(value)) return copyOther(value) as Value;
  const copy = { ...value } as Record<string, unknown>;
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key], copyOther);
  return copy as Value;
}
