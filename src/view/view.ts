/** The instrument's server side: its page, its live feed, and its questions and uploads. It changes nothing in the flow. */
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { parseOrders } from '../core/orders';
import { pickSettings } from '../core/settings';
import { messageOf } from '../core/text';
import type { History } from '../history/history';
import { PUBLISH_FIELDS } from '../publish/settings';
import { monotonicMs } from '../time/clock';
import { Archive } from './archive';
import { Board } from './board';
import { captureFiles } from './capture';
import { Feed } from './feed';
import { type Exchange, Refusal, respond, respondJson, type Route, routeOf } from './http';
import { PROMETHEUS_TYPE, prometheusText } from './prometheus';
import type { NodeReport } from './snapshot';
import type { TraceLine } from './trace';
import { Uploads } from './upload';

/** The build puts these beside this file, in `assets`. */
const ASSETS = [
  { path: '/', name: 'index.html', type: 'text/html' },
  { path: '/main.js', name: 'main.js', type: 'text/javascript' },
  { path: '/main.css', name: 'main.css', type: 'text/css' },
];

export interface Surroundings {
  readonly histories: ReadonlySet<History>;
  readonly reports: () => NodeReport[];
  /** Whether a stream's events are looked for, and can reach the page. */
  readonly isWatched?: (stream: string) => boolean;
  /** The path of the script of `msogi-analyse`. */
  readonly analyseCommand: string;
}

async function sendAsset({ request, response }: Exchange, name: string, type: string): Promise<void> {
  const path = join(__dirname, 'assets', name);
  const { size, mtimeMs } = await stat(path);
  const headers = { 'Cache-Control': 'private, no-cache', ETag: `"${size}-${mtimeMs}"` };
  if (request.headers['if-none-match'] === headers.ETag) response.writeHead(304, headers).end();
  else respond(response, type, await readFile(path), headers);
}

/** What `read` throws is the asker's fault. */
function fromParameters<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new Refusal(400, messageOf(error));
  }
}

const highestOrderOf = (parameters: URLSearchParams): number =>
  fromParameters(() => pickSettings({ highestOrder: PUBLISH_FIELDS.highestOrder }, Object.fromEntries(parameters)))
    .highestOrder;

export class View {
  readonly board: Board;
  readonly feed: Feed;
  private readonly archive: Archive;
  private readonly uploads: Uploads;
  private isClosed = false;

  constructor({ histories, reports, isWatched, analyseCommand }: Surroundings) {
    this.board = new Board(isWatched);
    this.archive = new Archive(histories, () => this.board.logEntries);
    this.uploads = new Uploads(analyseCommand);
    this.feed = new Feed(this.board, () => ({ reports: reports(), hasHistory: this.archive.exists }));
  }

  /** Their paths count from the view's. */
  get routes(): Route[] {
    const { board, feed, archive, uploads } = this;
    const streamOf = (parameters: URLSearchParams): string | undefined => parameters.get('stream') ?? undefined;
    return [
      ...ASSETS.map(({ path, name, type }) => this.route('get', path, (exchange) => sendAsset(exchange, name, type))),
      this.route('get', '/api/live', ({ request, response, parameters }) =>
        request.method === 'HEAD'
          ? respond(response, 'text/event-stream', '')
          : feed.add(response, streamOf(parameters)),
      ),
      this.route('get', '/api/snapshot', ({ response, parameters }) =>
        respond(response, 'application/json', feed.poll(parameters.get('viewer') ?? '', streamOf(parameters))),
      ),
      this.route('get', '/api/trace', ({ response, parameters }) => respondJson(response, this.traceOf(parameters))),
      this.route('get', '/api/capture', ({ response, parameters }) => {
        const stream = streamOf(parameters) ?? '';
        respondJson(response, captureFiles(stream, board.find(stream)?.scopeAt(monotonicMs())));
      }),
      this.route('get', '/metrics', ({ response, parameters }) =>
        respond(response, PROMETHEUS_TYPE, prometheusText(board.values(monotonicMs()), highestOrderOf(parameters))),
      ),
      this.route('get', '/api/history', (exchange) => archive.answer(exchange)),
      this.route('post', '/api/analyse', async (exchange) =>
        respondJson(exchange.response, await uploads.analyse(exchange)),
      ),
    ];
  }

  close(): void {
    this.isClosed = true;
    this.feed.close();
    this.uploads.close();
  }

  private traceOf(parameters: URLSearchParams): TraceLine[] {
    const [stream, channel, orders] = ['stream', 'channel', 'orders'].map((name) => parameters.get(name) ?? '');
    return fromParameters(
      () => this.board.find(stream)?.trace.lines(channel, orders ? parseOrders(orders) : [], monotonicMs()) ?? [],
    );
  }

  /** A user's middleware may hold a request until after the view has closed. */
  private route(method: Route['method'], path: string, serve: (exchange: Exchange) => void | Promise<void>): Route {
    return routeOf(method, path, (exchange) => {
      if (this.isClosed) throw new Refusal(503, 'The flow is being deployed. Try again in a moment.');
      return serve(exchange);
    });
  }
}
