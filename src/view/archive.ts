/** Passes a page's questions to the history nodes, within bounds. */
import { groupBy } from '../core/groups';
import { getOwn } from '../core/records';
import { messageOf } from '../core/text';
import type { StreamSummary } from '../history/answers';
import type { History } from '../history/history';
import { type LogEntry, logOf, type LogRow, startOf, talliesOf, type Tally } from '../history/log';
import { type Query, readQuery, STREAMS_QUERY } from '../history/query';
import { DAY_MS } from '../time/timestamps';
import { type Exchange, fileDate, Refusal, respondFile, respondJson } from './http';

const MAX_OPEN_QUERIES = 16;
const MAX_ROWS = { shown: 2000, csv: 100_000 };
const MAX_PERIOD_DAYS = 401;
/** Excel reads a CSV file as UTF-8 only if it begins with this. */
const BYTE_ORDER_MARK = '\uFEFF';

interface Download {
  readonly type: string;
  readonly body: (history: History, stream: string, query: Query, gone: AbortSignal) => Promise<string>;
}

const comtrade = (part: 'cfg' | 'dat'): Download => ({
  type: 'text/plain',
  body: async (history, stream, query, gone) =>
    (await history.ask(stream, { ...query, format: 'comtrade' }, gone))[part],
});

/** By the parameter `save`, which is also the file's extension. */
const DOWNLOADS: Record<string, Download> = {
  csv: {
    type: 'text/csv',
    body: async (history, stream, query, gone) =>
      BYTE_ORDER_MARK + (await history.ask(stream, { ...query, format: 'csv' }, gone)),
  },
  cfg: comtrade('cfg'),
  dat: comtrade('dat'),
  html: {
    type: 'text/html',
    body: async (history, stream, query, gone) =>
      (await history.ask(stream, { ...query, kind: 'report', format: 'json' }, gone)).html,
  },
};

interface Listed {
  readonly summary: StreamSummary;
  readonly history: History;
}

/** Of the items with one name, the first with the highest score. */
function bestOfEach<Item>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  scoreOf: (item: Item) => number,
): Item[] {
  return Array.from(groupBy(items, nameOf).values(), (copies) =>
    copies.reduce((a, b) => (scoreOf(b) > scoreOf(a) ? b : a)),
  );
}

export class Archive {
  private open = 0;

  /** `recent` gives the events and alarms that the view itself remembers. */
  constructor(
    private readonly histories: ReadonlySet<History>,
    private readonly recent: () => LogEntry[],
  ) {}

  get exists(): boolean {
    return this.histories.size > 0;
  }

  /** The parameters are those of a query, with `stream`, and `save` for a download. */
  async answer(exchange: Exchange): Promise<void> {
    const isOfSite = ['log', 'tallies'].includes(exchange.parameters.get('kind') ?? '');
    if (!this.exists && !isOfSite) throw new Refusal(404, 'There is no history node in the flows.');
    if (this.open >= MAX_OPEN_QUERIES) throw new Refusal(503, 'The history is busy. Try again in a moment.');
    this.open++;
    try {
      await this.respond(exchange);
    } catch (error) {
      throw new Refusal(400, messageOf(error));
    } finally {
      this.open--;
    }
  }

  private async respond({ parameters, response, gone }: Exchange): Promise<void> {
    const { stream = '', save = '', ...given } = Object.fromEntries(parameters) as Record<string, string | undefined>;
    const query = readQuery({ ...given, format: 'json', waveforms: false });
    const { kind, points, limit, fromMs, toMs, timeMs, channel = '', quantity } = query;
    if (
      Math.max(points, limit) > MAX_ROWS[save === 'csv' ? 'csv' : 'shown'] ||
      toMs - fromMs > MAX_PERIOD_DAYS * DAY_MS
    )
      throw new Error(
        `That is too much for one request. The limits are ${MAX_PERIOD_DAYS} days, and ${MAX_ROWS.shown} rows or ${MAX_ROWS.csv} as CSV.`,
      );
    if (kind === 'streams')
      return respondJson(
        response,
        (await this.streams(gone)).map(({ summary }) => summary),
      );
    if (kind === 'log') return respondJson(response, await this.log({ ...query, kind, format: 'json' }, gone));
    if (kind === 'tallies') return respondJson(response, await this.tallies({ ...query, kind, format: 'json' }, gone));
    const history = await this.historyOf(stream, gone);
    const download = save === 'html' && kind !== 'report' ? undefined : getOwn(DOWNLOADS, save);
    if (!download) return respondJson(response, await history.ask(stream, query, gone));

    const name = [stream, ...(kind === 'trend' ? [channel, quantity] : [kind]), fileDate(timeMs ?? fromMs)];
    respondFile(response, download.type, await download.body(history, stream, query, gone), name, save);
  }

  /** The answers of the histories that can be read. Rejects if there are some, and none can. */
  private async fromAll<Result>(ask: (history: History) => Promise<Result[]>): Promise<Result[]> {
    const lists = [...this.histories].map(ask);
    const results = await Promise.allSettled(lists);
    if (lists.length && results.every(({ status }) => status === 'rejected')) return lists[0];
    return results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  }

  private recentIn({ fromMs, toMs }: Query): LogEntry[] {
    return this.recent().filter((entry) => entry.time >= fromMs && startOf(entry) < toMs);
  }

  private async log(query: Query & { kind: 'log'; format: 'json' }, gone: AbortSignal): Promise<LogRow[]> {
    const rows = await this.fromAll((history) => history.ask('', query, gone));
    return logOf([...rows.flatMap(({ entries }) => entries), ...this.recentIn(query)]).slice(-query.limit);
  }

  /** Each stream's from the source that knows of the most. */
  private async tallies(query: Query & { kind: 'tallies'; format: 'json' }, gone: AbortSignal): Promise<Tally[]> {
    const all = [
      ...(await this.fromAll((history) => history.ask('', query, gone))),
      ...talliesOf(this.recentIn(query)),
    ];
    return bestOfEach(
      all,
      ({ stream }) => stream,
      ({ count }) => count,
    );
  }

  /** Each stream once, from the history that has its newest metrics. */
  private async streams(gone: AbortSignal): Promise<Listed[]> {
    const listed = await this.fromAll(async (history) =>
      (await history.ask('', STREAMS_QUERY, gone)).map((summary) => ({ summary, history })),
    );
    return bestOfEach(
      listed,
      ({ summary }) => summary.name,
      ({ summary }) => summary.to ?? -Infinity,
    );
  }

  private async historyOf(stream: string, gone: AbortSignal): Promise<History> {
    const [first] = this.histories;
    if (this.histories.size === 1) return first;
    return (await this.streams(gone)).find(({ summary }) => summary.name === stream)?.history ?? first;
  }
}
