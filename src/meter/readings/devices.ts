import { isDeepStrictEqual } from 'node:util';
import type { Reading } from '../../core/reading';
import type { Settings } from '../../core/settings';
import { MAX_MESSAGE_BYTES } from '../../core/size-limits';
import { Streams } from '../../core/streams';
import type { MeterMessage } from '../meter';
import { type METER_FIELDS, rowFor } from '../settings';
import { contentOf } from '../wire/decode';
import { Device } from './device';
import { addressOf, willOf } from './makes';
import { type DeviceMessage, isHousekeeping, readMessage, telegramMessage } from './message';
import { looksLikeTelegram, splitTelegrams } from './p1';

/** All meters that send readings to one node. */

/** Enough of a byte stream to tell the start of a telegram. */
const SNIFFED_CHARACTERS = 200;
/** The most topics for which a retained payload or part of a telegram is kept. */
const MAX_KEPT_TOPICS = 10_000;

export class Devices {
  private readonly devices = new Streams(
    (name) => new Device(name),
    ({ intervalMs }) => 4 * intervalMs,
  );
  /** The open telegram of each P1 port, and the newest text of each other byte stream. */
  private readonly ports = new Map<string, string>();
  private readonly tails = new Map<string, string>();
  private readonly retained = new Map<string, unknown>();

  constructor(private readonly settings: Settings<typeof METER_FIELDS>) {}

  /** Those that are known to measure the mains. */
  get meters(): Device[] {
    return Array.from(this.devices, ([, device]) => device).filter(({ isMeter }) => isMeter);
  }

  /** The readings in a message. Nothing if it is not one of such a meter. Throws if it is a faulty one. */
  take(message: MeterMessage): Reading[] | undefined {
    const { payload, topic, retained } = message;
    const { format, byteStream } = this.settings;
    if (format !== 'auto') return undefined;
    const telegrams = this.telegramsIn(payload, topic);
    if (!telegrams && byteStream) return undefined;
    if (!retained) this.retained.delete(topic);
    else if (this.isStale(topic, payload)) return [];
    return (
      telegrams?.flatMap((telegram) => this.read(telegramMessage(telegram, topic), message)) ??
      this.takeContent(contentOf(payload), message)
    );
  }

  /** `content` is parsed JSON, or text. */
  takeContent(content: unknown, message: Omit<MeterMessage, 'payload'>): Reading[] | undefined {
    const { topic, arrival } = message;
    const will = willOf(topic, content);
    if (will !== undefined)
      return this.meters
        .filter(({ name, isOffline }) => !isOffline && (name === will || name.startsWith(`${will}/`)))
        .map((device) => device.goOffline(arrival));
    const found = readMessage(content, topic, this.settings.fields);
    return found ? this.read(found, message) : isHousekeeping(content, topic) ? [] : undefined;
  }

  isPort(topic: string): boolean {
    return this.ports.has(topic);
  }

  tick(nowMs: number): void {
    this.devices.dropIdle(nowMs);
  }

  reset(topic: string | undefined): void {
    this.devices.reset(topic === undefined ? topic : addressOf(topic, false).device);
  }

  private read(message: DeviceMessage, { topic, arrival }: Omit<MeterMessage, 'payload'>): Reading[] {
    if (!message.found.length && !message.values) return [];
    const name = this.devices.get(message.device)?.hasRival(message)
      ? `${message.device}/${message.sensor || 'main'}`
      : message.device;
    return this.devices.use(name, arrival.monotonicMs, (device) => {
      device.hasRival(message);
      device.row ??= rowFor(this.settings, topic, name);
      return [device.take(message, arrival, this.settings) ?? []].flat();
    });
  }

  /** A retained message is old, unless it follows a different one: then the meter retains everything that it sends. */
  private isStale(topic: string, payload: unknown): boolean {
    const before = this.retained.get(topic);
    if (this.retained.size < MAX_KEPT_TOPICS) this.retained.set(topic, payload);
    return before === undefined || isDeepStrictEqual(before, payload);
  }

  /** The telegrams that this payload completes. Nothing if the topic is no P1 port. */
  private telegramsIn(payload: unknown, topic: string): string[] | undefined {
    if (typeof payload !== 'string' && !(payload instanceof Uint8Array)) return undefined;
    const { ports, tails, settings } = this;
    const textOf = (end?: number): string =>
      typeof payload === 'string' ? payload.slice(0, end) : Buffer.from(payload.subarray(0, end)).toString('latin1');
    const before = ports.get(topic) ?? tails.get(topic) ?? '';
    if (!ports.has(topic) && !looksLikeTelegram(before + textOf(SNIFFED_CHARACTERS))) {
      if (settings.byteStream && tails.size < MAX_KEPT_TOPICS)
        tails.set(topic, (before + textOf(SNIFFED_CHARACTERS)).slice(-SNIFFED_CHARACTERS));
      return undefined;
    }
    const text = textOf(MAX_MESSAGE_BYTES);
    // A message may be a line or a telegram whose last line end was taken off.
    const isCut =
      settings.byteStream || !/(^\/.*|^|\)|!(\w{4})?)$/.test(text) || (ports.has(topic) && /\S$/.test(before));
    const { telegrams, rest } = splitTelegrams(before + text + (isCut ? '' : '\n'));
    if (ports.size < MAX_KEPT_TOPICS) ports.set(topic, rest);
    return telegrams;
  }
}
