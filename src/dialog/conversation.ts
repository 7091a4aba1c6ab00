import type { FileId } from '../adabas/file-id.js';
import type { UserProfile } from '../etp/definitions.js';
import { readUserProfile } from '../etp/profiles.js';
import type { Home } from '../home/home.js';
import { commandLineMessages } from '../messages/dialog.js';
import { functionMessages } from '../messages/dialog-functions.js';
import { EtpError, type Message } from '../messages/message.js';
import { Departure, type DirectCommand, nameOf, type Successor } from './command.js';
import type { Recorder } from './dblog/recorder.js';
import type { Answer, Display, Frame, Position } from './model/display.js';
import { InputError } from './model/form.js';
import { COMMAND_LINE, compose } from './model/frame.js';
import type { Panel } from './model/view.js';

/** Where a deck's messages and reports go, as nobody reads its screens. */
export interface Transcript {
  message(message: Message): void;
  /** Awaiting it holds a long report to its reader's pace. */
  lines(lines: string[]): Promise<void>;
  /** Marks the start and the good end of work on a screen's input, which an earlier line may have given. */
  performing(isRunning: boolean): void;
}

export interface DialogOptions {
  site: Home;
  display: Display;
  /** The folder for printer output. */
  printPath: string;
  /** Stops long work, and ends the dialog before its next screen. */
  signal?: AbortSignal;
  /** Where a terminal starts, if not at the main menu. */
  first?: Successor;
  /** Makes it a batch session. */
  transcript?: Transcript;
}

const REMEMBERED_COMMANDS = 10;
const REMEMBERED_MESSAGES = 50;
const REPAINT_MS = 200;

/** All that one user's session remembers between two screens. */
export class Conversation {
  site: Home;
  readonly display: Display;
  readonly printPath: string;
  readonly transcript: Transcript | undefined;
  readonly commands: DirectCommand[];
  profile: UserProfile = { confirmExit: true, confirmDelete: true, confirmSave: true, allowedCommands: [] };
  library = 'SYSETP';
  /** From the first TEST DBLOG on. */
  dblog: Recorder | undefined;
  /** The newest first. */
  history: string[] = [];
  lastError: Message | undefined;
  /** What the message line last showed, or had no room for. */
  shownMessages: Message[] = [];
  screen: Panel = { view: () => ({ title: '', fields: [], keys: [] }), help: [] };
  readonly windows: Panel[] = [];
  flipped = false;
  /** For the next frame only: the text of the command line, and the place of the cursor. */
  next: { command?: string; cursor?: string | Position } = {};
  readonly #firstSite: Home;
  readonly #signal: AbortSignal | undefined;
  #messages: Message[] = [];
  #paintedMs = 0;

  constructor(options: DialogOptions, commands: DirectCommand[]) {
    this.site = options.site;
    this.display = options.display;
    this.printPath = options.printPath;
    this.transcript = options.transcript;
    this.commands = commands;
    this.#firstSite = options.site;
    this.#signal = options.signal;
  }

  get isBatch(): boolean {
    return this.transcript !== undefined;
  }

  get allowedCommands(): DirectCommand[] {
    const { allowedCommands: names } = this.profile;
    return this.commands.filter((command) => names?.includes(nameOf(command)) ?? true);
  }

  /** The first administration file's restrictions hold on, or changing to a new one would lift them all. */
  async readProfile(site = this.site): Promise<void> {
    const profile = await readUserProfile(site);
    const first = site === this.#firstSite ? undefined : (await readUserProfile(this.#firstSite)).allowedCommands;
    const allowedCommands = profile.allowedCommands?.filter((name) => first?.includes(name) ?? true) ?? first;
    this.profile = { ...profile, allowedCommands };
  }

  async changeAdministration(admin: FileId): Promise<void> {
    const site = { ...this.site, admin };
    await this.readProfile(site);
    this.site = site;
  }

  requireAllowed(name: string): void {
    if (this.profile.allowedCommands?.includes(name) ?? true) return;
    throw new EtpError(commandLineMessages.notAllowed({ user: this.site.user, command: name }));
  }

  remember(line: string): void {
    this.history = [line, ...this.history.filter((other) => other !== line)].slice(0, REMEMBERED_COMMANDS);
  }

  say(...messages: Message[]): void {
    for (const message of messages) {
      if (message.severity === 'error') this.lastError = message;
      if (this.transcript) this.transcript.message(message);
      else this.#messages = [...this.#messages, message].slice(-REMEMBERED_MESSAGES);
    }
  }

  /** Shows a foreseen failure on the message line, and throws any other again. */
  complain(error: unknown): void {
    if (!(error instanceof EtpError)) throw error;
    this.say(error.detail);
    if (error instanceof InputError) this.next.cursor = error.field;
  }

  async exchange(): Promise<{ frame: Frame; answer: Answer }> {
    if (this.#signal?.aborted) throw new Departure();
    const frame = this.#frame(this.#messages, this.next);
    this.shownMessages = this.#messages;
    this.#messages = [];
    this.next = {};
    for (;;) {
      const answer = await this.display.exchange(frame);
      if (answer === undefined) throw new Departure();
      // Clear and the PA keys send no fields, so the same frame is painted again.
      if (answer.key === 'ENTER' || answer.key.startsWith('PF')) return { frame, answer };
    }
  }

  /** Locks the keyboard, with a sentence on the work in hand. The signal aborts when that work is to stop. */
  busy(progress: string): AbortSignal {
    const signal = this.display.busy(this.#busyFrame(progress));
    return this.#signal ? AbortSignal.any([signal, this.#signal]) : signal;
  }

  /** Replaces that sentence, but unless `always` no more often than anyone could read it. */
  progress(progress: string, { always = false } = {}): void {
    if (always || performance.now() - this.#paintedMs >= REPAINT_MS) this.display.busy(this.#busyFrame(progress));
  }

  #busyFrame(progress: string): Frame {
    this.#paintedMs = performance.now();
    return this.#frame([functionMessages.working({ progress })], { cursor: COMMAND_LINE });
  }

  #frame(messages: Message[], { command = '', cursor }: Conversation['next']): Frame {
    const windows = this.windows.map((window) => window.view());
    const { flipped } = this;
    return compose({
      screen: this.screen.view(),
      windows,
      timeMs: this.site.clock(),
      messages,
      command,
      flipped,
      cursor,
    });
  }
}
