import { significant } from '../../dsp/tools/numbers';
import { type Aggregate, meanOf } from '../../quality/quantities/aggregate';
import { keeps } from '../../quality/standards/judge';
import { percentOff } from '../../quality/standards/levels';
import { isJudgedSlot } from '../../quality/standards/period';
import type { Survey } from '../../quality/standards/survey';
import { lineChart } from '../../report/charts';
import type { Dates } from '../../report/dates';
import { fixed, prefixed } from '../../report/format';
import { type Content, figure } from '../../report/html';
import type { Table } from '../../report/table';
import { SLOT_MS } from '../../time/slot-clock';
import { DAY_MS } from '../../time/timestamps';

/** The evidence of a voltage outside its limits: each such 10-minute value, and the voltage against the power. */

const MAX_LISTED = 1500;
/** Of a longer period, only some values inside the limits are plotted. */
const MAX_POINTS = 1500;

export interface VoltageValue {
  /** The start of its ten minutes. */
  time: number;
  channel: string;
  conductor: string;
  /** In V, and in % above nominal. */
  voltage: number;
  percent: number;
  /** In W, negative for export: of this phase, and of all. `null` if it was not measured. */
  active: number | null;
  totalActive: number | null;
  /** `null` for a meter that sends samples. */
  readings: number | null;
  /** False if an event or too little data keeps it out of the verdict. */
  judged: boolean;
}

const orNull = (value: number): number | null => (Number.isNaN(value) ? null : significant(value, 6));

export class Evidence {
  readonly outside: VoltageValue[] = [];
  /** For each conductor, its kW and V. */
  private readonly points = new Map<string, [number, number][]>();
  private count = 0;

  private readonly stride: number;

  constructor(periodMs: number) {
    this.stride = Math.ceil(Math.min(periodMs, 400 * DAY_MS) / SLOT_MS / MAX_POINTS);
  }

  add(slot: Aggregate, { tables, nominalOf }: Survey): void {
    const { startMs, flags, channels } = slot;
    const [nominalVolts = NaN, limit = NaN] = [nominalOf?.(slot), tables.voltage?.limits.get('voltage')];
    const currents = channels.filter(({ role }) => role === 'current');
    const isPlotted = this.count++ % this.stride === 0;
    for (const [i, channel] of flags.includes('interruption')
      ? []
      : channels.filter(({ role }) => role === 'voltage').entries()) {
      const conductor = channel.conductor || `L${i + 1}`;
      const voltage = meanOf(channel, 'rms');
      const percent = percentOff(voltage, nominalVolts);
      const active = meanOf(
        currents.find((current, k) => (current.conductor || `L${k + 1}`) === conductor) ?? channel,
        'active',
      );
      const watts = Number.isNaN(active) ? meanOf(slot, 'active') : active;
      const isOutside = Math.abs(percent) > limit && !keeps({ limit }, percent);
      if (isOutside)
        this.outside.push({
          time: startMs,
          channel: channel.name,
          conductor,
          voltage: significant(voltage, 6),
          percent: significant(percent, 4),
          active: orNull(active),
          totalActive: orNull(meanOf(slot, 'active')),
          readings: orNull(meanOf(slot, 'readings')),
          judged: isJudgedSlot(slot),
        });
      const points = this.points.get(conductor) ?? [];
      if (Number.isFinite(watts) && isJudgedSlot(slot) && (isPlotted || (isOutside && points.length < 2 * MAX_POINTS)))
        this.points
          .set(conductor, points)
          .get(conductor)
          ?.push([significant(watts / 1000, 4), significant(voltage, 5)]);
    }
  }

  plot(limits: readonly number[]): Content {
    const lines = Array.from(this.points, ([name, points]) => ({ name, points }));
    return (
      lines.length > 0 &&
      figure(
        'Voltage against active power',
        lineChart({ lines, xName: 'kW; negative is export', yName: 'V', limits, scatter: true, leastSpan: 5 }),
        260,
      )
    );
  }

  table(dates: Dates): Table {
    const power = (watts: number | null): string => (watts === null ? '–' : prefixed(watts, 'W'));
    const hasReadings = this.outside.some(({ readings }) => readings !== null);
    const rows = this.outside
      .toSorted((a, b) => a.conductor.localeCompare(b.conductor))
      .slice(0, MAX_LISTED)
      .map((value) => [
        value.conductor,
        dates.minute(value.time),
        fixed(value.voltage, 1, 'V'),
        fixed(value.percent, 1, '%'),
        power(value.active),
        power(value.totalActive),
        ...(hasReadings ? [String(value.readings ?? '–')] : []),
        value.judged ? '' : 'not judged',
      ]);
    const remark =
      rows.length < this.outside.length
        ? `These are ${rows.length} of ${this.outside.length}. The CSV file has all.`
        : rows.length
          ? 'A negative power is export.'
          : 'There is none.';
    return {
      title: '10-minute values outside the voltage limits',
      head: [
        'Phase',
        'From',
        'Voltage',
        'Off nominal',
        'Phase’s power',
        'Total power',
        ...(hasReadings ? ['Readings'] : []),
        '',
      ],
      rows,
      remark,
    };
  }
}
