import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { Database } from '../etp/database.js';
import { accessMessages } from '../messages/access.js';
import { EtpError } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { unreachable } from './address.js';
import { renumbering } from './renumber.js';
import { resumingDatabase } from './resume/database.js';
import type { Route } from './resume/route.js';
import { Channel, Lost } from './rpc/channel.js';
import { databaseOn } from './rpc/proxy.js';
import { SILENCE_MS } from './silence.js';

interface RemoteOptions {
  dbid: number;
  /** Its URL, as it may be shown. */
  url: string;
  dial(): Socket;
  scratchPath: string;
  silenceMs?: number;
}

/** How long a request waits for a server that has been found silent. */
const SECOND_CHANCE_MS = 250;
/** How long a refusal stands, so that one command with a wrong password is one failure to the server. */
const REFUSAL_KEPT_MS = 1000;
const SECURITY_VIOLATION = 200;

/** A DBID that another machine serves. It connects when it is used, and again after each break. */
export class Remote implements Route {
  readonly dbid: number;
  readonly name: string;
  readonly scratchPath: string;
  readonly database: Database;
  private readonly silenceMs: number;
  private channel: Channel | undefined;
  private line: Database | undefined;
  private connecting: Promise<Database> | undefined;
  private refusal: { error: EtpError; untilMs: number } | undefined;
  private isSilent = false;
  private closed = false;

  constructor(private readonly options: RemoteOptions) {
    ({ dbid: this.dbid, scratchPath: this.scratchPath, silenceMs: this.silenceMs = SILENCE_MS } = options);
    this.name = `DBID ${options.dbid} at ${options.url}`;
    this.database = resumingDatabase(this);
  }

  isDirect(): boolean {
    return false;
  }

  now(): Database | undefined {
    return this.channel?.isOpen ? this.line : undefined;
  }

  async find(): Promise<Database> {
    const line = this.now();
    if (line !== undefined) return line;
    if (this.closed) throw new EtpError(unreachable(this.name, new Error('it is no longer in use here')));
    if (this.refusal !== undefined && performance.now() < this.refusal.untilMs) throw this.refusal.error;
    this.connecting ??= this.connect().finally(() => {
      this.connecting = undefined;
    });
    if (!this.isSilent) return this.connecting;
    // The attempt goes on behind, so that a dead branch does not cost every pass of a task the whole time limit.
    const found = await Promise.race([this.connecting, setTimeout(SECOND_CHANCE_MS)]);
    if (found === undefined) throw this.silence();
    return found;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.channel?.close();
    await this.channel?.ended;
  }

  private async connect(): Promise<Database> {
    let timedOut = false;
    const onSilence = (): void => {
      timedOut = this.isSilent = true;
      channel.close();
    };
    const channel = new Channel(this.options.dial(), { limitMs: this.silenceMs, onSilence });
    [this.channel, this.line] = [channel, undefined];
    try {
      const { dbid: theirs = this.dbid } = await channel.ready;
      this.line = databaseOn(renumbering(channel, { ours: this.dbid, theirs }), this.dbid);
      return this.line;
    } catch (error) {
      channel.close();
      if (error instanceof EtpError && error.detail.response === SECURITY_VIOLATION) throw this.refused(error);
      if (!(error instanceof Lost)) throw error;
      throw timedOut ? this.silence() : new EtpError(unreachable(this.name, error.cause), { cause: error });
    } finally {
      this.isSilent = timedOut;
    }
  }

  /** Transient, so that a changed password leaves no replicate to be reset. */
  private refused({ detail }: EtpError): EtpError {
    const error = new EtpError(accessMessages.notAdmitted({ place: this.name, reason: detail.text }));
    this.refusal = { error, untilMs: performance.now() + REFUSAL_KEPT_MS };
    return error;
  }

  private silence(): EtpError {
    return new EtpError(netMessages.silent({ place: this.name, seconds: this.silenceMs / 1000 }));
  }
}
