import { Worker } from 'node:worker_threads';
import type { ProgramCall, ServeCall } from '../etp/programs.js';
import { EtpError, type Message } from '../messages/message.js';
import { programMessages } from '../messages/programs.js';
import { shippedPath } from '../text/shipped.js';
import type { ProgramFile } from './find.js';
import type { Answer, Assignment, Order, Outcome, Request } from './protocol.js';

const MAX_HEAP_MEGABYTES = 256;

/** Says which of a request's calls was at fault. */
export class CallError extends EtpError {
  constructor(
    detail: Message,
    /** -1 before the first. */
    readonly call: number,
  ) {
    super(detail);
  }
}

/** One program, loaded in a thread of its own. It takes one request at a time, and any failure ends it. */
export class ProgramThread {
  readonly #worker: Worker;
  readonly #begun = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  readonly #timeLimitMs: number;
  #pending: { resolve(outcome: Outcome): void; reject(error: CallError): void } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #ready = false;
  #ended = false;

  constructor(
    readonly program: ProgramFile,
    timeLimitMs: number,
    private readonly serve: ServeCall = async () => ({ response: 148 }),
  ) {
    const { name, folder, file } = program;
    this.#timeLimitMs = timeLimitMs;
    this.#worker = new Worker(shippedPath('dist/src/programs/worker.js'), {
      workerData: { name, folder, file, begun: this.#begun } satisfies Assignment,
      execArgv: [],
      // Unless these are asked for, the thread writes to the terminal.
      stdout: true,
      stderr: true,
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MEGABYTES },
    });
    this.#worker.on('message', (answer: Answer) => this.#receive(answer));
    this.#worker.on('error', (error) => this.end(programMessages.failed({ name, reason: error.message })));
    this.#worker.on('exit', (status) => this.end(programMessages.exited({ name, status })));
  }

  get ended(): boolean {
    return this.#ended;
  }

  request(request: Request): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.#pending = { resolve, reject };
      Atomics.store(this.#begun, 0, 0);
      this.#worker.ref();
      this.#worker.postMessage(request);
      if (this.#ready) this.#watch(1);
    });
  }

  end(reason = programMessages.stopped({ name: this.program.name })): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#settle()?.reject(new CallError(reason, Atomics.load(this.#begun, 0) - 1));
    // Not awaited: a thread that is stuck in a system call ends only when that returns.
    void this.#worker.terminate();
  }

  #receive(answer: Answer): void {
    if (answer.kind === 'failed') this.end(answer.message);
    else if (answer.kind === 'call') void this.#call(answer);
    else if (answer.kind === 'done') this.#settle()?.resolve(answer);
    else if (answer.kind === 'ready' && !this.#ended) {
      this.#ready = true;
      this.#watch(1);
    }
  }

  async #call(call: ProgramCall): Promise<void> {
    // A program that has ended may have left a call on its way.
    if (this.#pending === undefined) return;
    try {
      const reply = await this.serve(call);
      if (!this.#ended) this.#worker.postMessage({ reply } satisfies Order);
    } catch (error) {
      const { name } = this.program;
      this.end(error instanceof EtpError ? error.detail : programMessages.failed({ name, reason: String(error) }));
    }
  }

  /** The limit is for one call, so a long request goes on for as long as it gets beyond the call last seen. */
  #watch(call: number): void {
    this.#timer = setTimeout(() => {
      const begun = Atomics.load(this.#begun, 0);
      if (begun > call) return this.#watch(begun);
      // If it was this thread that was held up, the answer is waiting and gets its turn first.
      const pending = this.#pending;
      setImmediate(() => {
        if (this.#pending !== pending) return;
        this.end(programMessages.timedOut({ name: this.program.name, seconds: this.#timeLimitMs / 1000 }));
      });
    }, this.#timeLimitMs);
  }

  #settle(): { resolve(outcome: Outcome): void; reject(error: CallError): void } | undefined {
    const pending = this.#pending;
    this.#pending = undefined;
    clearTimeout(this.#timer);
    this.#worker.unref();
    return pending;
  }
}
