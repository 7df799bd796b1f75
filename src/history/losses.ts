/** Counts what the history could not store, and says how much it was. */
import { listOf, plural } from '../core/text';
import { durationText } from '../report/format';
import { monotonicMs } from '../time/clock';
import { MINUTE_MS } from '../time/timestamps';
import type { EntryLabel } from './entry';

const REASONS = {
  future: 'The dates lie in the future. Check the meter’s clock and this machine’s.',
  old: 'The dates are older than keepDays. Check the meter’s clock. For a recording, move its times to now.',
  repeat:
    'Those times are already recorded. Check the meter’s clock, and that only one metrics node feeds the history.',
  slow: 'The history cannot keep up. Use a longer interval in the metrics node, or a faster disk.',
  fault: 'The file could not be written.',
  refused: 'SQLite refused that data.',
  closed: 'It came after the history had closed.',
  unconfirmed: 'The write had not ended when the history closed. It goes on, and may yet succeed.',
};
export type LossReason = keyof typeof REASONS;

/** A loss that goes on is told again after this long, with its new total. */
const REPEAT_MS = 10 * MINUTE_MS;
const MAX_NAMED_STREAMS = 100;

class Tally {
  toldMs = -Infinity;
  isTold = false;
  private readonly streams = new Set<string>();
  private readonly counts = new Map<EntryLabel['noun'], number>();
  private measuredMs = 0;

  add({ stream, noun, measuredMs }: EntryLabel): void {
    if (this.streams.size < MAX_NAMED_STREAMS) this.streams.add(stream);
    this.counts.set(noun, (this.counts.get(noun) ?? 0) + 1);
    this.measuredMs += measuredMs;
    this.isTold = false;
  }

  get text(): string {
    const amounts = Array.from(this.counts, ([noun, count]) =>
      noun === 'window' ? `${plural(count, noun)} (${durationText(this.measuredMs)})` : plural(count, noun),
    );
    return `${amounts.join(', ')} of ${listOf([...this.streams])}`;
  }
}

export class Losses {
  /** The monotonic time of the newest loss. */
  newestMs = -Infinity;
  private readonly tallies = new Map<LossReason, Tally>();

  constructor(private readonly tell: (text: string, reason: LossReason) => void) {}

  add(reason: LossReason, entries: readonly EntryLabel[]): void {
    if (!entries.length) return;
    const tally = this.tallies.get(reason) ?? new Tally();
    this.tallies.set(reason, tally);
    for (const entry of entries) tally.add(entry);
    this.newestMs = monotonicMs();
  }

  /** Tells each total that has grown, unless it was told within the last `pauseMs`. */
  report(pauseMs = REPEAT_MS): void {
    for (const [reason, tally] of this.tallies) {
      if (tally.isTold || monotonicMs() - tally.toldMs < pauseMs) continue;
      tally.isTold = true;
      tally.toldMs = monotonicMs();
      this.tell(`Not stored since the last deploy: ${tally.text}. ${REASONS[reason]}`, reason);
    }
  }
}
