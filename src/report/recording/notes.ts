/** Collects what the reader and the windows have to say, once each. */
import { sum } from '../../dsp/tools/numbers';
import type { Metrics } from '../../quality/metrics/metrics';

const MAX_NOTES = 50;
/** The share of the windows that must make a remark. A rarer one comes from a transient. */
const MIN_SHARE = 0.3;

interface Remark {
  readonly sentence: string;
  readonly topic: string;
  count: number;
}

/** A sentence's words before its first quoted name, in the singular. They stay the same whichever channels it names. */
const topicOf = (sentence: string): string => sentence.replace(/s? ".*/s, '');

/** One topic's sentences that came `least` times. If only all together did, the commonest stands for them. */
function usualSentences(remarks: readonly Remark[], least: number): string[] {
  if (sum(remarks.map(({ count }) => count)) < least) return [];
  const commonest = remarks.reduce((a, b) => (b.count > a.count ? b : a));
  return remarks.filter((remark) => remark === commonest || remark.count >= least).map(({ sentence }) => sentence);
}

export class NoteTally {
  private readonly warnings = new Set<string>();
  /** By their text with the numbers taken out, since a note's figures change from window to window. */
  private readonly remarks = new Map<string, Remark>();
  private readonly windows = { good: 0, flagged: 0 };

  get notes(): string[] {
    const least = MIN_SHARE * (this.windows.good || this.windows.flagged);
    const remarks = [...this.remarks.values()];
    const usual = [...new Set(remarks.map(({ topic }) => topic))].flatMap((topic) =>
      usualSentences(
        remarks.filter((remark) => remark.topic === topic),
        least,
      ),
    );
    return [...this.warnings, ...(usual.length ? [usual.join(' ')] : [])];
  }

  addWarning(text: string): void {
    if (this.warnings.size < MAX_NOTES) this.warnings.add(text);
  }

  addWindow({ note, flagged }: Metrics): void {
    this.windows[flagged ? 'flagged' : 'good']++;
    for (const sentence of new Set(note?.split(/(?<=\.) (?=[\p{Lu}"])/u))) {
      const key = sentence.replace(/(?<= )-?[\d.]+/g, '');
      const remark = this.remarks.get(key);
      if (remark) remark.count++;
      else if (this.remarks.size < MAX_NOTES) this.remarks.set(key, { sentence, topic: topicOf(sentence), count: 1 });
    }
  }
}
