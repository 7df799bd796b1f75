/** Builds pages. Whatever is put into `markup` is escaped, unless it came from `markup` itself. */
import type { EChartsCoreOption } from 'echarts/core';
import { renderSvg } from './echarts';
import { nameParts } from './format';
import { REPORT_STYLE } from './style';
import type { Table } from './table';

const PLOT_WIDTH = 860;
/** In print, a table of up to this many rows stays on one page. */
const MAX_UNBROKEN_ROWS = 12;
const MAX_VALUE_CHARACTERS = 16;

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function textOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(textOf).join('');
  return content === false || content === undefined
    ? ''
    : String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const markup = (parts: TemplateStringsArray, ...contents: Content[]): Markup =>
  new Markup(parts.map((part, i) => part + textOf(contents[i])).join(''));

export const figure = (caption: string, option: EChartsCoreOption, height = 220): Markup =>
  markup`<figure><figcaption>${caption}</figcaption>${new Markup(renderSvg(option, PLOT_WIDTH, height))}</figure>`;

/** A number with its unit, which must not be split over two lines. */
const isValue = (cell: string): boolean => cell.length <= MAX_VALUE_CHARACTERS && /\d/.test(cell);

export function htmlTable({ title, head, rows, remark, isBad }: Table): Markup {
  const body = rows.map(
    (row) =>
      markup`<tr${isBad?.(row) && markup` class="bad"`}>${row.map((cell) => markup`<td${isValue(cell) && markup` class="value"`}>${cell}</td>`)}</tr>`,
  );
  // A last column of verdicts stays in sight while a narrow screen scrolls the others.
  const isJudged = head?.at(-1) === 'Verdict';
  const table = markup`<div class="wide${rows.length <= MAX_UNBROKEN_ROWS && ' short'}${isJudged && ' judged'}"><table>${head && markup`<thead><tr>${head.map((cell) => markup`<th>${cell}</th>`)}</tr></thead>`}<tbody>${body}</tbody></table></div>`;
  return markup`${title && markup`<h2>${title}</h2>`}${rows.length > 0 && table}${remark && markup`<p class="remark">${remark}</p>`}`;
}

/** A whole page that loads nothing and runs nothing. */
export const page = (title: string, body: Content): string =>
  markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${new Markup(REPORT_STYLE)}</style></head>
<body><h1>${nameParts(title).map((part, i) => markup`${i > 0 && markup`<wbr>`}${part}`)}</h1>${body}
<footer>Made with @msogi/node-red-harmonics. A check against limits is no statement of compliance.
The harmonics of single cycles come from the method of Hackl and Landerer, doi:10.1109/TPEL.2019.2932790.</footer></body></html>
`.text;
