import type { NodeStatus } from 'node-red';
import { shorten } from '../../src/core/text';
import type { LockState } from '../../src/dsp/tracker';

const STATUS_CHARACTERS = 24;

export const good = (text: string): NodeStatus => ({ fill: 'green', shape: 'dot', text });
export const doubtful = (text: string): NodeStatus => ({ fill: 'yellow', shape: 'ring', text });
export const idle = (text: string): NodeStatus => ({ fill: 'grey', shape: 'ring', text });
export const bad = (text: string): NodeStatus => ({
  fill: 'red',
  shape: 'ring',
  text: shorten(text, STATUS_CHARACTERS),
});

export function lockStatus(state: LockState, lockedText: string): NodeStatus {
  if (state === 'locked') return good(lockedText);
  return state === 'unlocked'
    ? bad('unlocked: no fit')
    : state === 'settling'
      ? doubtful('settling')
      : idle('no signal');
}

/** One status for several streams: how many there are, or how many of them are not well. */
export function combine(statuses: readonly NodeStatus[]): NodeStatus {
  if (statuses.length <= 1) return statuses[0] ?? idle('waiting');
  const worst = (['red', 'yellow', 'grey'] as const)
    .map((fill) => statuses.filter((status) => status.fill === fill))
    .find(({ length }) => length);
  if (worst) return { ...worst[0], text: `${worst.length} of ${statuses.length}: ${worst[0].text}` };
  const alike = statuses.every(({ text }) => text === statuses[0].text);
  return good(alike ? `${statuses.length} × ${statuses[0].text}` : `${statuses.length} streams`);
}
