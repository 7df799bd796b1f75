/** Passes a page's questions to the history nodes, within bounds. */
import type { ServerResponse } from 'node:http';
import { messageOf } from '../core/text';
import type { StreamSummary } from '../history/answers';
import type { History } from '../history/history';
import { readQuery } from '../history/query';
import type { Report } from '../history/survey/report';
import { DAY_MS } from '../time/timestamps';
import { Refusal, respondFile, respondJson } from './http';

const MAX_OPEN_QUERIES = 16;
const MAX_ROWS = { shown: 2000, saved: 100_000 };
const MAX_PERIOD_DAYS = 401;

export class Archive {
  private open = 0;

  constructor(private readonly histories: ReadonlySet<History>) {}

  get exists(): boolean {
    return this.histories.size > 0;
  }

  /** The parameters are those of a query, with `stream`, and `save` for a download: "csv", "cfg", "dat" or "html". */
  async answer(parameters: URLSearchParams, response: ServerResponse): Promise<void> {
    if (!this.exists) throw new Refusal(404, 'There is no history node in the flows.');
    if (this.open >= MAX_OPEN_QUERIES) throw new Refusal(503, 'The history is busy. Try again in a moment.');
    const { stream = '', save, ...given } = Object.fromEntries(parameters) as Record<string, string | undefined>;
    const format = save === 'cfg' || save === 'dat' ? 'comtrade' : save === 'csv' ? 'csv' : 'json';
    const query = { ...given, format, waveforms: false };
    this.open++;
    try {
      const { kind, points, limit, fromMs, toMs, timeMs, channel = '', quantity } = readQuery(query);
      if (Math.max(points, limit) > MAX_ROWS[save ? 'saved' : 'shown'] || toMs - fromMs > MAX_PERIOD_DAYS * DAY_MS)
        throw new Error(`That is too much for one request. The longest period is ${MAX_PERIOD_DAYS} days.`);
      if (kind === 'streams')
        return respondJson(
          response,
          (await this.streams()).map(({ summary }) => summary),
        );
      const answer = await (await this.historyOf(stream)).ask(stream, query);
      const date = `${new Date(timeMs ?? fromMs).toISOString().slice(0, 19)}Z`;
      const name = [stream, ...(kind === 'trend' ? [channel, quantity] : [kind]), date];
      if (save === 'csv') respondFile(response, 'text/csv', answer as string, name, save);
      else if (save === 'cfg' || save === 'dat')
        respondFile(response, 'text/plain', (answer as Record<string, string>)[save], name, save);
      else if (save === 'html' && kind === 'report')
        respondFile(response, 'text/html', (answer as Report).html, name, save);
      else respondJson(response, answer);
    } catch (error) {
      throw new Refusal(400, messageOf(error));
    } finally {
      this.open--;
    }
  }

  /** Of the histories that can be read. Rejects if none can. */
  private async streams(): Promise<{ summary: StreamSummary; history: History }[]> {
    const lists = [...this.histories].map(async (history) =>
      ((await history.ask('', { kind: 'streams' })) as StreamSummary[]).map((summary) => ({ summary, history })),
    );
    const results = await Promise.allSettled(lists);
    return results.some(({ status }) => status === 'fulfilled')
      ? results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []))
      : lists[0];
  }

  private async historyOf(stream: string): Promise<History> {
    const [first] = this.histories;
    return (
      (this.histories.size > 1 && (await this.streams()).find(({ summary }) => summary.name === stream)?.history) ||
      first
    );
  }
}
