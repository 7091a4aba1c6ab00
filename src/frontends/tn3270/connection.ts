import type { Duplex } from 'node:stream';
import { COLUMNS, type Display, type Frame, ROWS } from '../../dialog/model/display.js';
import { wrap } from '../../dialog/model/wrap.js';
import { EtpError, type Message } from '../../messages/message.js';
import { printable } from '../../messages/printable.js';
import { tn3270Messages } from '../../messages/terminals.js';
import { type CodePage, DEFAULT_CODE_PAGE, findCodePage } from './code-page.js';
import { BIND_RECORD, withHeader, withoutHeader } from './header.js';
import type { Limits } from './limits.js';
import { Negotiation, type Terms } from './negotiation.js';
import { isQueryReply, QUERY, reportedCodePage } from './query.js';
import { RemoteDisplay } from './remote-display.js';
import { recordBytes, type TelnetEvent, TelnetReader } from './telnet.js';

interface ConnectionOptions {
  deviceName: string;
  /** Without one, the terminal is asked for its own. */
  codePage?: CodePage;
  limits: Limits;
  /** Told why the server ended the connection, where the cause was a limit or a fault. */
  onFault(message: Message): void;
}

/** One client, from its first byte until its socket has closed. */
export class Connection {
  readonly #socket: Duplex;
  readonly #options: ConnectionOptions;
  readonly #reader = new TelnetReader();
  readonly #negotiation: Negotiation;
  readonly #ended = new AbortController();
  #opened?: (display: Display | undefined) => void;
  #heard = false;
  #terms?: Terms;
  #display?: RemoteDisplay;
  #deadline?: NodeJS.Timeout;

  readonly closed: Promise<void>;
  /** Aborts once the user has gone, or has been sent away. */
  readonly signal: AbortSignal = this.#ended.signal;

  constructor(socket: Duplex, options: ConnectionOptions) {
    this.#socket = socket;
    this.#options = options;
    this.#negotiation = new Negotiation((bytes) => this.#write(bytes), options.deviceName);
    // A reset is how many emulators say goodbye.
    socket.on('error', () => socket.destroy());
    socket.on('end', () => this.end(this.#terms ? undefined : tn3270Messages.not3270()));
    socket.on('data', (bytes: Buffer) => this.#read(bytes));
    socket.on('drain', () => this.#display?.catchUp());
    this.closed = new Promise((resolve) => {
      const close = (): void => {
        this.#leave();
        resolve();
      };
      if (socket.destroyed) close();
      else socket.once('close', close);
    });
  }

  /** Negotiates. Gives undefined if the client is no 3270 display, or goes first. */
  open(): Promise<Display | undefined> {
    if (this.signal.aborted) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      this.#opened = resolve;
      this.#allow(this.#options.limits.silenceMs, () => this.#refuse());
      this.#negotiation.start();
    });
  }

  /** The reason is the last that the client is sent: as a screen to a 3270, and as one plain line to any other. */
  end(reason?: Message): void {
    if (this.signal.aborted) return;
    this.#leave();
    if (reason && this.#display && !this.#negotiation.failed) this.#display.paint(messageFrame(reason), 'free');
    else if (reason) this.#write(Buffer.from(`${reason.code} ${reason.text}\r\n`));
    // Closing with input unread would reset the connection, and could take those last words with it.
    this.#socket.end();
    this.#allow(this.#options.limits.lingerMs, () => this.#socket.destroy());
  }

  fail(error: unknown): void {
    const reason = printable(error instanceof Error ? error.message : String(error));
    const message = error instanceof EtpError ? error.detail : tn3270Messages.dialogFailed({ reason });
    this.#options.onFault(message);
    this.end(message);
  }

  #leave(): void {
    clearTimeout(this.#deadline);
    this.#ended.abort();
    this.#display?.leave();
    this.#opened?.(undefined);
  }

  #refuse(): void {
    this.end(tn3270Messages.not3270());
  }

  /** Each phase has one deadline, which replaces the last. */
  #allow(durationMs: number, expire: () => void): void {
    clearTimeout(this.#deadline);
    this.#deadline = setTimeout(expire, durationMs);
  }

  #read(bytes: Buffer): void {
    if (this.signal.aborted) return;
    if (!this.#heard) this.#allow(this.#options.limits.negotiationMs, () => this.#refuse());
    this.#heard = true;
    try {
      for (const event of this.#reader.read(bytes)) {
        this.#take(event);
        if (this.signal.aborted) return;
      }
      if (!this.#terms && this.#reader.holdsData) this.#refuse();
    } catch (error) {
      this.fail(error);
    }
  }

  #take(event: TelnetEvent): void {
    if (event.kind === 'record') this.#receive(event.bytes);
    else if (event.kind === 'attention') this.#display?.attention();
    else {
      if (event.kind === 'option') this.#negotiation.hearOption(event.verb, event.option);
      else this.#negotiation.hearSubnegotiation(event.option, event.bytes);
      const { failed, terms } = this.#negotiation;
      if (failed) this.#refuse();
      else if (terms && !this.#terms && !this.signal.aborted) this.#begin(terms);
    }
  }

  #begin(terms: Terms): void {
    const { codePage, limits } = this.#options;
    this.#terms = terms;
    if (terms.bind) this.#write(recordBytes(BIND_RECORD));
    if (codePage || !terms.extended) this.#show(terms, codePage);
    else {
      this.#allow(limits.queryMs, () => this.#show(terms));
      this.#send(QUERY);
    }
  }

  #receive(bytes: Buffer): void {
    const terms = this.#terms;
    const record = terms?.headers ? withoutHeader(bytes) : bytes;
    if (!terms) this.#refuse();
    else if (record && this.#display) this.#display.receive(record);
    else if (record && isQueryReply(record)) this.#show(terms, findCodePage(reportedCodePage(record) ?? ''));
  }

  #show({ device, extended }: Terms, codePage = DEFAULT_CODE_PAGE): void {
    if (this.signal.aborted) return;
    const { idleMs } = this.#options.limits;
    const idle = (): void => this.fail(new EtpError(tn3270Messages.idle({ minutes: Math.ceil(idleMs / 60_000) })));
    clearTimeout(this.#deadline);
    this.#display = new RemoteDisplay(
      device,
      { codePage, extended },
      {
        send: (record) => this.#send(record),
        congested: () => this.#socket.writableNeedDrain,
        turn: (whose) => (whose === 'user' ? this.#allow(idleMs, idle) : clearTimeout(this.#deadline)),
      },
    );
    this.#opened?.(this.#display);
  }

  #send(record: readonly number[]): void {
    this.#write(recordBytes(this.#terms?.headers ? withHeader(record) : record));
  }

  #write(bytes: Buffer): void {
    if (!this.#socket.writable) return;
    this.#socket.write(bytes);
    const limit = this.#options.limits.unreadBytes;
    if (this.#socket.writableLength > limit && !this.signal.aborted) {
      this.fail(new EtpError(tn3270Messages.outputUnread({ limit })));
    }
  }
}

function messageFrame({ code, text, hint = '' }: Message): Frame {
  const lines = wrap(`${code} ${text} ${hint}`, COLUMNS - 2).slice(0, ROWS);
  const fields = lines.map((line, index) => ({ row: index + 1, column: 2, text: line, intensified: true }));
  return { fields, cursor: { row: 1, column: 1 } };
}
