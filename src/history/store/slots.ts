/** Reads and writes the slots of one stream. */
import type { Installation } from '../../core/installation';
import { significant } from '../../dsp/tools/numbers';
import { ENERGY_REGISTERS, energyOf } from '../../quality/metrics/energy';
import type { ChannelAggregate } from '../../quality/quantities/aggregate';
import type { TenMinuteValue } from '../../quality/standards/period';
import type { Database } from './database';
import {
  type Blob,
  packFloats,
  packQuantities,
  packSpectrum,
  unpackFloats,
  unpackQuantities,
  unpackSpectrum,
} from './packing';
import type { Step } from './schema';

/** Slots are read this many at a time, so that a year of them is never in memory at once. */
const PAGE_SLOTS = 500;

export interface Slot extends TenMinuteValue {
  readonly stepMs: number;
  /** The host's time at the latest write. */
  readonly writtenMs: number;
  /** The energy imported in a slot's first five minutes, since every other quarter of an hour begins there. */
  readonly firstHalfWh?: number;
}

interface SlotRow {
  id: number;
  start_ms: number;
  until_ms: number;
  written_ms: number;
  measured_ms: number;
  flagged_ms: number;
  flags: string;
  quantities: string;
  energy: string | null;
  frequencies: Blob | null;
  installation: string | null;
  first_half_wh: number | null;
  unit: string | null;
}

interface ChannelRow extends Pick<ChannelAggregate, 'name' | 'unit' | 'role' | 'conductor'> {
  slot: number;
  quantities: string;
  harmonics?: Blob;
  interharmonics?: Blob;
}

/** What to read of the channels. Less is faster. */
export interface Wanted {
  /** All if it is left out, and none if it is `null`. */
  readonly channel?: string | null;
  readonly spectra: readonly ('harmonics' | 'interharmonics')[];
}

export const WITHOUT_CHANNELS: Wanted = { channel: null, spectra: [] };
const EVERYTHING: Wanted = { spectra: ['harmonics', 'interharmonics'] };
const IN_RANGE = 'stream = ? AND start_ms >= ? AND start_ms < ?';

const channelOf = ({
  name,
  unit,
  role,
  conductor,
  quantities,
  harmonics,
  interharmonics,
}: ChannelRow): ChannelAggregate => ({
  name,
  unit,
  role,
  conductor,
  values: unpackQuantities(quantities, unit),
  harmonics: unpackSpectrum(harmonics),
  interharmonics: unpackSpectrum(interharmonics),
});

export class Slots {
  constructor(
    private readonly database: Database,
    private readonly stream: number,
    readonly step: Step,
  ) {}

  /** The start of the oldest slot. NaN if there is none. */
  get firstMs(): number {
    return this.database.number(`SELECT min(start_ms) FROM ${this.step.table} WHERE stream = ?`, this.stream);
  }

  get lastMs(): number {
    return this.database.number(`SELECT max(start_ms) FROM ${this.step.table} WHERE stream = ?`, this.stream);
  }

  /** The slots that start from `fromMs` up to but not including `toMs`, oldest first. */
  *between(fromMs: number, toMs: number, { channel, spectra }: Wanted = EVERYTHING): Generator<Slot> {
    const { database, stream, step } = this;
    const slotSql = `SELECT *, (SELECT unit FROM ${step.channels} WHERE slot = id AND role = 'voltage' ORDER BY rowid) AS unit
      FROM ${step.table} WHERE ${IN_RANGE} ORDER BY start_ms LIMIT ${PAGE_SLOTS}`;
    const channelSql = `SELECT slot, name, unit, role, conductor, ${['channel.quantities', ...spectra].join()}
      FROM ${step.table} JOIN ${step.channels} AS channel ON slot = id
      WHERE ${IN_RANGE} AND name = coalesce(?, name) ORDER BY start_ms, channel.rowid`;
    for (let rows; (rows = database.all<SlotRow>(slotSql, stream, fromMs, toMs)).length;) {
      const endMs = rows[rows.length - 1].start_ms + 1;
      const channels = new Map(rows.map(({ id }): [number, ChannelAggregate[]] => [id, []]));
      for (const row of channel === null
        ? []
        : database.all<ChannelRow>(channelSql, stream, fromMs, endMs, channel ?? null))
        channels.get(row.slot)?.push(channelOf(row));
      for (const row of rows) yield this.slotOf(row, channels.get(row.id) ?? []);
      fromMs = endMs;
    }
  }

  put(slot: Slot): void {
    const { database, stream, step } = this;
    const {
      startMs,
      untilMs,
      writtenMs,
      measuredMs,
      flaggedMs,
      flags,
      values,
      energy,
      frequencies,
      installation,
      channels,
    } = slot;
    database.run(`DELETE FROM ${step.table} WHERE ${IN_RANGE}`, stream, startMs, startMs + 1);
    database.run(
      `INSERT INTO ${step.table} VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      ...[stream, startMs, untilMs, writtenMs, measuredMs, flaggedMs, flags.join()],
      packQuantities({ values, unit: channels.find(({ role }) => role === 'voltage')?.unit ?? '' }),
      energy ? JSON.stringify(ENERGY_REGISTERS.map((name) => significant(energy[name], 7))) : null,
      frequencies ? packFloats(frequencies) : null,
      installation ? JSON.stringify(installation) : null,
      slot.firstHalfWh ?? null,
    );
    const id = database.number('SELECT last_insert_rowid()');
    for (const channel of channels) {
      const { name, unit, role, conductor, harmonics, interharmonics } = channel;
      const packed = [packQuantities(channel), packSpectrum(harmonics), packSpectrum(interharmonics)];
      database.run(
        `INSERT INTO ${step.channels} VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
        id,
        name,
        unit,
        role,
        ...packed,
        conductor,
      );
    }
  }

  private slotOf(row: SlotRow, channels: ChannelAggregate[]): Slot {
    const amounts = row.energy === null ? undefined : (JSON.parse(row.energy) as number[]);
    return {
      stepMs: this.step.stepMs,
      startMs: row.start_ms,
      untilMs: row.until_ms,
      writtenMs: row.written_ms,
      measuredMs: row.measured_ms,
      flaggedMs: row.flagged_ms,
      flags: row.flags.split(',').filter(Boolean),
      installation: row.installation === null ? undefined : (JSON.parse(row.installation) as Installation),
      firstHalfWh: row.first_half_wh ?? undefined,
      unit: row.unit ?? '',
      values: unpackQuantities(row.quantities, row.unit ?? ''),
      energy: amounts && energyOf((_, i) => amounts[i]),
      frequencies: row.frequencies ? unpackFloats(row.frequencies) : undefined,
      channels,
    };
  }
}
