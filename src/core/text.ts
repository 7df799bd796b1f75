/** Helpers for the messages that users read. */
import { isRecord } from './records';

const PREVIEW_CHARACTERS = 80;

export const shorten = (text: string, length = PREVIEW_CHARACTERS): string =>
  text.length > length ? `${text.slice(0, length)}…` : text;

export const quote = (text: string): string => JSON.stringify(shorten(text));

/** Up to eight names, in quotes. */
export const listOf = (names: readonly string[]): string =>
  names.slice(0, 8).map(quote).join(', ') + (names.length > 8 ? ` and ${names.length - 8} more` : '');

/** Says what a value is, in a few words however large it may be. */
export function describe(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return value.length ? `a list of ${value.length}` : 'an empty list';
  if (ArrayBuffer.isView(value)) return `${value.byteLength} bytes of binary data`;
  if (isRecord(value))
    return Object.keys(value).length ? `an object with ${listOf(Object.keys(value))}` : 'an empty object';
  return typeof value === 'number' || typeof value === 'boolean' || value === null
    ? String(value)
    : `a ${typeof value}`;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** "a, b" as ["a", "b"]. */
export const splitList = (text: string | undefined): string[] =>
  (text ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The sentences among them. The others are conditions that did not hold. */
export const sentencesOf = (items: readonly unknown[]): string[] =>
  items.filter((item): item is string => typeof item === 'string' && item !== '');
