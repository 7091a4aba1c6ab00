import { runDialog } from '../../dialog/controller.js';
import type { Transcript } from '../../dialog/conversation.js';
import type { Answer, Display, Frame } from '../../dialog/model/display.js';
import { COMMAND_FIELD, COMMAND_LINE } from '../../dialog/model/frame.js';
import { functionOfText } from '../../dialog/model/functions.js';
import type { Home } from '../../home/home.js';
import { deckMessages } from '../../messages/dialog.js';
import { EtpError, located, type Message, messageLines } from '../../messages/message.js';
import { printable } from '../../messages/printable.js';
import type { NamedText } from '../../text/input.js';
import { fill } from './answer.js';
import { type Card, readCards } from './deck.js';

type ConditionCode = 0 | 4 | 8;

interface DeckOptions {
  site: Home;
  deck: NamedText;
  printPath: string;
  /** Gets whole lines, each with its line end. */
  write(text: string): void | Promise<void>;
  /** Ends a running task at a transaction boundary, and the deck with it. */
  signal?: AbortSignal;
  /** Gets the error that ended the deck, which has been written too. */
  onError?(message: Message): void;
}

const CONDITION_CODES = { info: 0, warning: 4, error: 8 } as const;

/** Feeds a deck to the utility's screens, and writes each input line, message and report. */
export async function runDeck(options: DeckOptions): Promise<ConditionCode> {
  const { site, printPath, signal } = options;
  const job = new Job(options);
  try {
    job.load();
    await runDialog({ site, printPath, signal, display: job, transcript: job });
  } catch (error) {
    if (!(error instanceof EtpError)) throw error;
    job.message(error.detail);
  }
  return job.end();
}

/** A deck as the controller's terminal, and its printed output. */
class Job implements Display, Transcript {
  readonly device = 'BATCH';
  readonly #options: DeckOptions;
  #cards: Card[] = [];
  #position = 0;
  #line: number | undefined;
  /** The line before, if this one has only a command and so brings no input of its own. */
  #earlierLine: number | undefined;
  #isPerforming = false;
  #repeated: Card | undefined;
  #code: ConditionCode = 0;
  #written: Promise<void> = Promise.resolve();
  #writeFault: { error: unknown } | undefined;
  readonly #failure = new AbortController();

  constructor(options: DeckOptions) {
    this.#options = options;
  }

  load(): void {
    this.#cards = readCards(this.#options.deck);
  }

  async exchange(frame: Frame): Promise<Answer | undefined> {
    this.#isPerforming = false;
    await this.#written;
    while (!this.#failure.signal.aborted) {
      const repeated = this.#repeated;
      const card = repeated ?? this.#cards[this.#position++];
      if (card === undefined) break;
      // A lone * before the first command is a comment too, and %% only marks where Natural would resume.
      const isIdle = card.text === '%%' || (card.text === '*' && this.#line === undefined);
      if (card.comment || isIdle) {
        await this.#echo(card, card.text);
        continue;
      }
      const { changes, echo, fault, isRepeated } = fill(frame, card.text);
      this.#earlierLine = changes[COMMAND_FIELD] === card.text ? this.#line : undefined;
      this.#line = card.line;
      this.#repeated = isRepeated && !repeated ? card : undefined;
      if (!repeated) await this.#echo(card, card.secret ? '(not shown)' : echo);
      if (fault) this.message(fault);
      else return { key: 'ENTER', cursor: COMMAND_LINE, changes };
    }
    return undefined;
  }

  busy(): AbortSignal {
    return this.#failure.signal;
  }

  performing(isRunning: boolean): void {
    this.#isPerforming = isRunning;
  }

  message(message: Message): void {
    if (this.#failure.signal.aborted) return;
    // What a stop cuts short is reported once, at the end.
    if (this.#options.signal?.aborted && message.code === deckMessages.unfinished.code) return;
    const isPlaced = message.severity !== 'info' && this.#line !== undefined;
    const shown = isPlaced ? located(this.#place(), this.#discreet(message)) : message;
    void this.lines(messageLines(shown));
    this.#code = Math.max(this.#code, CONDITION_CODES[message.severity]) as ConditionCode;
    if (message.severity !== 'error') return;
    this.#failure.abort();
    this.#options.onError?.(shown);
  }

  lines(lines: string[]): Promise<void> {
    const text = lines.map((line) => `${printable(line)}\n`).join('');
    this.#written = this.#written
      .then(() => (this.#writeFault ? undefined : this.#options.write(text)))
      .catch((error: unknown) => {
        this.#writeFault = { error };
        this.#failure.abort();
      });
    return this.#written;
  }

  async end(): Promise<ConditionCode> {
    const leaves = ({ text }: Card): boolean => ['EXIT', 'MENU', 'FIN'].includes(functionOfText(text) ?? '');
    const undone = this.#cards.slice(this.#position).find((card) => !card.comment && !leaves(card));
    if (this.#options.signal?.aborted && undone) {
      this.#line = undone.line;
      this.#earlierLine = undefined;
      this.message(deckMessages.stopped());
    }
    await this.lines(messageLines(deckMessages.ended({ code: this.#code })));
    if (this.#writeFault) throw this.#writeFault.error;
    return this.#code;
  }

  #place(): string {
    const earlier =
      this.#isPerforming && this.#earlierLine !== undefined ? `line ${this.#earlierLine}, performed at ` : '';
    return `${this.#options.deck.name}, ${earlier}line ${this.#line}`;
  }

  /** A message quotes a bad value, which on a line after `%*` may be a password in the wrong place. */
  #discreet(message: Message): Message {
    const isSecret = this.#cards.some(({ line, secret }) => secret && line === this.#line);
    return isSecret ? { ...message, text: message.text.replace(/'.*'|".*"/, 'the value') } : message;
  }

  #echo({ line }: Card, text: string): Promise<void> {
    return this.lines([`${String(line).padStart(5)}  ${text}`]);
  }
}
