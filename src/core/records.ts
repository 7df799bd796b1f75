/** Plain objects that are keyed by users' names. */

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

/** Looks up an own property only, so that a user's name such as "constructor" finds nothing inherited. */
export const getOwn = <T>(record: Readonly<Record<string, T>> | undefined, name: string): T | undefined =>
  record && Object.hasOwn(record, name) ? record[name] : undefined;

/** A record with users' names as its keys. Unlike assignment, this keeps "__proto__" as a name. */
export function byName<T>(names: readonly string[], valueOf: (index: number) => T): Record<string, T> {
  if (names.includes('__proto__')) return Object.fromEntries(names.map((name, index) => [name, valueOf(index)]));
  const record: Record<string, T> = {};
  for (let index = 0; index < names.length; index++) record[names[index]] = valueOf(index);
  return record;
}
