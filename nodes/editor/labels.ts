/** Default labels, which describe the settings of a node that has no name. */
import { shorten } from '../../src/core/text';
import { HOUR_MS, MINUTE_MS } from '../../src/time/timestamps';
import { NODE_FIELDS, type NodeName } from '../shared/fields';
import { type Values, isEmpty } from './dialog';

/** Gives a setting as text, or with `choice` the label of its value. */
type Read = (name: string, choice?: true) => string;

const joined = (...parts: (string | false)[]): string => parts.filter(Boolean).join(', ');

function interval(ms: string): string {
  const [size, unit] = (
    [
      [HOUR_MS, 'h'],
      [MINUTE_MS, 'min'],
      [1000, 's'],
    ] as const
  ).find(([length]) => Number(ms) % length === 0) ?? [1, 'ms'];
  return Number.isNaN(Number(ms)) ? ms : `${Number(ms) / size} ${unit}`;
}

const brief = (label: string): string => label.replace(/ \(.*?\)/, '');

const LABELS: Record<NodeName, (read: Read) => string> = {
  source: (read) =>
    joined(
      `source: ${read('preset')}`,
      read('phases') === '3' && 'three phases',
      read('frequency') && `${read('frequency')} Hz`,
    ),
  replay: (read) => `replay ${read('filename').split(/[\\/]/).pop()}`,
  meter: (read) => joined(`meter ${read('topic')}`.trim(), read('format') !== 'auto' && read('format')),
  prefilter: (read) =>
    joined(
      Number(read('lowPass')) > 0 && `low-pass ${read('lowPass')} Hz`,
      Number(read('highPass')) > 0 && 'DC block',
      read('decimate') !== '1' && `rate ÷ ${read('decimate')}`,
    ) || 'prefilter',
  bank: (read) =>
    joined(
      `${brief(read('method', true))} bank`,
      read('orders') !== 'auto' && `orders ${read('orders')}`,
      read('frequency') !== '50' && `${read('frequency')} Hz`,
      read('method') === 'msogi' &&
        (read('sigma') ? `σ ${read('sigma')}` : read('settlingTime') && `${read('settlingTime')} ms`),
    ),
  fll: (read) =>
    (read('law') === 'fast' ? 'fast FLL' : brief(read('law', true))) +
    (read('reference') && ` on ${read('reference')}`),
  splitter: (read) => `split ${read('orders')}: ${read('output')}`,
  metrics: (read) => `metrics, ${interval(read('interval'))}`,
  limits: (read) => (read('table') === 'custom' ? 'own limits' : brief(read('table', true))),
  events: (read) =>
    joined(
      'dips and swells',
      read('nominal') && `nominal ${read('nominal')}`,
      read('rapidChange') && 'rapid changes',
      read('harmonics') && 'harmonics',
    ),
  flicker: (read) => `flicker, ${interval(read('interval'))}`,
  history: (read) => `history, ${read('keepDays')} days`,
  view: (read) => `view at ${read('path')}`,
  publish: (read) =>
    read('format') === 'trend' ? `trend of ${read('quantity')}` : read('format', true).replace('Dashboard: ', ''),
};

export function labelOf(type: NodeName, node: Values): string {
  const fields: Record<string, { default: unknown; choices?: Record<string, string> }> = NODE_FIELDS[type];
  const read: Read = (name, choice) => {
    const value = (isEmpty(node[name]) ? (fields[name].default ?? '') : node[name]) as string | number;
    return (choice && fields[name].choices?.[value]) || String(value);
  };
  return typeof node.name === 'string' && node.name ? node.name : shorten(LABELS[type](read).trim(), 40);
}
