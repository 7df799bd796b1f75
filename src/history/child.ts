import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';

/** Starts a script of this folder. `onEnd` is called once, with the reason, after the last of its replies. */
export function startChild<Reply>(
  script: string,
  argument: string,
  onReply: (reply: Reply) => void,
  onEnd: (reason: string) => void,
): ChildProcess {
  let hasEnded = false;
  function end(reason: unknown): void {
    if (!hasEnded) onEnd(String(reason));
    hasEnded = true;
  }
  return fork(join(__dirname, script), [argument], {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  })
    .on('message', (reply) => onReply(reply as Reply))
    .on('error', end)
    .on('close', (code, signal) => end(signal ?? `code ${code}`));
}

/** If the process is gone, its end tells so. */
export const sendTo = (child: ChildProcess | undefined, message: object | string): void =>
  void child?.send?.(message, () => undefined);
