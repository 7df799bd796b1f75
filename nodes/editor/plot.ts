import { clamp } from '../../src/dsp/tools/numbers';

const [WIDTH, HEIGHT] = [440, 110];
const MARGIN = { left: 44, right: 8, top: 6, bottom: 16 };

export interface Plot {
  readonly points: readonly (readonly [x: number, y: number])[];
  readonly yRange: readonly [low: number, high: number];
  /** Labelled horizontal lines. */
  readonly levels: readonly (readonly [y: number, label: string])[];
  readonly description: string;
}

function svg(tag: string, attributes: Record<string, string | number>, text = ''): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** One curve against milliseconds, in the colours of the editor's theme. */
export function plot({ points, yRange: [low, high], levels, description }: Plot): SVGElement {
  const endMs = points[points.length - 1][0];
  const xOf = (x: number): number => MARGIN.left + ((WIDTH - MARGIN.left - MARGIN.right) * x) / (endMs || 1);
  const yOf = (y: number): number =>
    MARGIN.top + (HEIGHT - MARGIN.top - MARGIN.bottom) * clamp((high - y) / (high - low || 1), 0, 1);
  const root = svg('svg', {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    class: 'msogi-plot',
    role: 'img',
    'aria-label': description,
  });
  for (const [y, label] of levels) {
    root.append(
      svg('line', { x1: xOf(0), x2: xOf(endMs), y1: yOf(y), y2: yOf(y) }),
      svg('text', { x: xOf(0) - 4, y: yOf(y) + 3, 'text-anchor': 'end' }, label),
    );
  }
  root.append(
    svg('polyline', { points: points.map(([x, y]) => `${xOf(x).toFixed(1)},${yOf(y).toFixed(1)}`).join(' ') }),
    svg('text', { x: xOf(0), y: HEIGHT - 3 }, '0'),
    svg('text', { x: xOf(endMs / 2), y: HEIGHT - 3, 'text-anchor': 'middle' }, description),
    svg('text', { x: xOf(endMs), y: HEIGHT - 3, 'text-anchor': 'end' }, `${Math.round(endMs)} ms`),
  );
  return root;
}
