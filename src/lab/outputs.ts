/** The files that a command writes. None of them may replace what it reads. */
import { type FileHandle, access, constants, open, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { messageOf } from '../core/text';

const cannotWrite = (path: string, cause: unknown): Error =>
  new Error(`Cannot write ${JSON.stringify(path)}: ${messageOf(cause)}.`, { cause });

/** A file that is created at its first write, so that a refusal leaves an earlier report as it is. */
export class Output {
  private file?: FileHandle;
  private failure?: Error;

  constructor(private readonly path: string) {}

  async write(text: string): Promise<void> {
    try {
      await (this.file ??= await open(this.path, 'w')).writeFile(text);
    } catch (cause) {
      throw (this.failure = cannotWrite(this.path, cause));
    }
  }

  /** Throws if any write failed. */
  async close(): Promise<void> {
    await this.file?.close();
    if (this.failure) throw this.failure;
  }
}

/** The same for all names and links of one file. */
const identityOf = (path: string): Promise<string> =>
  stat(path, { bigint: true }).then(
    ({ dev, ino }) => `${dev}:${ino}`,
    () => resolve(path),
  );

/** An output for each path that is given. Throws if one is an input, is given twice, or has no folder. */
export async function outputsFor(
  inputs: readonly string[],
  paths: readonly (string | undefined)[],
): Promise<(Output | undefined)[]> {
  const read = await Promise.all(inputs.map(identityOf));
  const written = new Set<string>();
  for (const path of paths.filter((given) => given !== undefined)) {
    const identity = await identityOf(path);
    if (read.includes(identity))
      throw new Error(`${JSON.stringify(path)} is the recording itself. Choose another name for the output.`);
    if (written.has(identity)) throw new Error(`${JSON.stringify(path)} is named for two outputs. Give each its own.`);
    written.add(identity);
    await access(dirname(path), constants.F_OK).catch((cause: unknown) => {
      throw cannotWrite(path, cause);
    });
  }
  return paths.map((path) => (path === undefined ? undefined : new Output(path)));
}
