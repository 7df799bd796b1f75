/** The phases side by side, with the total. */
import type { JSX } from 'preact';
import { getOwn } from '../../core/records';
import { capitalised } from '../../core/text';
import type { LimitCheck } from '../../quality/limits/checks';
import type { AnyChannel, AnyMetrics, AnyPower } from '../../quality/metrics/metrics';
import { ENERGY_QUANTITIES, POWER_QUANTITIES } from '../../quality/quantities/table';
import { explainedValues, fixed, measured, quantityText } from '../../report/format';
import type { MeterDetail, MeterSummary } from '../snapshot';
import { Clamps } from './clamps';
import { type Conductor, conductorsOf } from './conductors';
import { Card, Judged, Scroll } from './parts';

interface Row {
  readonly name: string;
  readonly meaning?: string;
  readonly cell: (conductor: Conductor, index: number) => string | undefined;
  readonly total?: string;
  /** The channel and the quantities whose limits apply to it. */
  readonly judged?: readonly ['voltage' | 'current', ...string[]];
}

/** On a lost phase, a ratio is one of noise, so it becomes a dash. */
const unlessLost =
  (lost: readonly string[], cell: Row['cell']): Row['cell'] =>
  (conductor, i) => {
    const text = cell(conductor, i);
    return text && lost.includes(conductor.voltage ?? '') ? '–' : text;
  };

function Values({
  metrics,
  rows,
  exceeded,
  heading = 'label',
}: {
  metrics: AnyMetrics;
  rows: readonly Row[];
  heading?: 'label' | 'line';
  exceeded: readonly Pick<LimitCheck, 'channel' | 'quantity'>[];
}): JSX.Element {
  const conductors = conductorsOf(metrics).filter(
    (conductor, i) =>
      (conductor.voltage ?? metrics.circuit?.wiring !== 'circuits') && rows.some(({ cell }) => cell(conductor, i)),
  );
  const hasTotal = conductors.length !== 1 && rows.some(({ total }) => total);
  const isOver = ({ judged: [kind, ...quantities] = ['voltage'] }: Row, conductor: Conductor): boolean =>
    exceeded.some(({ channel, quantity }) => channel === conductor[kind] && quantities.includes(quantity));
  const hasValue = (text: string | undefined): boolean => Boolean(text) && (!metrics.source || text !== '–');
  const shown = rows.filter(
    ({ cell, total }) => conductors.some((conductor, i) => hasValue(cell(conductor, i))) || hasValue(total),
  );
  return (
    <Scroll>
      <table class="phases">
        <thead>
          <tr>
            <td />
            {conductors.map(({ [heading]: label, colour, voltage, current }) => (
              <th key={label} style={{ borderBottom: `3px solid ${colour}` }}>
                {label} <small>{[voltage, current].filter((name) => name && name !== label).join(', ')}</small>
              </th>
            ))}
            {hasTotal && <th>Total</th>}
          </tr>
        </thead>
        <tbody>
          {shown.map((row) => (
            <tr key={row.name}>
              <th>
                {row.name} {row.meaning && <small>{row.meaning}</small>}
              </th>
              {conductors.map((conductor, i) => (
                <td key={conductor.label}>
                  <Judged isOver={isOver(row, conductor)}>{row.cell(conductor, i)}</Judged>
                </td>
              ))}
              {hasTotal && <td>{row.total}</td>}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroll>
  );
}

export function Levels({
  metrics,
  detail: { flicker, summary },
  exceeded,
}: {
  metrics: AnyMetrics;
  detail: MeterDetail;
  exceeded: readonly LimitCheck[];
}): JSX.Element {
  const of =
    (kind: 'voltage' | 'current', text: (channel: AnyChannel) => string): Row['cell'] =>
    (conductor) => {
      const channel = getOwn(metrics.channels, conductor[kind] ?? '');
      return channel && text(channel);
    };
  const ratioOf: typeof of = (kind, text) => unlessLost(summary.lost, of(kind, text));
  const ofFlicker = (which: 'open' | 'ended', key: 'pst' | 'plt' | 'pinst'): Row['cell'] =>
    unlessLost(summary.lost, ({ voltage }) => {
      const values = getOwn(flicker[which]?.channels, voltage ?? '');
      const isFlagged =
        key === 'plt'
          ? flicker[which]?.pltFlagged
          : key === 'pst' && flicker[which]?.flags.some((flag) => flag !== 'start');
      return values && `${fixed(summary.frequency === null ? null : values[key], 2)}${isFlagged ? ' *' : ''}`;
    });
  const { lineVoltages, circuit, channels } = metrics;
  const ratio = (value: number | null | undefined, decimals: number, unit = ''): string =>
    fixed(summary.frequency === null && !metrics.source ? null : value, decimals, unit);
  const isKnown = Boolean(circuit?.voltages.length || circuit?.currents.length);
  const failed = summary.isBlackout ? (circuit?.voltages ?? []) : summary.lost;
  const marked = [...exceeded, ...failed.map((channel) => ({ channel, quantity: 'voltage' as const }))];
  const rows: Row[] = [
    {
      name: circuit?.lineToLine ? 'Line voltage' : isKnown ? 'Voltage' : 'Signal',
      meaning: 'RMS',
      cell: of('voltage', ({ rms, unit }) => measured(rms, unit)),
      judged: ['voltage', 'voltage'],
    },
    {
      name:
        circuit?.wiring === 'split-phase' ? 'Between the legs' : circuit?.earthVoltages ? 'To earth' : 'Line voltage',
      meaning:
        circuit?.wiring === 'split-phase' ? 'RMS' : circuit?.earthVoltages ? 'L1, L2 and L3' : 'to the next phase',
      cell({ voltage }, i) {
        const rms = circuit?.lineToLine ? getOwn(channels, circuit.earthVoltages?.[i] ?? '')?.rms : lineVoltages?.[i];
        return rms === undefined ? undefined : measured(rms, getOwn(channels, voltage ?? '')?.unit);
      },
    },
    {
      name: isKnown ? 'Voltage THD' : 'THD',
      meaning: 'all harmonics, against the fundamental',
      cell: ratioOf('voltage', ({ thd }) => ratio(thd, 2, '%')),
      judged: ['voltage', 'thd'],
    },
    {
      name: 'Mains signalling',
      meaning: `RMS at ${metrics.installation?.signallingFrequency} Hz`,
      cell: of('voltage', ({ signalling, unit }) => (signalling === undefined ? '' : fixed(signalling, 2, unit))),
      judged: ['voltage', 'signalling'],
    },
    {
      name: 'Current',
      meaning: circuit?.lineToLine ? 'RMS, in L1, L2 and L3' : 'RMS',
      cell: of('current', ({ rms, unit }) => measured(rms, unit)),
    },
    {
      name: 'Current THD',
      cell: ratioOf('current', ({ thd }) => ratio(thd, 1, '%')),
      judged: ['current', 'thd', 'tdd'],
    },
    {
      name: 'Crest factor',
      meaning: 'the current’s peak over its RMS',
      cell: ratioOf('current', ({ crestFactor }) => ratio(crestFactor, 2)),
    },
    {
      name: 'K-factor',
      meaning: 'extra heat in a transformer; 1 is none',
      cell: ratioOf('current', ({ kFactor }) => ratio(kFactor, 2)),
    },
    { name: 'Flicker now', meaning: 'Pinst; 1 is the threshold of perception', cell: ofFlicker('open', 'pinst') },
    { name: 'Flicker so far', meaning: 'Pst of this interval; the usual limit is 1', cell: ofFlicker('open', 'pst') },
    { name: 'Flicker, last interval', meaning: 'Pst', cell: ofFlicker('ended', 'pst') },
    { name: 'Flicker, long-term', meaning: 'Plt, over 12 intervals', cell: ofFlicker('ended', 'plt') },
  ];
  const explained = summary.frequency === null ? [] : explainedValues(metrics);
  const onFlicker =
    (flicker.open ?? flicker.ended)
      ? 'A * marks flicker that includes a dip or a gap.'
      : summary.isRemote
        ? 'Flicker shows when the worker has sent a whole interval.'
        : 'Flicker needs a flicker node wired into the view, and an unbroken signal.';
  const hint = circuit?.voltages.length > 0 && !metrics.source && (
    <>
      {explained.map(({ name, text }) => (
        <Judged key={name} isOver={exceeded.some(({ quantity }) => quantity === name)}>{`${text} `}</Judged>
      ))}
      {onFlicker}
    </>
  );
  return (
    <Card title="Voltage and current" half hint={hint}>
      <Values {...{ metrics, rows }} exceeded={marked} />
    </Card>
  );
}

export function PowerAndEnergy({
  metrics,
  summary: { isBlackout, lost },
}: {
  metrics: AnyMetrics;
  summary: MeterSummary;
}): JSX.Element {
  const { power, energy } = metrics;
  if (!power)
    return (
      <Card title="Power and energy" half>
        <p>
          {metrics.source
            ? 'This meter sends no power.'
            : 'These need a current for each voltage, with their units set in the meter node.'}
        </p>
      </Card>
    );
  const rows = POWER_QUANTITIES.map((quantity): Row => {
    const text = (part: AnyPower): string => quantityText(quantity, quantity.read(part), part.apparent ?? undefined);
    return {
      name: capitalised(quantity.label),
      meaning: quantity.meaning,
      cell: unlessLost(quantity.unit ? [] : lost, ({ voltage, current }) =>
        power.phases
          .filter((phase) => (current ? phase.current === current : phase.voltage === voltage))
          .map(text)
          .at(0),
      ),
      total: text(power.total),
    };
  });
  return (
    <Card
      title="Power and energy"
      half
      hint={energy && 'Energy is the total of all phases, since counting began. For a period, see Energy.'}
    >
      {!isBlackout &&
        (metrics.circuit?.wiring === 'circuits' ? (
          <Clamps metrics={metrics} />
        ) : (
          <Values {...{ metrics, rows }} exceeded={[]} heading="line" />
        ))}
      <div class="row">
        {energy &&
          ENERGY_QUANTITIES.filter(({ unit }) => unit === 'Wh' || power.total.reactive !== null).map(
            ({ label, unit, read }) => (
              <span class="figure" key={label}>
                <small>{capitalised(label)}</small> {fixed((read(energy) ?? NaN) / 1000, 3, `k${unit}`)}
              </span>
            ),
          )}
      </div>
    </Card>
  );
}
