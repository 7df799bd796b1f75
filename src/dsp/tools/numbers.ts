export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);
export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;
export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Rounds to `digits` significant digits. */
export const significant = (value: number, digits: number): number => Number(value.toPrecision(digits));

/** For `JSON.stringify`. Seven digits are more than any meter has, and halve the size. Whole numbers and times stay as they are. */
export const withSevenDigits = (_key: string, value: unknown): unknown =>
  typeof value === 'number' && Math.abs(value) < 1e4 && !Number.isInteger(value) ? significant(value, 7) : value;
