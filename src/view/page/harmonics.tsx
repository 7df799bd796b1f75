import type { JSX } from 'preact';
import { channelText } from '../../circuit/conductors';
import { orderName } from '../../core/orders';
import type { AnyMetrics } from '../../quality/metrics/metrics';
import { lineChart } from '../../report/charts';
import { durationText, fixed, measured } from '../../report/format';
import type { MeterDetail } from '../snapshot';
import { TRACE_MS, type TraceLine } from '../trace';
import { Chart } from './chart';
import { Card, Progress, Scroll, Select } from './parts';
import { type Choices, choose } from './place';
import { urlOf, useAnswers } from './server';

/** The live page's harmonics over time, and their numbers. */

const USUAL_ORDERS = '3, 5, 7';
/** The table leaves out the orders that are below this % on every phase. */
const MIN_LISTED_PERCENT = 0.1;

interface Props {
  readonly metrics: AnyMetrics;
  readonly detail: MeterDetail;
  readonly choices: Choices;
}

export function CycleTrace({ metrics, detail, choices }: Props): JSX.Element {
  const names = Object.keys(metrics.channels);
  const channel = names.find((name) => name === choices.traced) ?? metrics.circuit?.voltages.at(0) ?? names[0];
  const { orders = USUAL_ORDERS } = choices;
  const asked = useAnswers<TraceLine[]>([urlOf('trace', { stream: detail.summary.name, channel, orders })], detail);
  const lines = (asked.answers?.at(0) ?? []).map(({ name, cycles, windows }) => ({
    name,
    points: cycles,
    faint: [windows],
  }));
  const option = lineChart({
    lines,
    xName: 's',
    yName: '% of the fundamental',
    xRange: [-TRACE_MS / 1000, 0],
    fromZero: true,
    leastSpan: 1,
    faintWidth: 5,
  });
  return (
    <Card
      title="Cycle by cycle"
      hint={`Thin lines are single cycles, from the filter bank. Broad lines are the same signal in windows of ${durationText(metrics.duration)}, as an FFT analyser gives it. A tone between the orders appears by itself.`}
    >
      <div class="row">
        <Select
          label="Channel"
          name="traced"
          value={channel}
          options={names.map((name) => [name, channelText(name, metrics.circuit)])}
        />
        <label>
          Orders
          <input
            key={orders}
            defaultValue={orders}
            size={12}
            onChange={({ currentTarget }) => choose({ orders: currentTarget.value })}
          />
        </label>
      </div>
      {asked.error && <Progress asked={asked} />}
      <Chart label="Harmonics and tones over the last seconds" option={option} />
    </Card>
  );
}

export function HarmonicTable({
  metrics: { channels, circuit },
  names,
}: {
  metrics: AnyMetrics;
  names: readonly string[];
}): JSX.Element {
  const lineOf = (name: string, order: number) => channels[name].harmonics.find((line) => line.order === order);
  const orders = channels[names[0]].harmonics
    .map(({ order }) => order)
    .filter((order) => names.some((name) => (lineOf(name, order)?.percent ?? 0) >= MIN_LISTED_PERCENT));
  return (
    <details>
      <summary>The numbers, for orders of {MIN_LISTED_PERCENT} % or more</summary>
      <Scroll>
        <table>
          <thead>
            <tr>
              <th>Order</th>
              {names.map((name) => (
                <th key={name} colSpan={3}>
                  {channelText(name, circuit)} <small>RMS, share and angle in the newest window</small>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {orders.map((order) => (
              <tr key={order}>
                <th>{orderName(order)}</th>
                {names.flatMap((name) => {
                  const { rms, percent, angle } = lineOf(name, order) ?? {};
                  const cells = [
                    measured(rms, channels[name].unit),
                    fixed(percent, 2, '%'),
                    fixed(angle, 0, '°').replace(' ', ''),
                  ];
                  return cells.map((cell, i) => <td key={`${name} ${i}`}>{cell}</td>);
                })}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroll>
    </details>
  );
}
