/** One for each running events node. It tells whether that node gets a stream. */
export const watchers = new Set<(stream: string) => boolean>();

export const isWatched = (stream: string): boolean => [...watchers].some((watches) => watches(stream));
