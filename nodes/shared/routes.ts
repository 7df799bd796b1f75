/** Serves routes as `http in` does: under `httpNodeRoot`, and behind `httpNodeAuth`, `httpNodeMiddleware` and `httpNodeCors`. */
import type { CorsOptions } from 'cors';
import type { ErrorRequestHandler, RequestHandler } from 'express';
import type { NodeAPI } from 'node-red';
import type { Route } from '../../src/view/http';
import { cookieParser, cors } from './middleware';

interface Router {
  stack: { route?: unknown }[];
}

interface HttpSettings {
  readonly httpNodeRoot?: unknown;
  readonly httpNodeMiddleware?: RequestHandler | RequestHandler[];
  readonly httpNodeCors?: CorsOptions;
}

const taken = new Set<string>();

/**
 * Express also matches a path in other letter case, or with another slash at its end. A guard that compares paths would
 * miss those, and the page's relative links need its slash. The redirect is relative too, so that it works behind a proxy.
 */
const onlySpelledAs =
  (wanted: string): RequestHandler =>
  ({ path, url }, response, next) => {
    if (path === wanted) return next();
    const [given, parts] = [path.split('/'), wanted.split('/')];
    const shared = given.findIndex((part, i) => part !== parts[i] || i + 1 === Math.min(given.length, parts.length));
    const query = url.includes('?') ? url.slice(url.indexOf('?')) : '';
    response.redirect(307, `./${'../'.repeat(given.length - 1 - shared)}${parts.slice(shared).join('/')}${query}`);
  };

/**
 * Gives the function that takes the routes away again. `warn` hears of an error in the user's middleware.
 * Throws if there is no such server, or another view has the path.
 */
export function mount(
  RED: NodeAPI,
  wanted: string,
  routes: readonly Route[],
  warn: (error: unknown) => void,
): () => void {
  const base = `/${wanted.replace(/^\/|\/$/g, '')}`;
  const { httpNodeRoot, httpNodeMiddleware, httpNodeCors } = RED.settings as HttpSettings;
  if (httpNodeRoot === false)
    throw new Error('The page cannot be served, because httpNodeRoot is false in Node-RED’s settings.');
  if (taken.has(base.toLowerCase()))
    throw new Error(`Another view node has the path ${base}. Wire all results into one, or set another path.`);
  taken.add(base.toLowerCase());
  const guards = [cookieParser(), httpNodeMiddleware || [], httpNodeCors ? cors(httpNodeCors) : []].flat();
  const onError: ErrorRequestHandler = (error, _request, response, _next) => {
    warn(error);
    response.sendStatus(500);
  };
  const added: unknown[] = routes.map(({ method, path, handle }) =>
    RED.httpNode.route(base + path)[method](...guards, onlySpelledAs(base + path), handle, onError),
  );
  return () => {
    taken.delete(base.toLowerCase());
    // Express has no call to remove a route. Its router is `_router` up to version 4, and `router` from 5.
    const app = RED.httpNode as unknown as { _router?: Router; router: Router };
    const router = app._router ?? app.router;
    router.stack = router.stack.filter(({ route }) => !added.includes(route));
  };
}
