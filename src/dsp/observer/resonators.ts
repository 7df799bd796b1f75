/**
 * The bank's arithmetic. A slot's phasor ŷ + j·q̂ turns by φ = νθ a sample. It is kept as the next ŷ, called z, and the
 * difference d to it. That takes half the products of a complex turn, and stays exact for small φ (Reinsch's recurrence):
 *
 *     d = −(1 − cos φ)·ŷ − sin φ·q̂        ŷ ← z        d ← d − 2(1 − cos φ)·ŷ        z ← ŷ + d
 *
 * Slots lie in pairs, with each number of one slot beside that of the other, so that a SIMD vector holds both.
 */
import type { Complex } from '../tools/complex';
import { Ring } from '../tools/ring';

/** Where a number lies in a pair's row of a table, its coefficients and its state. A versine is 1 − cos. */
export const ROW = { order: 0, versine: 2, sin: 4, gainRe: 6, gainIm: 8, size: 10 } as const;
export const COEFFICIENT = { doubleVersine: 0, nextGain: 2, differenceGain: 4, sin: 6, size: 8 } as const;
export const STATE = { next: 0, difference: 2, size: 4 } as const;

const placeOf = (slot: number, pairSize: number): number => pairSize * (slot >> 1) + (slot & 1);

/** The pairs that hold `slots`. Their count is even, and the slots that fill them up have no gain and no state. */
const pairsFor = (slots: number): number => 2 * Math.ceil(slots / 4);

/** What `tune` takes: the turns and gains of the slots at one frequency. Order 0 is DC. */
export function tableOf(orders: readonly number[], gains: readonly Complex[], stepRad: number): Float64Array {
  const pairs = pairsFor(orders.length);
  const table = new Float64Array(ROW.size * pairs);
  for (let slot = 0; slot < 2 * pairs; slot++) {
    const [order = 0, at] = [orders.at(slot), placeOf(slot, ROW.size)];
    table[at + ROW.order] = order;
    table[at + ROW.versine] = 2 * Math.sin((order * stepRad) / 2) ** 2;
    // DC has no q̂, so any divisor will do but 0.
    table[at + ROW.sin] = order ? Math.sin(order * stepRad) : 1;
    table[at + ROW.gainRe] = gains.at(slot)?.re ?? 0;
    table[at + ROW.gainIm] = gains.at(slot)?.im ?? 0;
  }
  return table;
}

/** The slots of several channels. `tune` and `run` allocate nothing. */
export class Resonators {
  /** The coefficients, then each channel's state as predicted for its newest sample, then each channel's error. */
  protected numbers: Float64Array;
  /** The pairs that the newest table had. The others rest. */
  protected pairs = 0;
  protected readonly statesAt: number;
  protected readonly channelSize: number;
  protected readonly errorsAt: number;

  constructor(
    private readonly slotCount: number,
    channelCount: number,
  ) {
    const pairs = pairsFor(slotCount);
    this.statesAt = COEFFICIENT.size * pairs;
    this.channelSize = STATE.size * pairs;
    this.errorsAt = this.statesAt + this.channelSize * channelCount;
    this.numbers = new Float64Array(this.errorsAt + channelCount);
    for (let slot = 0; slot < 2 * pairs; slot++) this.numbers[placeOf(slot, COEFFICIENT.size) + COEFFICIENT.sin] = 1;
  }

  /** Moves to a frequency `offsetRad` a sample above the table's, and keeps every phasor. No slot may move by over 2 mrad. */
  tune(table: Float64Array, offsetRad: number, gainScale: number): void {
    const { numbers } = this;
    this.pairs = table.length / ROW.size;
    for (let slot = 0; slot < 2 * this.pairs; slot++) {
      const row = placeOf(slot, ROW.size);
      const c = placeOf(slot, COEFFICIENT.size);
      // For so small a turn, these series are exact to 1e-12.
      const turn = table[row + ROW.order] * offsetRad;
      const turnVersine = (turn * turn) / 2;
      const turnSin = turn - (turn * turnVersine) / 3;
      const cos = 1 - table[row + ROW.versine];
      const versine = table[row + ROW.versine] + (cos * turnVersine + table[row + ROW.sin] * turnSin);
      const sin = table[row + ROW.sin] + (cos * turnSin - table[row + ROW.sin] * turnVersine);
      const ratio = sin / numbers[c + COEFFICIENT.sin];
      const mix = (ratio * numbers[c + COEFFICIENT.doubleVersine]) / 2 - versine;
      for (let s = this.stateOf(0, slot); s < this.errorsAt; s += this.channelSize) {
        const value = numbers[s + STATE.next] - numbers[s + STATE.difference];
        numbers[s + STATE.difference] = ratio * numbers[s + STATE.difference] + mix * value;
        numbers[s + STATE.next] = value + numbers[s + STATE.difference];
      }
      const gain = gainScale * table[row + ROW.gainRe];
      const differenceGain = -(versine * gain + sin * gainScale * table[row + ROW.gainIm]);
      numbers[c + COEFFICIENT.doubleVersine] = 2 * versine;
      numbers[c + COEFFICIENT.nextGain] = gain + differenceGain;
      numbers[c + COEFFICIENT.differenceGain] = differenceGain;
      numbers[c + COEFFICIENT.sin] = sin;
    }
  }

  /** Takes in `samples[from]` up to but not including `samples[to]`. Returns `errorEnergy` plus the squared errors. */
  run(channel: number, samples: Float64Array, from: number, to: number, errorEnergy: number, errors?: Ring): number {
    const { numbers } = this;
    const [first, slots] = [this.stateOf(channel, 0), 2 * this.pairs];
    let error = this.error(channel);
    for (let k = from; k < to; k++) {
      let estimate = 0;
      for (let slot = 0; slot < slots; slot++) {
        const s = first + placeOf(slot, STATE.size);
        const c = placeOf(slot, COEFFICIENT.size);
        const value = numbers[s + STATE.next] + numbers[c + COEFFICIENT.nextGain] * error;
        numbers[s + STATE.difference] +=
          numbers[c + COEFFICIENT.differenceGain] * error - numbers[c + COEFFICIENT.doubleVersine] * value;
        numbers[s + STATE.next] = value + numbers[s + STATE.difference];
        estimate += value;
      }
      error = samples[k] - estimate;
      errorEnergy += error * error;
      errors?.push(error);
    }
    numbers[this.errorsAt + channel] = error;
    return errorEnergy;
  }

  /** The newest sample minus its prediction. The correction that it calls for is made in the next sample's pass. */
  error(channel: number): number {
    return this.numbers[this.errorsAt + channel];
  }

  /** The predicted ŷ. */
  value(channel: number, slot: number): number {
    const s = this.stateOf(channel, slot);
    return this.numbers[s + STATE.next] - this.numbers[s + STATE.difference];
  }

  /** L, the correction of a slot's phasor for an error of 1. */
  gain(slot: number): Complex {
    const c = placeOf(slot, COEFFICIENT.size);
    return this.phasorOf(c, this.numbers[c + COEFFICIENT.nextGain], this.numbers[c + COEFFICIENT.differenceGain]);
  }

  /** The predicted ŷ + j·q̂, corrected for `error`. */
  phasor(channel: number, slot: number, error: number): Complex {
    const { numbers } = this;
    const s = this.stateOf(channel, slot);
    const c = placeOf(slot, COEFFICIENT.size);
    return this.phasorOf(
      c,
      numbers[s + STATE.next] + numbers[c + COEFFICIENT.nextGain] * error,
      numbers[s + STATE.difference] + numbers[c + COEFFICIENT.differenceGain] * error,
    );
  }

  /** Replaces a channel's state. Slots that are left out become zero. DC must be real. */
  load(channel: number, phasors: readonly Complex[]): void {
    const { numbers } = this;
    // The slots that fill up the pairs are set too: an error that overflows leaves NaN in them, even with no gain.
    for (let slot = 0; slot < 2 * pairsFor(this.slotCount); slot++) {
      const { re, im } = phasors.at(slot) ?? { re: 0, im: 0 };
      const [s, c] = [this.stateOf(channel, slot), placeOf(slot, COEFFICIENT.size)];
      numbers[s + STATE.difference] = -(
        (numbers[c + COEFFICIENT.doubleVersine] / 2) * re +
        numbers[c + COEFFICIENT.sin] * im
      );
      numbers[s + STATE.next] = re + numbers[s + STATE.difference];
    }
    numbers[this.errorsAt + channel] = 0;
  }

  /** Sets one slot to zero in every channel. */
  clear(slot: number): void {
    for (let s = this.stateOf(0, slot); s < this.errorsAt; s += this.channelSize)
      this.numbers[s + STATE.next] = this.numbers[s + STATE.difference] = 0;
  }

  private stateOf(channel: number, slot: number): number {
    return this.statesAt + this.channelSize * channel + placeOf(slot, STATE.size);
  }

  private phasorOf(c: number, next: number, difference: number): Complex {
    const { numbers } = this;
    const value = next - difference;
    const turned = 0 - difference - 0.5 * numbers[c + COEFFICIENT.doubleVersine] * value;
    return { re: value, im: turned / numbers[c + COEFFICIENT.sin] };
  }
}
