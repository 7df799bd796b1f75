/** What the commands share: flags, help, plain errors and Ctrl-C. */
import { parseArgs } from 'node:util';
import { type Fields, type Settings, flagOf, pickSettings } from '../core/settings';
import { messageOf } from '../core/text';

export const EXIT_CODES = { refused: 1, partial: 2 };

function helpText(usage: string, fields: Fields): string {
  const lines = Object.entries(fields).map(([name, { kind, hint, unit, choices, empty, default: fallback }]) => {
    const value = kind === 'flag' ? '' : ` <${unit ?? kind}>`;
    const options = choices ? ` One of ${Object.keys(choices).join(', ')}.` : '';
    const standard =
      kind === 'flag'
        ? ''
        : ` Default: ${typeof fallback === 'string' || typeof fallback === 'number' ? fallback : empty}.`;
    return `  --${flagOf(name)}${value}\n      ${hint}${options}${standard}`;
  });
  return `${usage}\n\n${lines.join('\n')}\n  --help\n      Shows this.`;
}

/** Runs `main` with the flags as settings, and one argument for each of `operands`. Its signal is aborted on Ctrl-C. */
export function runCommand<F extends Fields>(
  usage: string,
  fields: F,
  main: (settings: Settings<F>, signal: AbortSignal, operands: string[]) => Promise<number | void>,
  operands: readonly string[] = [],
): void {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
  const options = Object.fromEntries(
    Object.entries(fields).map(([name, { kind }]) => [
      flagOf(name),
      { type: kind === 'flag' ? 'boolean' : 'string' } as const,
    ]),
  );

  async function run(): Promise<number | void> {
    const { values, positionals } = parseArgs({
      options: { ...options, help: { type: 'boolean', short: 'h' } },
      allowPositionals: operands.length > 0,
    });
    if (values.help) return console.log(helpText(usage, fields));
    if (positionals.length !== operands.length)
      throw new Error(`${usage.split('\n')[0]}\nGive one ${operands.join(' and one ')}. --help lists the flags.`);
    const flags = Object.keys(fields).map((name) => [name, (values as Record<string, unknown>)[flagOf(name)]] as const);
    return main(pickSettings(fields, Object.fromEntries(flags)), controller.signal, positionals);
  }

  // Exiting at once would cut off what a pipe has not taken yet.
  const exit = (code: number | void): boolean => process.stdout.write('', () => process.exit(code ?? 0));
  // A reader such as `head` may close the pipe early.
  process.stdout.on('error', () => undefined);
  run().then(exit, (error: unknown) => {
    console.error(messageOf(error));
    exit(EXIT_CODES.refused);
  });
}
