import type { FileId } from '../adabas/file-id.js';
import type { Home } from '../home/home.js';
import { commandMessages } from '../messages/command-line.js';
import { EtpError, type Message } from '../messages/message.js';
import { type ClogOptions, logSettings } from './clog/options.js';
import { ClosedPipe, outputFault, printMessage } from './output.js';

export const EXIT = { success: 0, failure: 1, usage: 2 } as const;

/** What every command takes. */
export interface GlobalOptions extends ClogOptions {
  /** The words that name the command. */
  _?: (string | number)[];
  home?: string | undefined;
  admin?: FileId | undefined;
}

/** Gives the exit status, or nothing for success. It fails by throwing an EtpError. */
export type Run<Options> = (options: Options) => Promise<number | undefined> | Promise<void>;

/** One Ctrl-C can arrive twice: from the terminal, and passed on by npm. */
const ECHO_MS = 1000;

/** Aborts on Ctrl-C or SIGTERM while a home is open, and when standard output fails. */
const stop = new AbortController();
let interruptedMs: number | undefined;

function interrupt(): void {
  interruptedMs ??= performance.now();
  if (performance.now() - interruptedMs > ECHO_MS) process.exit(EXIT.failure);
  stop.abort(new EtpError(commandMessages.interrupted()));
}

export function homePath(options: GlobalOptions): string {
  return options.home ?? (process.env.ETP_HOME || '.etp');
}

type OpeningOptions = GlobalOptions & { onNotice?: (message: Message) => void; isServer?: boolean };

async function open(options: OpeningOptions): Promise<Home> {
  const { admin, clog, isServer = false, onNotice = printMessage } = options;
  const opening = { path: homePath(options), admin, onNotice };
  if (clog === undefined && !isServer) return (await import('../home/home.js')).openHome(opening);
  const job = String(options._?.at(-1) ?? 'sysetp').toUpperCase();
  const settings = clog === undefined ? undefined : logSettings(clog, options);
  return (await import('../home/logged.js')).openLoggedHome(opening, { job, settings, isServer });
}

/**
 * Opens the home for `work`, and closes it however that ends. Meanwhile the first Ctrl-C or SIGTERM only aborts the
 * signal, so that the work can stop at a clean point. A second one ends the process, which the store survives.
 */
export async function withHome<Result>(
  options: OpeningOptions,
  work: (home: Home, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const home = await open(options);
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    return await work(home, stop.signal);
  } finally {
    await home.close().finally(() => process.off('SIGINT', interrupt).off('SIGTERM', interrupt));
  }
}

/** Runs the process's one command, reports its failure, and gives the exit status. */
export async function runToEnd(run: () => ReturnType<Run<never>>, failureStatus: number): Promise<number> {
  let lostOutput: Error | undefined;
  process.stdout.on('error', (error) => {
    lostOutput ??= outputFault(error);
    stop.abort(lostOutput);
  });
  // Nobody is left to tell.
  process.stderr.on('error', () => {});
  process.on('uncaughtException', (error) => {
    report(error);
    process.exit(failureStatus);
  });
  try {
    const status = await run();
    if (lostOutput instanceof EtpError) throw lostOutput;
    return status ?? EXIT.success;
  } catch (error) {
    if (error instanceof ClosedPipe) return EXIT.success;
    if (lostOutput instanceof EtpError && lostOutput.message !== (error as Error).message) report(lostOutput);
    report(error);
    return error instanceof EtpError && error.code === commandMessages.usage.code ? EXIT.usage : failureStatus;
  }
}

/** For wrong usage that only the command itself can see. It exits with 2. */
export function usageError(command: string, reason: string): EtpError {
  return new EtpError(commandMessages.usage({ command: `etp ${command}`.trim(), reason }));
}

function report(error: unknown): void {
  const reason = error instanceof Error ? error.message : String(error);
  printMessage(error instanceof EtpError ? error.detail : commandMessages.unforeseen({ reason }));
  if (process.env.ETP_DEBUG) console.error(error);
}
