import { groupBy } from '../core/groups';
import { sentencesOf } from '../core/text';
import { orderOf } from '../quality/standards/levels';
import { criterionName, quantityName } from '../quality/standards/names';
import { fixed } from './format';
import { type Markup, htmlTable, markup } from './html';
import type { Table } from './table';

/** The first page of a report: the verdict, its reason, and a bar for each criterion. */

/** More would not fit on the page. Each set of criteria then keeps its totals, and the orders nearest to their limits. */
const MAX_BARS = 32;
const KEPT_ORDERS = 4;
/** A bar's full length, in % of the limit. */
const FULL_SCALE = 150;

export type Tone = 'good' | 'bad' | 'open';

export interface Bar {
  readonly quantity: string;
  /** How its value is taken, as in "95th percentile, 10 min". Criteria that share it form a set. */
  readonly statistic: string;
  /** The worst phase. */
  readonly place: string;
  readonly value: string;
  readonly limit: string;
  /** In % of the limit. `null` if it was not measured. */
  readonly usage: number | null;
  readonly verdict: string;
  readonly tone: Tone;
}

export interface Sheet {
  readonly verdict: string;
  readonly tone: Tone;
  readonly reason: string;
  readonly site?: string;
  readonly author?: string;
  readonly facts: Table['rows'];
  readonly bars: readonly Bar[];
}

/** As in "order 5, THD and 3 more". */
export function namesOf(quantities: readonly string[]): string {
  const unique = [...new Set(quantities)];
  const orders = unique.filter(orderOf);
  const names = [
    ...unique.filter((name) => !orderOf(name)).map((name) => (name === 'plt' ? 'flicker' : quantityName(name))),
    ...(orders.length > KEPT_ORDERS ? [`${orders.length} orders`] : orders.map(quantityName)),
  ];
  return new Intl.ListFormat('en-GB').format(names);
}

function fitted(bars: readonly Bar[]): readonly Bar[] {
  const measured = bars.filter(({ usage }) => usage !== null);
  if (measured.length <= MAX_BARS) return measured;
  const sets = groupBy(
    measured.filter(({ quantity }) => orderOf(quantity)),
    ({ statistic }) => statistic,
  );
  const kept = [...sets.values()].flatMap((set) =>
    set
      .toSorted((a, b) => (b.usage ?? 0) - (a.usage ?? 0))
      .slice(0, Math.max(KEPT_ORDERS, (MAX_BARS - 8) / sets.size - 1)),
  );
  return measured.filter((bar) => !orderOf(bar.quantity) || kept.includes(bar));
}

function barRow({ quantity, statistic, place, value, limit, usage, verdict, tone }: Bar): Markup {
  const width = fixed((100 * Math.min(usage ?? 0, FULL_SCALE)) / FULL_SCALE, 1);
  return markup`<tr class="${tone}"><td>${criterionName(quantity)}</td><td class="remark">${statistic}</td><td>${place}</td><td class="value">${value}</td><td class="value">${limit}</td><td class="bar"><div><span style="width:${width}%"></span></div></td><td>${verdict}</td></tr>`;
}

export function sheet({ verdict, tone, reason, site, author, facts, bars }: Sheet): Markup {
  const shown = fitted(bars);
  const unmeasured = bars.filter(({ usage }) => usage === null);
  const remarks = sentencesOf([
    shown.length > 0 && 'Each bar is the worst phase against its limit, which is the upright line.',
    shown.length + unmeasured.length < bars.length && 'Of the orders, those nearest to their limits are shown.',
    ...Array.from(
      groupBy(unmeasured, ({ statistic }) => statistic),
      ([statistic, set]) => `No value for ${namesOf(set.map(({ quantity }) => quantity))} (${statistic}).`,
    ),
  ]);
  const head = ['Criterion', 'Statistic', 'Phase', 'Value', 'Limit', 'Against the limit', 'Verdict'];
  const given = Object.entries({ Site: site, Author: author }).flatMap(([label, text]) =>
    text ? [[label, text]] : [],
  );
  return markup`<section class="sheet"><p class="verdict ${tone}"><b>${verdict}</b> ${reason}</p>${htmlTable({ rows: [...given, ...facts] })}
${shown.length > 0 && markup`<div class="wide judged"><table class="bars"><thead><tr>${head.map((cell) => markup`<th>${cell}</th>`)}</tr></thead><tbody>${shown.map(barRow)}</tbody></table></div>`}
<p class="remark">${remarks.join(' ')}</p></section>`;
}
