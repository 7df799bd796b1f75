/** Passes a page's questions to the history nodes, within bounds. */
import { groupBy } from '../core/groups';
import { getOwn } from '../core/records';
import { messageOf } from '../core/text';
import type { StreamSummary } from '../history/answers';
import type { History } from '../history/history';
import { type Query, STREAMS_QUERY, readQuery } from '../history/query';
import { DAY_MS } from '../time/timestamps';
import { type Exchange, Refusal, respondFile, respondJson } from './http';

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

export class Archive {
  private open = 0;

  constructor(private readonly histories: ReadonlySet<History>) {}

  get exists(): boolean {
    return this.histories.size > 0;
  }

  /** The parameters are those of a query, with `stream`, and `save` for a download. */
  async answer(exchange: Exchange): Promise<void> {
    if (!this.exists) throw new Refusal(404, 'There is no history node in the flows.');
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
    const history = await this.historyOf(stream, gone);
    const download = save === 'html' && kind !== 'report' ? undefined : getOwn(DOWNLOADS, save);
    if (!download) return respondJson(response, await history.ask(stream, query, gone));
    const date = `${new Date(timeMs ?? fromMs).toISOString().slice(0, 19)}Z`;
    const name = [stream, ...(kind === 'trend' ? [channel, quantity] : [kind]), date];
    respondFile(response, download.type, await download.body(history, stream, query, gone), name, save);
  }

  /** Each stream once, from the history that has its newest metrics. Rejects if no history can be read. */
  private async streams(gone: AbortSignal): Promise<Listed[]> {
    const lists = [...this.histories].map(async (history) =>
      (await history.ask('', STREAMS_QUERY, gone)).map((summary) => ({ summary, history })),
    );
    const results = await Promise.allSettled(lists);
    if (results.every(({ status }) => status === 'rejected')) return lists[0];
    const listed = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
    return Array.from(groupBy(listed, ({ summary }) => summary.name).values(), (copies) =>
      copies.reduce((a, b) => ((b.summary.to ?? -Infinity) > (a.summary.to ?? -Infinity) ? b : a)),
    );
  }

  private async historyOf(stream: string, gone: AbortSignal): Promise<History> {
    const [first] = this.histories;
    if (this.histories.size === 1) return first;
    return (await this.streams(gone)).find(({ summary }) => summary.name === stream)?.history ?? first;
  }
}
