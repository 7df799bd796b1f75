import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

const { document } = parseHTML('<html></html>');
const WIDTH = 900;
const COLOURS = ['#0b5cad', '#d1495b', '#e69f00', '#2a9d8f', '#8e5ea2', '#7f7f7f'];
const LEGEND_HEIGHT = 30;

/** Keeps the largest of every `size` points, so that thinning hides no excursion. */
export const peaks = (points, size) =>
  Array.from({ length: Math.floor(points.length / size) }, (_, i) =>
    points.slice(i * size, (i + 1) * size).reduce((a, b) => (b.y > a.y ? b : a)),
  );

/** `points` are `{ x, y, series }`, and `facet` for one small panel each. */
function panel({ points, height, x, y, band, facets }, names) {
  const floored = y.type === 'log' ? points.map((point) => ({ ...point, y: Math.max(point.y, y.domain[0]) })) : points;
  const place = (name) => ({ fx: facets.indexOf(name) % 2, fy: facets.indexOf(name) >> 1 });
  const facet = facets ? { fx: (point) => place(point.facet).fx, fy: (point) => place(point.facet).fy } : {};
  return Plot.plot({
    document,
    width: WIDTH,
    height,
    marginLeft: 50,
    marginTop: 26,
    marginBottom: 36,
    x: { ...x, tickFormat: 'd' },
    y: { grid: true, ...y },
    color: { domain: ['signal', ...names], range: ['#000', ...COLOURS] },
    ...(facets && { fx: { axis: null, padding: 0.06 }, fy: { axis: null, padding: 0.18 } }),
    marks: [
      Plot.frame({ stroke: '#bbb' }),
      Plot.line(floored.toReversed(), { x: 'x', y: 'y', stroke: 'series', strokeWidth: 1.2, clip: true, ...facet }),
      band && Plot.ruleY([band], { strokeDasharray: '4 3' }),
      facets &&
        Plot.text(
          facets.map((name) => ({ facet: name })),
          { text: 'facet', frameAnchor: 'top-right', dx: -6, dy: 5, fontWeight: 'bold', ...facet },
        ),
    ],
  });
}

/** Panels one under the other with one legend, on white so that they read in a dark theme too. */
export function figure(names, panels) {
  const legend = names.map((name, i) => {
    const x = 50 + names.slice(0, i).reduce((total, earlier) => total + 6 * earlier.length + 34, 0);
    return `<path d="M${x} 15h16" stroke="${COLOURS[i]}" stroke-width="3"/><text x="${x + 20}" y="19">${name}</text>`;
  });
  let top = LEGEND_HEIGHT;
  const parts = panels.map(
    (spec) => `<g transform="translate(0 ${(top += spec.height) - spec.height})">${panel(spec, names).outerHTML}</g>`,
  );
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${top}" font-family="sans-serif" font-size="11" color="#222"><rect width="100%" height="100%" fill="#fff"/>${legend.join('')}${parts.join('')}</svg>\n`;
  return svg
    .replace(/<style>.*?<\/style>/gs, '')
    .replace(/ d="[^"]*"/g, (path) => path.replace(/(\.\d)\d+/g, '$1'))
    .replaceAll('clippath', 'clipPath');
}
