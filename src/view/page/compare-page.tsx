import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { capitalised, plural } from '../../core/text';
import type { Percentiles } from '../../history/percentiles';
import { FIRST_ORDER } from '../../quality/quantities/aggregate';
import { findQuantity } from '../../quality/quantities/table';
import { spectrumChart } from '../../report/charts';
import { durationText, fixed, prefixed } from '../../report/format';
import { SLOT_MS } from '../../time/slot-clock';
import { Chart } from './chart';
import { Card, NeedsHistory, type PageProps, Progress, Select, State, TextTable } from './parts';
import { isChosen, type Period, PeriodPicker, usePeriod } from './period';
import { urlOf, useAnswers } from './server';
/** Two periods, or two meters, side by side. */

const ROLES = ['voltage', 'current'] as const;
const UNITS = { voltage: { own: 'V', order: '%' }, current: { own: 'A', order: 'A' } };
const SHOWN = { ofPhase: ['rms', 'thd', 'pst'], ofStream: ['unbalance', 'active', 'reactive', 'apparent'], orders: 6 };

type Pair = readonly [Percentiles, Percentiles];
type Value = number | null | undefined;

function rowOf(label: string, unit: string, [a, b]: readonly Value[]): string[][] {
  if (typeof a !== 'number' && typeof b !== 'number') return [];
  const scale = Math.max(Math.abs(a ?? 0), Math.abs(b ?? 0));
  const text = (value: Value): string =>
    typeof value !== 'number' ? '–' : unit === '%' || !unit ? fixed(value, 2, unit) : prefixed(value, unit, scale);
  if (typeof a !== 'number' || typeof b !== 'number') return [[label, text(a), text(b), '–', '–']];
  const signed = (change: string): string => (/^[^-]*[1-9]/.test(change) ? `+${change}` : change);
  // A share of next to nothing would be huge, and say nothing.
  const share = Math.abs(a) > 0.01 * scale ? signed(fixed((100 * (b - a)) / Math.abs(a), 1, '%')) : '–';
  return [[label, text(a), text(b), signed(text(b - a).replace('%', 'points')), share]];
}

function rowsOf(pair: Pair): string[][] {
  const named = (name: string, prefix: string, own: string, values: Value[]): string[][] => {
    const { label = name, unit = own } = findQuantity(name) ?? {};
    return rowOf(capitalised(`${prefix}${label}`), unit, values);
  };
  const ofPhases = ROLES.flatMap((role) => {
    const sizes = pair.flatMap((side) => (side[role]?.harmonics ?? []).map((level, i) => ({ i, level: level ?? 0 })));
    const top = Math.max(...sizes.map(({ level }) => level));
    const largest = [
      ...new Set(
        sizes
          .filter(({ level }) => level > top / 100)
          .sort((a, b) => b.level - a.level)
          .map(({ i }) => i),
      ),
    ].slice(0, SHOWN.orders);
    return [
      ...SHOWN.ofPhase.flatMap((name) =>
        named(
          name,
          `${role} `,
          UNITS[role].own,
          pair.map((side) => side[role]?.quantities[name]),
        ),
      ),
      ...largest
        .sort((a, b) => a - b)
        .flatMap((i) =>
          rowOf(
            `${capitalised(role)}, order ${i + FIRST_ORDER}`,
            UNITS[role].order,
            pair.map((side) => side[role]?.harmonics[i]),
          ),
        ),
    ];
  });
  return [
    ...ofPhases,
    ...SHOWN.ofStream.flatMap((name) =>
      named(
        name,
        '',
        '',
        pair.map(({ quantities }) => quantities[name]),
      ),
    ),
  ];
}

function Spectra({ pair, role }: { pair: Pair; role: (typeof ROLES)[number] }): JSX.Element | null {
  const bars = pair.map((side, i) => ({ name: 'AB'[i], values: side[role]?.harmonics.slice(0, 49) ?? [] }));
  const length = Math.max(...bars.map(({ values }) => values.length));
  const option = useMemo(
    () =>
      spectrumChart({
        orders: Array.from({ length }, (_, i) => i + FIRST_ORDER),
        bars,
        yName: role === 'voltage' ? '% of the fundamental' : 'A',
      }),
    [...pair],
  );
  const lacking = bars.find(({ values }) => !values.length);
  const title = `Harmonics of the ${role}`;
  return length ? (
    <Card title={title} hint={lacking && `${lacking.name} has no measured harmonics.`} half>
      <Chart label={title} option={option} />
    </Card>
  ) : null;
}

/** A few values do not stand for their period. */
const Basis = ({ count, period: { from, to } }: { count: number; period: Period }): JSX.Element => (
  <p>
    <State level={count * SLOT_MS >= (to - from) / 2 ? 'good' : 'doubtful'}>
      {count
        ? `It has ${plural(count, 'value')} of ten minutes, in a period of ${durationText(to - from)}.`
        : 'Nothing undisturbed was recorded in this period.'}
    </State>
  </p>
);

export function ComparePage({ meter = '', choices, hasHistory, names, labelOf }: PageProps): JSX.Element {
  const other = choices.other ?? meter;
  const period = usePeriod(choices, 24);
  const chosen = usePeriod(choices, 24, 'other');
  // Until a period is chosen for it, another meter has the same one, and the same meter the one before.
  const shiftMs = other === meter ? period.to - period.from : 0;
  const otherPeriod: Period = isChosen(choices, 'other')
    ? chosen
    : { from: period.from - shiftMs, to: period.to - shiftMs, key: period.key, prefix: 'other' };
  const sides = [
    { name: 'other', stream: other, period: otherPeriod, title: 'A: before, or another meter' },
    { name: 'meter', stream: meter, period, title: 'B: after' },
  ];
  const asked = useAnswers<Percentiles>(
    hasHistory
      ? sides.map(({ stream, period: { from, to } }) => urlOf('history', { kind: 'percentiles', stream, from, to }))
      : [],
    undefined,
    JSON.stringify(sides.map((side) => [side.stream, side.period.key])),
  );
  if (!hasHistory) return <NeedsHistory what="Comparisons need" />;
  const pair = asked.answers?.length ? ([asked.answers[0], asked.answers[1]] as const) : undefined;
  return (
    <>
      {sides.map((side, i) => (
        <Card key={side.name} title={side.title} half>
          <div class="row">
            <Select
              label="Meter"
              name={side.name}
              value={side.stream}
              options={names.map((name) => [name, labelOf(name)])}
            />
          </div>
          <PeriodPicker period={side.period} />
          {pair && <Basis count={pair[i].count} period={side.period} />}
        </Card>
      ))}
      {pair && ROLES.map((role) => <Spectra key={role} {...{ pair, role }} />)}
      <Card
        title="95th percentiles"
        hint="Each value, also in the plots, is the 95th percentile of the 10-minute values, without those that have a dip, swell or interruption. Power is the total, and the others are of the highest phase. On three wires, the voltage is that between the lines. The orders are the largest."
      >
        <Progress asked={asked} />
        {pair && <TextTable layout="phases" head={['', 'A', 'B', 'Change', 'Of A']} rows={rowsOf(pair)} />}
      </Card>
    </>
  );
}
