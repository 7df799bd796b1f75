/** Analyses a recording that a viewer sends. `msogi-analyse` does it in a process of its own, so the live meters never wait. */
import { execFile } from 'node:child_process';
import { type FileHandle, mkdtemp, open, readFile, rm } from 'node:fs/promises';
import { constants, setPriority, tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { promisify } from 'node:util';
import { flagOf, pickSettings } from '../core/settings';
import { messageOf } from '../core/text';
import { sum } from '../dsp/tools/numbers';
import type { Summary } from '../report/recording/analyst';
import { ANALYSIS_FIELDS } from '../report/recording/settings';
import { MINUTE_MS } from '../time/timestamps';
import { MAX_UPLOAD_BYTES, TOO_LARGE, adviceInFields } from './file-fields';
import { type Exchange, Refusal } from './http';

const MAX_MS = 300_000;
/** An upload that pauses for longer than this is given up, so that it does not keep others out. */
const MAX_PAUSE_MS = 20_000;

export interface Analysed {
  html: string;
  channels: { name: string; unit: string }[];
}

interface Part {
  readonly name: string;
  readonly bytes: number;
}

const isConfiguration = ({ name }: Part): boolean => /\.cfg$/i.test(name);

function partsOf(parameters: URLSearchParams): Part[] {
  const sizes = parameters.getAll('size').map(Number);
  const parts = parameters.getAll('name').map((name, i) => ({
    name: name.slice(-60).replace(/[^\p{L}\p{N} ()+,._-]|^[.-]/gu, '_') || 'recording',
    bytes: sizes[i],
  }));
  const isOneRecording = parts.length === 1 || (parts.length === 2 && parts.filter(isConfiguration).length === 1);
  if (!isOneRecording || !parts.every(({ bytes }) => Number.isInteger(bytes) && bytes >= 0))
    throw new Refusal(400, 'Choose one recording, or a .cfg file with its .dat file.');
  if (sum(parts.map(({ bytes }) => bytes)) > MAX_UPLOAD_BYTES) throw new Refusal(413, TOO_LARGE);
  return parts;
}

/** The body holds the files one after the other. */
async function save(body: AsyncIterable<Buffer> | Buffer[], parts: readonly Part[], folder: string): Promise<void> {
  const files: FileHandle[] = [];
  try {
    for (const { name } of parts) files.push(await open(join(folder, name), 'w'));
    const left = parts.map(({ bytes }) => bytes);
    for await (let chunk of body) {
      for (const [i, file] of files.entries()) {
        const part = chunk.subarray(0, left[i]);
        await file.writeFile(part);
        [left[i], chunk] = [left[i] - part.length, chunk.subarray(part.length)];
      }
      if (chunk.length) throw new Refusal(400, 'The upload is longer than it declared.');
    }
    if (sum(left)) throw new Refusal(400, 'The upload was cut short.');
  } finally {
    await Promise.all(files.map((file) => file.close()));
  }
}

function flagsOf(parameters: URLSearchParams): string[] {
  try {
    const settings = Object.entries(pickSettings(ANALYSIS_FIELDS, Object.fromEntries(parameters)));
    return settings.flatMap(([name, value]) =>
      value === undefined || value === false ? [] : `--${flagOf(name)}${value === true ? '' : `=${value}`}`,
    );
  } catch (error) {
    throw new Refusal(400, messageOf(error));
  }
}

export class Uploads {
  private running?: AbortController;

  /** `command` is the path of the script of `msogi-analyse`. */
  constructor(private readonly command: string) {}

  /** One at a time. It stops when `gone` is aborted. */
  async analyse({ request, parameters, gone }: Exchange): Promise<Analysed> {
    // Another site's page cannot send this type without asking first.
    if (request.headers['content-type'] !== 'application/octet-stream')
      throw new Refusal(415, 'Send the file as application/octet-stream.');
    const [parts, flags] = [partsOf(parameters), flagsOf(parameters)];
    if (this.running) throw new Refusal(503, 'Another file is being analysed. Try again in a moment.');
    const running = (this.running = new AbortController());
    gone.addEventListener('abort', () => running.abort());
    const timer = setTimeout(() => running.abort(), MAX_MS);
    running.signal.addEventListener('abort', () => request.complete || request.destroy());
    let folder: string | undefined;
    try {
      folder = await mkdtemp(join(tmpdir(), 'msogi-upload-'));
      request.setTimeout(MAX_PAUSE_MS, () => running.abort());
      // A middleware such as `express.raw` has read the body already.
      const { body } = request as { body?: unknown };
      await save(Buffer.isBuffer(body) ? [body] : request, parts, folder);
      request.setTimeout(0);
      return await this.run(folder, parts.find(isConfiguration) ?? parts[0], flags, running.signal);
    } finally {
      clearTimeout(timer);
      this.running = undefined;
      if (folder) await rm(folder, { recursive: true, force: true });
    }
  }

  close(): void {
    this.running?.abort();
  }

  private async run(folder: string, { name }: Part, flags: readonly string[], signal: AbortSignal): Promise<Analysed> {
    const page = join(folder, '.report.html');
    const options = { cwd: folder, signal, killSignal: 'SIGKILL', maxBuffer: 64e6 } as const;
    const started = promisify(execFile)(
      process.execPath,
      [this.command, name, '--json', `--html=${page}`, ...flags],
      options,
    );
    if (started.child.pid) setPriority(started.child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    // A file with a fault exits with an error, and still has results.
    const { stdout = '', stderr = '' } = await started.catch((error: { stdout?: string; stderr?: string }) => error);
    if (signal.aborted)
      throw new Refusal(
        503,
        `The analysis was stopped after at most ${MAX_MS / MINUTE_MS} minutes. For a long file, use the command msogi-analyse.`,
      );
    const html = await readFile(page, 'utf8').catch(() => undefined);
    if (!html)
      throw new Refusal(
        422,
        adviceInFields(stderr)
          .replace(/^\d+ % read\n/gm, '')
          .replaceAll(folder + sep, '')
          .trim()
          .slice(0, 1000) || 'The file could not be analysed.',
      );
    const { channels } = JSON.parse(stdout) as Summary;
    return {
      html: adviceInFields(html),
      channels: Object.entries(channels).map(([channel, { unit = '' }]) => ({ name: channel, unit })),
    };
  }
}
