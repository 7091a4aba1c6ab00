import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Display } from '../../dialog/model/display.js';
import { EtpError, located, type Message } from '../../messages/message.js';
import { tn3270Messages } from '../../messages/terminals.js';
import type { CodePage } from './code-page.js';
import { Connection } from './connection.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';

/** Finds a client that vanished without a word while its work runs, when no idle time counts. */
const KEEP_ALIVE_MS = 60_000;

export interface Terminal {
  /** Of the client's machine. */
  address: string;
  /** Aborts when its user has gone. */
  signal: AbortSignal;
  /** Ends the connection, and tells the user why. */
  dismiss(reason: Message): void;
}

interface Tn3270Options {
  /** Runs once for each terminal. */
  dialog(display: Display, terminal: Terminal): Promise<void>;
  /** For all terminals. Without one, each gets the code page that it reports. */
  codePage?: CodePage;
  limits?: Partial<Limits>;
  /** Told of each connection that a limit or a fault has ended. */
  onNotice?(message: Message): void;
}

/** Gives each 3270 that connects a dialog of its own. Where connections come from is up to the caller. */
export class Tn3270Server {
  readonly #options: Tn3270Options;
  readonly #limits: Limits;
  readonly #runs = new Map<Connection, Promise<void>>();
  #admitted = 0;
  #serial = 0;
  #closing = false;

  constructor(options: Tn3270Options) {
    this.#options = options;
    this.#limits = { ...DEFAULT_LIMITS, ...options.limits };
  }

  accept(socket: Duplex): void {
    this.#serial = (this.#serial % 99_999) + 1;
    const deviceName = `ETP${String(this.#serial).padStart(5, '0')}`;
    let peer = deviceName;
    if (socket instanceof Socket) {
      socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS);
      if (socket.remoteAddress) peer = `${socket.remoteAddress}:${socket.remotePort}`;
    }
    const onFault = (message: Message): void => this.#options.onNotice?.(located(`Terminal ${peer}`, message));
    const { codePage } = this.#options;
    const connection = new Connection(socket, { deviceName, codePage, limits: this.#limits, onFault });

    const limit = this.#limits.connections;
    if (this.#closing) connection.end(tn3270Messages.serverStopped());
    else if (this.#admitted >= limit) {
      onFault(tn3270Messages.tooManyConnections({ limit }));
      connection.end(tn3270Messages.tooManyConnections({ limit }));
    }
    const run = this.#run(connection, socket instanceof Socket ? (socket.remoteAddress ?? '') : '').then(
      () => connection.closed,
    );
    this.#runs.set(connection, run);
    void run.then(() => this.#runs.delete(connection));
  }

  /** Sends every user away, and waits until their dialogs have ended. */
  async close(): Promise<void> {
    this.#closing = true;
    for (const connection of this.#runs.keys()) connection.end(tn3270Messages.serverStopped());
    await Promise.all(this.#runs.values());
  }

  async #run(connection: Connection, address: string): Promise<void> {
    if (connection.signal.aborted) return;
    this.#admitted += 1;
    try {
      const display = await connection.open();
      const dismiss = (reason: Message): void => connection.fail(new EtpError(reason));
      if (display) await this.#options.dialog(display, { address, signal: connection.signal, dismiss });
      connection.end();
    } catch (error) {
      connection.fail(error);
    } finally {
      this.#admitted -= 1;
    }
  }
}
