export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);
export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;
export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Rounds to `digits` significant digits. */
export const significant = (value: number, digits: number): number => Number(value.toPrecision(digits));

/**
 * For `JSON.stringify`. Seven digits are more than any meter has, and halve the size. A large number outside a list may
 * be a time or an energy register, so it stays as it is.
 */
export function withSevenDigits(this: unknown, _key: string, value: unknown): unknown {
  if (typeof value !== 'number' || Number.isInteger(value)) return value;
  return Math.abs(value) < 1e4 || Array.isArray(this) ? significant(value, 7) : value;
}
