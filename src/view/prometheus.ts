import { parseUnit } from '../circuit/units';
import { getOwn } from '../core/records';
import { capitalised } from '../core/text';
import { rounded } from '../publish/sinks/sink';
import {
  channelValues,
  powerValues,
  standsAlone,
  streamValues,
  trustedFlickerValues,
  type Values,
} from '../publish/sinks/values';
import { findQuantity, parseOrderName } from '../quality/quantities/table';
import type { LiveValues } from './live-stream';

/** The newest values of all live meters, in Prometheus's text format. */

export const PROMETHEUS_TYPE = 'text/plain; version=0.0.4';

const UNIT_NAMES: Record<string, string | undefined> = {
  '%': 'percent',
  Hz: 'hertz',
  'Hz/s': 'hertz_per_second',
  W: 'watts',
  var: 'vars',
  VA: 'voltamperes',
  Wh: 'watthours_total',
  varh: 'varhours_total',
  voltage: 'volts',
  current: 'amperes',
};

type Labels = Record<string, string>;

const quoted = (text: string): string => `"${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`;
const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** The lines of one metric must stand together, under its description. */
class Families {
  private readonly lines = new Map<string, string[]>();

  add(name: string, help: string, labels: Labels, value: number | boolean | null): void {
    if (value === null) return;
    const metric = `msogi_${name}`;
    const type = name.endsWith('_total') ? 'counter' : 'gauge';
    if (!this.lines.has(metric)) this.lines.set(metric, [`# HELP ${metric} ${help}.`, `# TYPE ${metric} ${type}`]);
    const pairs = Object.entries(labels).map(([label, text]) => `${label}=${quoted(text)}`);
    this.lines.get(metric)?.push(`${metric}{${pairs.join()}} ${Number(value)}`);
  }

  /** Quantities of the table, in V and A where they have the unit of their channel. */
  addValues(values: Values, labels: Labels, channelUnit: string | undefined, prefix = ''): void {
    for (const [name, value] of Object.entries(values)) {
      const order = parseOrderName(name)?.order;
      if (order)
        this.add('harmonic_percent', 'An order, in % of the fundamental', { ...labels, order: `${order}` }, value);
      const quantity = order ? undefined : findQuantity(name);
      if (!quantity || value === null) continue;
      const own = quantity.unit === undefined ? parseUnit(channelUnit) : undefined;
      const metric = [prefix, snakeCase(name), UNIT_NAMES[quantity.unit ?? own?.quantity ?? '']].filter(Boolean);
      this.add(metric.join('_'), capitalised(quantity.label), labels, own ? rounded(own.scale * value) : value);
    }
  }

  get text(): string {
    return Array.from(this.lines.values(), (lines) => `${lines.join('\n')}\n`).join('');
  }
}

function addMeter(families: Families, { name, metrics, limits, flicker }: LiveValues, highestOrder: number): void {
  const stream = { stream: name };
  families.add('up', 'Whether the meter’s values are live', stream, metrics !== undefined);
  if (!metrics) return;
  const { channels, circuit, power, flagged } = metrics;
  const trusted = (values: Values): Values =>
    Object.fromEntries(Object.entries(values).filter(([quantity]) => standsAlone(metrics, quantity)));
  families.add('flagged', 'Whether the newest window is disturbed', stream, flagged);
  families.addValues(trusted(streamValues(metrics)), stream, getOwn(channels, circuit?.voltages[0] ?? '')?.unit);
  for (const [channel, values] of Object.entries(channels))
    families.addValues(
      trusted(channelValues(values, { highestOrder, bands: false })),
      { ...stream, channel },
      values.unit,
    );
  for (const [i, phase] of (power?.phases ?? []).entries())
    families.addValues(trusted(powerValues(phase)), { ...stream, phase: `${i + 1}` }, undefined, 'phase');
  for (const { table, alarm, status } of limits) {
    families.add('alarm', 'Whether the limits node’s alarm is raised', { ...stream, table }, alarm);
    if (status !== 'flagged')
      families.add('limit_exceeded', 'Whether a value is over its limit', { ...stream, table }, status === 'exceeded');
  }
  for (const [channel, values] of Object.entries(flicker?.channels ?? {}))
    if (flicker)
      families.addValues({ ...trustedFlickerValues(flicker, values), pinst: null }, { ...stream, channel }, undefined);
}

/** A meter that is silent or behind has only `msogi_up`. */
export function prometheusText(meters: readonly LiveValues[], highestOrder: number): string {
  const families = new Families();
  for (const meter of meters) addMeter(families, meter, highestOrder);
  return families.text;
}
