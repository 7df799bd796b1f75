/** The page's two ways of getting data: the live feed, and questions. */
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Snapshot } from '../snapshot';
import { parametersOf } from './place';

const POLL_MS = 500;
const PACE_MS = 3000;
/** After this long without a snapshot, nothing counts as live. */
const LOST_MS = 3000;
const VIEWER = Math.random().toString(36).slice(2);
/** The view's own refusals come with a sentence, so these are those of a proxy on the way. */
const PROXY_FAULTS: Record<number, string | undefined> = {
  413: 'A proxy between this browser and Node-RED refuses an upload of this size. Raise its limit, which in nginx is client_max_body_size, or use the command msogi-analyse.',
  502: 'A proxy between this browser and Node-RED cannot reach Node-RED.',
  504: 'A proxy between this browser and Node-RED did not wait for the answer. Raise its time limit, which in nginx is proxy_read_timeout.',
};

export const urlOf = (route: string, values: Record<string, string | number | undefined>): string =>
  `api/${route}?${parametersOf(values)}`;

/** Rejects with the server's own sentence. */
export async function request<Answer>(url: string, options?: RequestInit): Promise<Answer> {
  const response = await fetch(new URL(url, location.origin + location.pathname), options).catch((cause: unknown) => {
    throw new Error('Node-RED does not answer.', { cause });
  });
  const body = (await response.json().catch(() => undefined)) as { error?: string } | undefined;
  if (!response.ok || !body)
    throw new Error(
      body?.error ?? PROXY_FAULTS[response.status] ?? `Node-RED answered with status ${response.status}.`,
    );
  return body as Answer;
}

/**
 * The newest snapshot, or the reason why there is none. A hidden tab does not ask.
 * The page asks for each one, since an event stream would hold one of the six connections that a browser has to Node-RED.
 */
export function useFeed(stream: string | undefined): Snapshot | Error | undefined {
  const [snapshot, setSnapshot] = useState<Snapshot | Error>();
  useEffect(() => {
    let isActive = true;
    let isAsking = false;
    async function poll(): Promise<void> {
      if (document.hidden)
        return setSnapshot((old) => (old && 'meters' in old ? { ...old, meters: [], detail: undefined } : old));
      if (isAsking) return;
      isAsking = true;
      const url = urlOf('snapshot', { stream, viewer: VIEWER });
      const newest = await request<Snapshot>(url, { signal: AbortSignal.timeout(LOST_MS) }).catch(
        (error: Error) => error,
      );
      isAsking = false;
      if (isActive) setSnapshot(newest);
    }
    const ask = (): void => void poll();
    const timer = setInterval(ask, POLL_MS);
    document.addEventListener('visibilitychange', ask);
    ask();
    return () => {
      isActive = false;
      clearInterval(timer);
      document.removeEventListener('visibilitychange', ask);
    };
  }, [stream]);
  return snapshot;
}

/** One after the other, as the history answers them, so that they hold one connection. */
async function requestAll<Answer>(urls: readonly string[], signal: AbortSignal): Promise<Answer[]> {
  const answers = [];
  for (const url of urls) answers.push(await request<Answer>(url, { signal }));
  return answers;
}

export interface Asked<Answer> {
  readonly answers?: Answer[];
  readonly error?: string;
}

/** The answers to `urls`. They are asked again when `version` changes, and meanwhile the old ones stay. */
export function useAnswers<Answer>(urls: readonly string[], version?: unknown, subject = urls.join()): Asked<Answer> {
  const [asked, setAsked] = useState<Asked<Answer> & { subject?: string }>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    requestAll<Answer>(urls, signal).then(
      (answers) => signal.aborted || setAsked({ answers, subject }),
      (error: Error) => signal.aborted || setAsked({ error: error.message, subject }),
    );
    return () => controller.abort();
  }, [urls.join(), version]);
  return asked.subject === subject ? asked : {};
}

/** Follows `value`, but changes at most every few seconds, so that a flood of changes asks few questions. */
export function usePaced<Value>(value: Value): Value {
  const [paced, setPaced] = useState(value);
  const newest = useRef(value);
  newest.current = value;
  useEffect(() => {
    const timer = setInterval(() => setPaced(() => newest.current), PACE_MS);
    return () => clearInterval(timer);
  }, []);
  return paced;
}
