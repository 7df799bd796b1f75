import type { Circuit } from '../../circuit/circuit';
import { MAX_PHASES } from '../../circuit/phase-choice';
import type { Installation } from '../../core/installation';
import type { PhaseReading } from '../../core/reading';
import { significant, sum } from '../../dsp/tools/numbers';
import { type AnyChannel, type AnyMetrics, type AnyPower, ratio } from '../metrics/metrics';

/** Makes the values of metrics from all that a meter has sent lately. What it has not sent stays out. */

/** With no nominal voltage, a mains voltage lies in this range. With one, it lies within these shares of it. */
const PLAUSIBLE = { volts: [40, 1000], shares: [0.15, 2] };
/** Below this, a meter measures no voltage. */
const MAX_DEAD_VOLTS = 10;

export type ReadingValues = Pick<AnyMetrics, 'frequency' | 'circuit' | 'channels' | 'power' | 'lineVoltages' | 'note'>;

function channelOf(
  unit: string,
  rms: number,
  sentThd: number | undefined,
  spectrum: Record<string, number> | undefined,
): AnyChannel {
  const orders = Object.entries(spectrum ?? {}).map(([order, percent]) => ({ order: Number(order), percent }));
  const thd = sentThd ?? (orders.length ? Math.hypot(...orders.map(({ percent }) => percent)) : null);
  const fundamental = thd === null ? null : rms / Math.hypot(1, thd / 100);
  const harmonics = (orders.length ? [{ order: 1, percent: 100 }, ...orders] : []).map(({ order, percent }) => ({
    order,
    rms: (Number(fundamental) * percent) / 100,
    percent,
    angle: null,
  }));
  return { unit, rms, fundamental, thd, ...(sentThd !== undefined && { sentThd }), harmonics };
}

/** A value below zero has its direction already. */
const netOf = (imported: number | undefined, exported: number | undefined): number | undefined =>
  exported === undefined || Number(imported) < 0 ? imported : (imported ?? 0) - exported;

function powerOf(part: PhaseReading): AnyPower | undefined {
  const active = netOf(part.active, part.activeExported);
  if (active === undefined) return undefined;
  const { apparent = null, powerFactor = apparent && ratio(active, apparent) } = part;
  return {
    active,
    reactive: netOf(part.reactive, part.reactiveExported) ?? null,
    apparent,
    powerFactor,
    harmonics: [],
  };
}

/** The meter's own total, and where it sends none the sum of all phases. */
function totalOf(total: PhaseReading, phases: readonly AnyPower[]): AnyPower | undefined {
  const summed = (name: 'active' | 'reactive' | 'apparent'): number | undefined =>
    phases.length && phases.every((phase) => phase[name] !== null)
      ? sum(phases.map((phase) => Number(phase[name])))
      : undefined;
  const {
    active = summed('active'),
    reactive = summed('reactive'),
    apparent = summed('apparent'),
    powerFactor = phases.length === 1 ? (phases[0].powerFactor ?? undefined) : undefined,
  } = {
    ...total,
    active: netOf(total.active, total.activeExported),
    reactive: netOf(total.reactive, total.reactiveExported),
  };
  return powerOf({ active, reactive, apparent, powerFactor });
}

/** Follows one meter, since a phase that was never there is not lost. */
export class ReadingShape {
  private readonly wereLive = new Set<number>();

  valuesOf(
    phases: readonly PhaseReading[],
    total: PhaseReading,
    areCircuits: boolean,
    installation: Installation = {},
  ): ReadingValues {
    const { nominalVoltage, wiring: stated } = installation;
    const [fromVolts, toVolts] = nominalVoltage
      ? PLAUSIBLE.shares.map((share) => share * nominalVoltage)
      : PLAUSIBLE.volts;
    const places = [...phases.keys()];
    const voltsAt = (place: number): number => phases[place].voltage ?? NaN;
    const live = places.filter((place) => voltsAt(place) >= fromVolts && voltsAt(place) <= toVolts);
    for (const place of live) this.wereLive.add(place);
    const isBoard = stated
      ? stated === 'circuits' || stated === 'single-phase'
      : areCircuits ||
        this.wereLive.size > MAX_PHASES ||
        (this.wereLive.size <= 1 && phases.slice(1).every(({ voltage }) => voltage === undefined));
    // A meter that sends 0 V on every phase has a supply of its own, so its relay is off.
    const measured = isBoard
      ? live.slice(0, 1)
      : places.filter(
          (place) =>
            live.includes(place) || (live.length > 0 && this.wereLive.has(place) && voltsAt(place) < MAX_DEAD_VOLTS),
        );
    const channels: Record<string, AnyChannel> = {};
    const circuit: Circuit = { voltages: [], currents: [] };
    const powers = [];
    for (const place of places) {
      const part = phases[place];
      const [voltage, current] = [`u${isBoard ? 1 : place + 1}`, `i${place + 1}`];
      if (measured.includes(place))
        channels[voltage] = channelOf('V', voltsAt(place), part.voltageThd, part.voltageHarmonics);
      if (measured.includes(place)) circuit.voltages.push(voltage);
      if (voltsAt(place) === 0 && !this.wereLive.has(place) && live.length && !part.current && !part.active) continue;
      if (part.current !== undefined)
        channels[current] = channelOf('A', Math.abs(part.current), part.currentThd, part.currentHarmonics);
      if (part.current !== undefined) circuit.currents.push(current);
      const power = powerOf(part);
      if (power) powers.push({ voltage, current, ...power });
    }
    if (isBoard && Math.max(powers.length, circuit.currents.length) > 1) circuit.wiring = 'circuits';
    else if (stated === 'split-phase' || stated === 'delta')
      Object.assign(circuit, { wiring: stated }, stated === 'delta' && { lineToLine: true });
    const whole = totalOf(total, powers);
    const odd = places.map(voltsAt).find((volts) => volts > toVolts || (volts > MAX_DEAD_VOLTS && volts < fromVolts));
    return {
      frequency: [total, ...phases].find(({ frequency }) => frequency)?.frequency ?? null,
      circuit,
      channels,
      ...(whole && { power: { phases: powers, total: whole } }),
      ...(odd !== undefined && {
        note: `The meter sends about ${significant(odd, 1)} V, which is left out as not plausible. It may be off by a factor of 10 or 100. If it is right, set nominalVoltage in the meter node.`,
      }),
    };
  }
}
