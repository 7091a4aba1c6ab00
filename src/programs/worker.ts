// The main module of a program's thread.
import { register } from 'node:module';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import type { Reply } from '../adabas/call.js';
import { EtpError } from '../messages/message.js';
import { printable } from '../messages/printable.js';
import { programMessages } from '../messages/programs.js';
import type { Answer, Assignment, Order, Request, Result } from './protocol.js';

type Program = (parameters: unknown, database?: { call: typeof call }) => unknown;

const MAX_OUTPUT_CHARACTERS = 1_000_000;
const MAX_REASON_CHARACTERS = 300;

const { name, folder, file, begun } = workerData as Assignment;
let program: Program | undefined;
/** Undefined while output is thrown away. */
let output: string | undefined;
let lastCall: Promise<unknown> = Promise.resolve();
let takeReply: ((reply: Reply) => void) | undefined;

function answer(message: Answer): void {
  parentPort?.postMessage(message);
}

function capture(chunk: string | Uint8Array, ...rest: unknown[]): boolean {
  if (output !== undefined) {
    output += typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString();
    if (output.length > MAX_OUTPUT_CHARACTERS) {
      answer({ kind: 'failed', message: programMessages.tooMuchOutput({ name, characters: MAX_OUTPUT_CHARACTERS }) });
      output = undefined;
    }
  }
  const written = rest.at(-1);
  if (typeof written === 'function') process.nextTick(written);
  return true;
}

function brief(text: string): string {
  return printable(text.replace(/\s+/g, ' ').trim().slice(0, MAX_REASON_CHARACTERS));
}

function lineOf({ stack }: Error): string | undefined {
  const frame = stack?.split('\n').find((line) => line.includes(pathToFileURL(file).href) || line.includes(file));
  return /:(\d+)(?::\d+\)?)?$/.exec(frame ?? '')?.[1];
}

/** Calls take turns, also where the program does not await each. */
function call(dbid: unknown, given: unknown): Promise<Reply> {
  const request = structuredClone({ dbid, call: given, line: Number(lineOf(new Error()) ?? 0) });
  const send = (resolve: (reply: Reply) => void): void => {
    takeReply = resolve;
    answer({ kind: 'call', ...request });
  };
  const reply = lastCall.then(() => new Promise(send));
  lastCall = reply;
  return reply;
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return brief(typeof error === 'string' ? error : inspect(error));
  const line = lineOf(error);
  const text = brief(error.name === 'Error' ? String(error.message) : `${error.name}: ${error.message}`);
  return line === undefined ? text : `${text} (${basename(file)}, line ${line})`;
}

function fail(error: unknown): void {
  const message = error instanceof EtpError ? error.detail : programMessages.failed({ name, reason: describe(error) });
  answer({ kind: 'failed', message });
}

async function loadProgram(): Promise<Program> {
  const module = await import(pathToFileURL(file).href).catch((error: unknown) => {
    throw new EtpError(programMessages.notLoaded({ name, reason: describe(error) }));
  });
  // A compiler that emits CommonJS puts the default export one level down.
  const exported: unknown = module.default?.default ?? module.default;
  if (typeof exported !== 'function') throw new EtpError(programMessages.noFunction({ name }));
  return exported as Program;
}

function checked(role: Request['role'], result: unknown): Result {
  if (role === 'afterEt' || role === 'command' || result === undefined) return undefined;
  if (typeof result === 'boolean' || (role === 'message' && typeof result === 'string')) return result;
  if (role === 'message' && result === null) return false;
  const expected = role === 'record' ? 'true, false or nothing' : 'a text, true, false or nothing';
  throw new EtpError(programMessages.badResult({ name, result: brief(inspect(result, { depth: 0 })), expected }));
}

async function serve({ role, calls }: Request): Promise<void> {
  output = role === 'command' ? '' : undefined;
  program ??= await loadProgram();
  const results: Result[] = [];
  for (const parameters of calls) {
    Atomics.add(begun, 0, 1);
    results.push(checked(role, await (role === 'command' ? program(parameters, { call }) : program(parameters))));
  }
  await lastCall;
  answer({ kind: 'done', results, output: output ?? '' });
}

process.stdout.write = capture;
process.stderr.write = capture;
process.on('uncaughtException', fail);
register('./loader.js', import.meta.url, { data: folder });
parentPort?.on('message', (order: Order) => ('reply' in order ? takeReply?.(order.reply) : serve(order).catch(fail)));
answer({ kind: 'ready' });
