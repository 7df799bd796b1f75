import { checkChannelsExist } from '../circuit/circuit';
import { type Estimate, type Frame, type TimedWaveform, sampleCount } from '../core/messages';
import { orderName, parseOrders, sameOrder } from '../core/orders';
import { getOwn } from '../core/records';
import { type Settings, choice, text } from '../core/settings';
import { MAX_FRAME_NUMBERS } from '../core/size-limits';
import type { Stage } from '../core/stage';
import { splitList } from '../core/text';
import { checkEstimate } from '../core/validate';
import { RADIANS_PER_DEGREE, wrapAngle } from '../dsp/tools/complex';
import { type FrameAngle, referenceAt, referenceOf, synthesise, unwrapAngle } from './frames';

/** Stands among the orders for a channel's strongest tone. */
export const TONE = 0;

/** As `parseOrders`, with the word "tone" too. */
export function parseOutputs(setting: string): number[] {
  const items = splitList(setting);
  const at = items.findIndex((item) => item.toLowerCase() === 'tone');
  if (at < 0) return parseOrders(setting);
  const ordersIn = (list: string[]): number[] => (list.length ? parseOrders(list.join()) : []);
  return ordersIn(items.toSpliced(at, 1)).toSpliced(ordersIn(items.slice(0, at)).length, 0, TONE);
}

export const SPLITTER_FIELDS = {
  orders: text({
    label: 'Orders',
    default: '1, 3, 5, 7',
    parse: parseOutputs,
    hint: 'One output for each, in this order. The word tone gives the strongest interharmonic.',
  }),
  output: choice({
    label: 'Output',
    default: 'rms',
    choices: { rms: 'RMS', percent: '% of the fundamental', phasor: 'Phasor', waveform: 'Waveform' },
    hint: 'A value for every frame, or the harmonic’s own samples for every block.',
  }),
  channels: text({ label: 'Channels', empty: 'all', hint: 'Names, separated by commas.' }),
};

/** The most parts from one block. Each becomes a message, so more would flood the flow. */
const MAX_PARTS = 100_000;
const TONE_INDEX = -1;

export interface Phasor {
  rms: number;
  /** Degrees: φν − ν·φ1 of the reference channel. `null` for a tone, which turns against the fundamental. */
  angle: number | null;
  /** The peak value, in the channel's unit. */
  amplitude: number;
  /** Radians: the harmonic is amplitude · cos(phase) at this instant. */
  phase: number;
  frequency: number;
}

export interface Part {
  /** `<channel>/h<order>` or `<channel>/tone` */
  name: string;
  value: number | Phasor | TimedWaveform | null;
  time: number;
  state: Frame['state'];
}

/** Cuts one stream's estimates into single harmonics. */
export class Splitter implements Stage<Estimate, Part[][], void> {
  private readonly orders: number[];
  private readonly channels: string[];
  private newest?: FrameAngle;

  constructor(private readonly settings: Settings<typeof SPLITTER_FIELDS>) {
    this.orders = parseOutputs(settings.orders);
    this.channels = splitList(settings.channels);
  }

  /**
   * Returns one list of parts for each order.
   * Throws if the estimate is invalid, lacks a chosen channel or order, or would give too much output.
   */
  push(estimate: Estimate): Part[][] {
    checkEstimate(estimate);
    const names = this.channels.length ? this.channels : Object.keys(estimate.channels);
    checkChannelsExist('channels', names, Object.keys(estimate.channels));
    const indices = this.orders.map((order) => (order === TONE ? TONE_INDEX : indexOfOrder(estimate, order)));
    this.checkSize(estimate, names.length * indices.length);

    const before = estimate.gap ? undefined : this.newest?.frame;
    const anglesRad = this.followAngle(estimate);
    const partsOf = (name: string, index: number): Omit<Part, 'name'>[] =>
      this.settings.output === 'waveform'
        ? waveformPart(estimate, before, name, index)
        : estimate.frames.map((frame, f) => ({
            value: this.value(estimate, frame.channels[name], frame, index, anglesRad[f]),
            time: frame.time,
            state: frame.state,
          }));
    return indices.map((index) =>
      names.flatMap((name) =>
        partsOf(name, index).map((part) => ({
          ...part,
          name: `${name}/${index === TONE_INDEX ? 'tone' : `h${orderName(estimate.orders[index])}`}`,
        })),
      ),
    );
  }

  /** Ends the segment. Returns nothing, because no output is held back. */
  flush(): void {
    this.newest = undefined;
  }

  private checkSize(estimate: Estimate, series: number): void {
    const tooLarge =
      this.settings.output === 'waveform'
        ? series * sampleCount(estimate) > MAX_FRAME_NUMBERS
        : series * estimate.frames.length > MAX_PARTS;
    if (tooLarge)
      throw new Error(
        'This block would give too much output at once. Choose fewer orders or channels, or send shorter blocks.',
      );
  }

  private followAngle(estimate: Estimate): number[] {
    if (estimate.gap) this.newest = undefined;
    const fundamental = estimate.orders.indexOf(1);
    const reference = referenceOf(estimate);
    return estimate.frames.map((frame) => {
      this.newest = unwrapAngle(
        frame,
        frame.channels[referenceAt(frame, reference)].phase[fundamental] ?? 0,
        this.newest,
      );
      return this.newest.angleRad;
    });
  }

  private value(
    { orders }: Estimate,
    channel: Frame['channels'][string],
    frame: Frame,
    index: number,
    angleRad: number,
  ): Part['value'] {
    const tone = channel.tones?.at(0);
    const [amplitude, phase] =
      index === TONE_INDEX ? [tone?.amplitude ?? 0, 0] : [channel.amplitude[index], channel.phase[index]];
    const fundamental = channel.amplitude[orders.indexOf(1)];
    if (amplitude === null || phase === null) return null;
    const rms = amplitude / Math.SQRT2;
    if (this.settings.output === 'rms') return rms;
    if (this.settings.output === 'percent')
      return fundamental && frame.state !== 'no-signal' ? (100 * amplitude) / fundamental : null;
    if (index === TONE_INDEX) return tone ? { rms, angle: null, ...tone } : null;
    const angle = wrapAngle(phase - orders[index] * angleRad) / RADIANS_PER_DEGREE;
    return { rms, angle, amplitude, phase, frequency: orders[index] * frame.frequency };
  }
}

function indexOfOrder({ orders }: Estimate, order: number): number {
  const index = orders.findIndex((known) => sameOrder(known, order));
  if (index < 0) {
    throw new Error(
      `The bank does not estimate order ${orderName(order)}; its highest is ${orderName(Math.max(...orders))}. Add it to the bank's orders, if the sample rate allows.`,
    );
  }
  return index;
}

function waveformPart(
  estimate: Estimate,
  before: Frame | undefined,
  name: string,
  index: number,
): Omit<Part, 'name'>[] {
  const frames = before && getOwn(before.channels, name) ? [before, ...estimate.frames] : estimate.frames;
  if (!frames.length) return [];
  const { sampleRate, time } = estimate;
  const unit = getOwn(estimate.units, name);
  const samples =
    index === TONE_INDEX ? synthesise(estimate, frames, name, [], 1) : synthesise(estimate, frames, name, [index]);
  const value = {
    sampleRate,
    time,
    channels: { [name]: samples },
    ...(unit ? { units: { [name]: unit } } : {}),
    ...(estimate.gap ? { gap: true } : {}),
    ...(estimate.last ? { last: true } : {}),
  };
  return [{ value, time, state: frames[frames.length - 1].state }];
}
