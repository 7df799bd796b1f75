/** How long to wait for data that has not come. */

/** A block that comes early waits this long for those before it. Then they count as lost. */
export const MAX_REORDER_WAIT_MS = 300;

/** The longest pause that a network makes without losing data. With no timestamps, a longer one counts as loss. */
export const MAX_NETWORK_STALL_MS = 2000;

/** The pause after which a status shows a stream as silent, for messages that come every `intervalMs`. */
export const silentAfterMs = (intervalMs: number): number => 3000 + 3 * intervalMs;

/** The pause after which sinks are told that a stream is offline. It is longer, so that a reconnect goes unnoticed. */
export const offlineAfterMs = (intervalMs: number): number => Math.max(15_000, 3 * intervalMs);

/** How often a meter is expected to send readings, until it has shown its pace. It is Tasmota's default. */
export const FIRST_READING_INTERVAL_MS = 300_000;
