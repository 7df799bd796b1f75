/** What a viewer has chosen. It lives in the URL, so that each viewer has their own, and can bookmark it. */
import { useEffect, useState } from 'preact/hooks';

export type Choices = Record<string, string | undefined>;

export interface Place {
  readonly page: string;
  readonly choices: Choices;
}

export const parametersOf = (values: Record<string, string | number | undefined>): string =>
  new URLSearchParams(
    Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  ).toString();

function current(): Place {
  const [page, ...rest] = location.hash.slice(1).split('?');
  return { page: page || 'meters', choices: Object.fromEntries(new URLSearchParams(rest.join('?'))) };
}

/** The link to the present place with some choices changed. `undefined` removes one. */
export function linkTo(changes: Choices, page = current().page): string {
  return `#${page}?${parametersOf({ ...current().choices, ...changes })}`;
}

export const choose = (changes: Choices): void => void (location.hash = linkTo(changes));

export function usePlace(): Place {
  const [place, setPlace] = useState(current);
  useEffect(() => {
    const follow = (): void => setPlace(current());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return place;
}

const TYPING_PAUSE_MS = 700;
let typingTimer: ReturnType<typeof setTimeout> | undefined;

/** Applies what a viewer types once they pause, so that they need not leave the field. With `isDone`, it does so at once. */
export function afterTyping(apply: () => unknown, isDone = false): void {
  clearTimeout(typingTimer);
  if (isDone) apply();
  else typingTimer = setTimeout(apply, TYPING_PAUSE_MS);
}
