/** What every answer of the view has in common. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf } from '../core/text';

/** An error that a viewer should read, with its HTTP status. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const HEADERS = {
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'",
};

export function respond(
  response: ServerResponse,
  type: string,
  body: string | Buffer,
  headers: Record<string, string> = {},
  status = 200,
): void {
  response
    .writeHead(status, {
      ...HEADERS,
      'Content-Type': `${type}; charset=utf-8`,
      'Content-Length': Buffer.byteLength(body),
      ...headers,
    })
    .end(body);
}

export const respondJson = (response: ServerResponse, value: unknown, status = 200): void =>
  respond(response, 'application/json', JSON.stringify(value), {}, status);

/** A file's name without its extension. The parts may be any text. */
export const fileStem = (parts: readonly string[]): string =>
  parts
    .filter(Boolean)
    .join('_')
    .replace(/[^\w-]+/g, '-')
    .slice(0, 120);

export const fileDate = (timeMs: number): string => `${new Date(timeMs).toISOString().slice(0, 19)}Z`;

export function respondFile(
  response: ServerResponse,
  type: string,
  body: string,
  parts: readonly string[],
  extension: string,
): void {
  respond(response, type, body, { 'Content-Disposition': `attachment; filename="${fileStem(parts)}.${extension}"` });
}

export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly parameters: URLSearchParams;
  /** Aborted when the connection closes. */
  readonly gone: AbortSignal;
}

export interface Route {
  readonly method: 'get' | 'post';
  readonly path: string;
  readonly handle: (request: IncomingMessage, response: ServerResponse) => void;
}

/** What `serve` throws becomes the answer `{ error }`. */
export function routeOf(
  method: Route['method'],
  path: string,
  serve: (exchange: Exchange) => void | Promise<void>,
): Route {
  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // The asker may have left while a middleware held the request. No `close` would then come.
    if (response.closed) return;
    const gone = new AbortController();
    response.on('close', () => gone.abort());
    const parameters = new URLSearchParams(/\?(.*)/s.exec(request.url ?? '')?.[1]);
    try {
      await serve({ request, response, parameters, gone: gone.signal });
    } catch (error) {
      if (response.headersSent) response.destroy();
      else respondJson(response, { error: messageOf(error) }, error instanceof Refusal ? error.status : 500);
    }
  }
  return { method, path, handle: (request, response) => void handle(request, response) };
}
