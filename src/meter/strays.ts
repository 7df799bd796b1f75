/** Messages that are of no meter. From one topic they are errors. On a whole home's broker they are only counted. */

/** With more topics than this that are not understood, the node is taken to hear a whole broker. */
const MAX_FAULTY_TOPICS = 3;

export class Strays {
  count = 0;
  private readonly topics = new Set<string>();

  /** `expectsOthers` is true once other traffic is sure to come. */
  constructor(public expectsOthers: boolean) {}

  /** Counts one. Gives whether it deserves an error. */
  add(topic: string): boolean {
    this.count++;
    if (!this.expectsOthers) this.expectsOthers = this.topics.add(topic).size > MAX_FAULTY_TOPICS;
    return !this.expectsOthers;
  }
}
