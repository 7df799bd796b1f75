/** The live page's waveforms, spectrum and harmonic power. */
import type { JSX } from 'preact';
import { getOwn } from '../../core/records';
import { significant } from '../../dsp/tools/numbers';
import type { AnyMetrics } from '../../quality/metrics/metrics';
import { LIMIT_COLOUR, lineChart, type Point, spectrumChart } from '../../report/charts';
import { prefixed } from '../../report/format';
import type { MeterDetail, Scope } from '../snapshot';
import { Chart } from './chart';
import { conductorsOf } from './conductors';
import { HarmonicTable } from './harmonics';
import { Card, Scroll, Select } from './parts';
import type { Choices } from './place';

const MAX_ORDER = 50;
const MAX_DIRECTIONS = 8;
/** The direction of less than this share of the apparent power is within the sensors' error. */
const MIN_POWER_SHARE = 2e-5;

interface Props {
  readonly metrics: AnyMetrics;
  readonly detail: MeterDetail;
  readonly choices: Choices;
}

/** An axis around zero that ends on a round number above the peak, so that it holds still. */
function axisFor(scope: Scope, names: readonly string[]): object {
  const peak = Math.max(1e-3, ...names.flatMap((name) => scope.channels[name].map(Math.abs)));
  const decade = 10 ** Math.floor(Math.log10(peak));
  const max = decade * ([1, 1.5, 2, 3, 4, 6, 8].find((step) => step * decade >= peak) ?? 10);
  return { min: -max, max, interval: max / 2 };
}

export function Waveforms({ metrics, detail: { scope }, choices }: Props): JSX.Element {
  if (!scope)
    return (
      <Card title="Waveforms" half>
        <p>Wire the FLL node into the view to see them.</p>
      </Card>
    );
  const all = conductorsOf(metrics);
  const chosen = all.filter(({ label }) => label === choices.phase);
  const groups = (['voltage', 'current'] as const)
    .map((kind) =>
      (chosen.length ? chosen : all).flatMap(({ colour, [kind]: name }) =>
        name !== undefined && getOwn(scope.channels, name) ? { name, colour, kind } : [],
      ),
    )
    .filter(({ length }) => length);
  const lines = groups
    .flat()
    .map(({ name }) => ({ name, points: scope.channels[name].map((value, k): Point => [k * scope.stepMs, value]) }));
  const base = lineChart({ lines, xName: 'ms', yName: '' });
  const option = {
    ...base,
    grid: { ...(base.grid as object), right: 52 },
    yAxis: groups.map((group, i) => ({
      ...(base.yAxis as object),
      ...axisFor(
        scope,
        group.map(({ name }) => name),
      ),
      name: getOwn(metrics.channels, group[0].name)?.unit,
      ...(i && { nameTextStyle: { align: 'left', padding: [0, 0, 0, 8] } }),
    })),
    series: groups.flatMap((group, yAxisIndex) =>
      group.map(({ name, colour, kind }) => ({
        ...(base.series as object[])[lines.findIndex((line) => line.name === name)],
        yAxisIndex,
        color: colour,
        lineStyle: { width: 1.5, type: kind === 'current' ? [5, 3] : 'solid' },
      })),
    ),
  };
  return (
    <Card
      title="Waveforms"
      half
      hint={
        groups.length > 1
          ? 'Solid lines are voltages, on the left axis. Dashed lines are currents, on the right.'
          : undefined
      }
    >
      {all.length > 1 && (
        <div class="row">
          <Select
            label="Phase"
            name="phase"
            value={chosen.at(0)?.label ?? ''}
            options={[['', 'All'], ...all.map(({ label }) => [label, label] as const)]}
          />
        </div>
      )}
      <Chart label="The last two cycles" option={option} height={370} />
    </Card>
  );
}

export function Spectrum({ metrics, detail: { spectrum, limits, summary }, choices }: Props): JSX.Element {
  const conductors = conductorsOf(metrics);
  const kinds = (['voltage', 'current'] as const).filter((kind) => conductors.some((conductor) => conductor[kind]));
  const kind = kinds.find((known) => known === choices.spectrum) ?? kinds[0];
  const names = conductors.filter(({ label }) => label !== 'N').flatMap((conductor) => conductor[kind] ?? []);
  const checks = limits.flatMap((table) => table.checks);
  const checkOf = (name: string, order: number) =>
    checks.find((check) => check.channel === name && check.order === order);
  const harmonicOf = (name: string, order: number) =>
    metrics.channels[name].harmonics.find((harmonic) => harmonic.order === order);
  const orders = (spectrum?.orders ?? metrics.channels[names[0]].harmonics.map(({ order }) => order)).filter(
    (order) => order !== 1 && order <= MAX_ORDER,
  );
  const percentOf = (name: string, order: number): number | null =>
    (summary.frequency === null && !metrics.source) ||
    summary.lost.includes(name) ||
    metrics.channels[name].thd === null
      ? null
      : ((spectrum
          ? getOwn(spectrum.channels, name)?.percents[spectrum.orders.indexOf(order)]
          : harmonicOf(name, order)?.percent) ?? null);
  // A limit may be in amperes, or in % of the demand. The value that it was held against gives the factor.
  const limitOf = (order: number): number | null => {
    const [check, harmonic] = [checkOf(names[0], order), harmonicOf(names[0], order)];
    const { fundamental } = metrics.channels[names[0]];
    return check?.value && harmonic
      ? significant((check.limit * 100 * (harmonic.subgroup ?? harmonic.rms)) / Number(fundamental) / check.value, 3)
      : null;
  };
  const bars = names.map((name) => ({ name, values: orders.map((order) => percentOf(name, order)) }));
  // A red mark would vanish in a red bar.
  const limitColour = 'var(--text)';
  const option = spectrumChart({
    orders,
    bars,
    limits: orders.map(limitOf),
    limitColour,
    yName: '% of the fundamental',
  });
  for (const [i, series] of (option.series as { data: unknown[] }[]).slice(0, names.length).entries())
    series.data = bars[i].values.map((value, k) => {
      const label = { show: true, position: 'top', formatter: '▲', color: LIMIT_COLOUR, fontSize: 9 };
      return checkOf(names[i], orders[k])?.status === 'exceeded'
        ? { value, label, itemStyle: { color: LIMIT_COLOUR } }
        : value;
    });
  const source = spectrum
    ? 'The bars are the newest cycle, from the filter bank.'
    : metrics.source
      ? 'The bars are what the meter sent.'
      : 'The bars are the newest window.';
  const isSettling = names.some((name) => getOwn(spectrum?.channels, name)?.settled === false);
  return (
    <Card
      title="Spectrum"
      hint={`Order 5 is five times the grid’s frequency. ${source} A ▲ marks an order whose window is over its limit.${isSettling ? ' The signal is changing, so the bars are not settled.' : ''}`}
    >
      {kinds.length > 1 && (
        <div class="row">
          <Select label="Show" name="spectrum" value={kind} options={kinds.map((known) => [known, `${known}s`])} />
        </div>
      )}
      <Chart label={`Harmonics of the ${kind}s, by order`} option={option} />
      <HarmonicTable metrics={metrics} names={names} />
    </Card>
  );
}

export function Directions({ metrics: { power } }: { metrics: AnyMetrics }): JSX.Element | null {
  if (!power) return null;
  const floor = MIN_POWER_SHARE * Number(power.total.apparent);
  const flows = power.total.harmonics.filter(({ order, active }) => order !== 1 && Math.abs(active) > floor);
  const shown = flows
    .sort((a, b) => Math.abs(b.active) - Math.abs(a.active))
    .slice(0, MAX_DIRECTIONS)
    .sort((a, b) => a.order - b.order);
  const hint =
    'Each order’s active power, for all phases together. It hints at the source of a harmonic, but small values depend on the sensors’ phase errors.';
  return (
    <Card title="Direction of the harmonics" half hint={hint}>
      {shown.length ? (
        <Scroll>
          <table>
            <tbody>
              {shown.map(({ order, active }) => (
                <tr key={order}>
                  <th>Order {Number(order.toFixed(3))}</th>
                  <td>{prefixed(Math.abs(active), 'W')}</td>
                  <td class="text">{active > 0 ? '→ from the grid into the load' : '← from the load into the grid'}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </Scroll>
      ) : (
        <p>No harmonic carries enough power to tell.</p>
      )}
    </Card>
  );
}
