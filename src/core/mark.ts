/** A constructor that returns its argument makes a subclass put its private fields on that object. */
class Host {
  constructor(object: object) {
    return object;
  }
}

/**
 * A hidden mark for objects, which no copy inherits. It works as a WeakSet would, but that keeps each object alive until
 * a full collection.
 */
export function createMark(): { add(object: object): void; has(object: object): boolean } {
  return class Marked extends Host {
    readonly #mark = true;

    static add(object: object): void {
      if (!Marked.has(object)) new Marked(object);
    }

    static has(object: object): boolean {
      return #mark in object;
    }
  };
}
