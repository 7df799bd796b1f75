import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { checker, FLAG, objectOf, TEXT, VERSION_1 } from '../core/schema';
import { MAX_MESSAGE_BYTES, MAX_NAME_CHARACTERS } from '../core/size-limits';
import { messageOf } from '../core/text';
import { kindOf, markValidated } from '../core/validate';
import { withSevenDigits } from '../dsp/tools/numbers';
import { checkWholeMetrics } from '../quality/limits/whole-metrics';
import { checkMetrics } from '../quality/metrics/metrics';
import { occasionalResultOf } from '../quality/occasional';

/** The format `hub`: one result of one stream, as gzipped JSON, on its way from a worker to a hub. */

/** A broker repeats only what was under way when a connection broke, so this many messages are more than enough. */
const REMEMBERED_MESSAGES = 20_000;

export interface HubMessage {
  readonly stream: string;
  /** Whether an events node of the worker gets this stream, and publishes what it finds. */
  readonly watched: boolean;
  /** Metrics, an event, an alarm or flicker. */
  readonly result: unknown;
}

const checkShape = checker(
  'message',
  objectOf({
    version: VERSION_1,
    stream: { ...TEXT, maxLength: MAX_NAME_CHARACTERS, description: `text of up to ${MAX_NAME_CHARACTERS} characters` },
    watched: FLAG,
    result: objectOf({}),
  }),
);

function checkResult(result: unknown): void {
  if (occasionalResultOf(result)) return;
  if (kindOf(result) !== 'metrics' && kindOf(result) !== 'reading')
    throw new Error('The format hub takes metrics, flicker, events and alarms. Waveforms stay on their worker.');
  checkMetrics(result);
  checkWholeMetrics(result);
}

/** Throws if the result is faulty, or of another kind. */
export function packForHub({ stream, watched, result }: HubMessage): Buffer {
  checkResult(result);
  return gzipSync(JSON.stringify({ version: 1, stream, watched, result }, withSevenDigits));
}

function unpack(bytes: Uint8Array): HubMessage {
  try {
    const message: unknown = JSON.parse(gunzipSync(bytes, { maxOutputLength: MAX_MESSAGE_BYTES }).toString());
    checkShape(message);
    const { result } = message as HubMessage;
    checkResult(result);
    markValidated(result);
    return message as HubMessage;
  } catch (cause) {
    throw new Error(`This is no result in the format hub: ${messageOf(cause)}`, { cause });
  }
}

/** Whether a payload is a worker's message. Throws for one that `mqtt in` has turned into text. */
export function isForHub(payload: unknown): payload is Uint8Array {
  // eslint-disable-next-line no-control-regex
  if (typeof payload === 'string' && /^(\x1f\ufffd|H4sI)/.test(payload))
    throw new Error('A worker’s message has been turned into text. Set the output of mqtt in to "a Buffer".');
  return payload instanceof Uint8Array;
}

/** The history and the view get each message in turn, and neither changes it. So it is unpacked once. */
let newest: { readonly digest: string; readonly message: HubMessage } | undefined;

/** Opens the workers' messages, each once. */
export class HubReceiver {
  /** Two generations, so that old ones can be dropped at once. */
  private digests = [new Set<string>(), new Set<string>()];

  /** Nothing for a repeat. Throws if the message is faulty. */
  open(bytes: Uint8Array): HubMessage | undefined {
    const digest = createHash('sha256').update(bytes).digest('base64');
    if (this.digests.some((known) => known.has(digest))) return undefined;
    const { message } = (newest = newest?.digest === digest ? newest : { digest, message: unpack(bytes) });
    if (this.digests[0].add(digest).size >= REMEMBERED_MESSAGES) this.digests = [new Set(), this.digests[0]];
    return message;
  }
}
