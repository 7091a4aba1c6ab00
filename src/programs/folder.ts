import type { EtProgramParameters, Programs, RecordExitParameters, ServeCall } from '../etp/programs.js';
import { EtpError, located, type Message } from '../messages/message.js';
import { printable } from '../messages/printable.js';
import { programMessages } from '../messages/programs.js';
import { expandTabs, splitLines } from '../text/lines.js';
import { findProgram, listPrograms, type ProgramFile } from './find.js';
import type { Outcome, Request } from './protocol.js';
import { CallError, ProgramThread } from './thread.js';

const RECORD_EXIT = 'WADUSER2';
const MESSAGE_EXIT = 'WADUSER3';
const TIME_LIMIT_MS = 10_000;
const COLOUR = /\p{Cc}\[[\d;]*m/gu;

/** Touches nothing until a program is called. */
export function openPrograms(path: string, { timeLimitMs = TIME_LIMIT_MS }: { timeLimitMs?: number } = {}): Programs {
  return new ProgramFolder(path, timeLimitMs);
}

/** An exit keeps its thread between calls, which take turns. A command gets a new thread each time. */
interface Exit {
  thread?: ProgramThread;
  /** Settles after the last call in line, and never rejects. */
  queue: Promise<unknown>;
  /** It ran out of time while the folder was closing. */
  abandoned?: boolean;
}

class ProgramFolder implements Programs {
  readonly #exits = new Map<string, Exit>();
  readonly #closing = new AbortController();

  constructor(
    private readonly path: string,
    private readonly timeLimitMs: number,
  ) {}

  async filterRecords(records: RecordExitParameters[]): Promise<boolean[]> {
    if (records.length === 0) return [];
    try {
      const { results } = await this.#callExit(RECORD_EXIT, { role: 'record', calls: records });
      return records.map((record, index) => (results[index] ?? record.selected) === true);
    } catch (error) {
      const record = error instanceof CallError ? records[error.call] : undefined;
      if (!(error instanceof CallError) || record === undefined) throw error;
      throw new EtpError(located(`ISN ${record.isn} of ${record.master}`, error.detail));
    }
  }

  async filterMessage(message: Message): Promise<Message | undefined> {
    try {
      const calls = [{ ...message, number: Number(message.code.slice(-4)) }];
      const [result] = (await this.#callExit(MESSAGE_EXIT, { role: 'message', calls })).results;
      if (result === false) return undefined;
      return typeof result === 'string' ? { ...message, text: printable(result) } : message;
    } catch (error) {
      if (error instanceof EtpError && error.code === programMessages.missing.code) return message;
      throw error;
    }
  }

  async startAfterEt(name: string, parameters: EtProgramParameters): Promise<void> {
    await this.#callExit(name, { role: 'afterEt', calls: [parameters] });
  }

  async run(name: string, parameters: string[], signal?: AbortSignal, serve?: ServeCall): Promise<string[]> {
    const program = await this.#find(name);
    const stop = AbortSignal.any(signal === undefined ? [this.#closing.signal] : [this.#closing.signal, signal]);
    if (stop.aborted) throw new EtpError(programMessages.stopped({ name: program.name }));
    const thread = new ProgramThread(program, this.timeLimitMs, serve);
    const end = (): void => thread.end();
    stop.addEventListener('abort', end);
    try {
      const { output } = await thread.request({ role: 'command', calls: [parameters] });
      return splitLines(output.replace(COLOUR, '')).map((line) => printable(expandTabs(line)));
    } finally {
      stop.removeEventListener('abort', end);
      end();
    }
  }

  list(): Promise<string[]> {
    return listPrograms(this.path);
  }

  /** Stops commands, but lets exits finish: the program of a last ET would otherwise never run. */
  async close(): Promise<void> {
    this.#closing.abort();
    for (const exit of this.#exits.values()) {
      await exit.queue;
      exit.thread?.end();
    }
  }

  async #find(name: string): Promise<ProgramFile> {
    const program = await findProgram(this.path, name);
    if (program !== undefined) return program;
    throw new EtpError(programMessages.missing({ name: name.toUpperCase(), folder: this.path }));
  }

  #callExit(name: string, request: Request): Promise<Outcome> {
    const exit = this.#exits.get(name.toUpperCase()) ?? { queue: Promise.resolve() };
    this.#exits.set(name.toUpperCase(), exit);
    const tooLate = this.#closing.signal.aborted;
    const outcome = exit.queue.then(async () => {
      const program = await this.#find(name);
      if (tooLate || exit.abandoned) throw new EtpError(programMessages.stopped({ name: program.name }));
      if (exit.thread?.program.version !== program.version) exit.thread?.end();
      if (exit.thread === undefined || exit.thread.ended) exit.thread = new ProgramThread(program, this.timeLimitMs);
      return exit.thread.request(request);
    });
    exit.queue = outcome.catch((error: unknown) => {
      const timedOut = error instanceof EtpError && error.code === programMessages.timedOut.code;
      if (timedOut && this.#closing.signal.aborted) exit.abandoned = true;
    });
    return outcome;
  }
}
