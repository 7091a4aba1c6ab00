import { randomUUID } from 'node:crypto';
import { type Call, type Reply, ResponseError } from '../../adabas/call.js';
import { FIRST_STAMP, type Stamp } from '../../adabas/stamp.js';
import type { ConnectOptions, Database, DatabaseConnection } from '../../etp/database.js';
import { foreseenCause } from '../../etp/transient.js';
import { callMessages } from '../../messages/calls.js';
import type { Message } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { Lost } from '../rpc/channel.js';
import { essenceOf, History, isEnding } from './history.js';
import { persist, unlessLost } from './route.js';

/** A server that keeps no receipts cannot tell what became of an ET. */
type Server = Pick<Database, 'connect'> & Partial<Pick<Database, 'receipt'>>;

/** The subcode of response 9 for a user whose session the database no longer has. */
const SESSION_GONE = 63;

function refusal(reason: Message): Reply {
  return { response: reason.response ?? 22, reason };
}

/**
 * A connection that outlasts its line. An ET without an answer is settled by its receipt. An open transaction is
 * run again on the next line, and goes on if every reply is the same as before; otherwise it gets response 9.
 */
export class ResumingConnection implements DatabaseConnection {
  private readonly history = new History();
  private line: DatabaseConnection | undefined;
  /** Of the newest line, which may be lost. */
  private receipt: string | undefined;
  private lastStamp = FIRST_STAMP;
  /** A call has failed with the line, and the caller has yet to learn that its transaction went too. */
  private owesBackOut = false;
  private running = false;
  private closed = false;

  constructor(
    private readonly route: { name: string; find(): Promise<Server> },
    private readonly options: ConnectOptions = {},
  ) {}

  async call(call: Call): Promise<Reply> {
    if (this.running) return { response: 153 };
    this.running = true;
    const doubt = { mayHaveRun: false };
    try {
      const reply = await persist(this.route, () => this.attempt(call, doubt));
      this.lastStamp = reply.stamp ?? this.lastStamp;
      this.history.note(call, reply);
      return reply;
    } catch (error) {
      if (error instanceof ResponseError) return error.reply;
      await this.giveUpLine();
      const cause = foreseenCause(error);
      return refusal(doubt.mayHaveRun ? this.outcomeUnknown(call) : cause);
    } finally {
      this.running = false;
    }
  }

  async close(options?: { keepReceipt?: boolean }): Promise<void> {
    this.closed = true;
    await this.line?.close(options).catch(unlessLost);
  }

  private async attempt(call: Call, doubt: { mayHaveRun: boolean }): Promise<Reply> {
    if (this.closed) throw new ResponseError(148, { reason: callMessages.connectionClosed() });
    let sent = false;
    try {
      let { line } = this;
      if (line === undefined) {
        const server = await this.route.find();
        const stamp = await this.missedCommit(server);
        if (doubt.mayHaveRun) {
          if (stamp !== undefined && isEnding(call)) return { response: 0, stamp };
          // Without the transaction's fate, it must not be run again.
          this.owesBackOut ||= this.history.hasTransaction && server.receipt === undefined;
        }
        this.receipt = this.options.receipt ?? randomUUID();
        line = server.connect({ ...this.options, receipt: this.receipt });
        if (this.closed || (doubt.mayHaveRun && (server.receipt === undefined || !isEnding(call)))) {
          await line.close({ keepReceipt: true }).catch(unlessLost);
          throw new ResponseError(148, {
            reason: this.closed ? callMessages.connectionClosed() : this.outcomeUnknown(call),
          });
        }
        doubt.mayHaveRun = false;
        this.line = line;
        await this.restore(line, call);
      }
      sent = true;
      return await line.call(call);
    } catch (error) {
      if (error instanceof Lost) {
        this.line = undefined;
        doubt.mayHaveRun ||= sent && error.mayHaveRun && (isEnding(call) || this.history.isIrrevocable(call));
      }
      throw error;
    }
  }

  /** The stamp of a commit that was never answered. Asking also ends the lost connection, if the server still has it. */
  private async missedCommit(server: Server): Promise<Stamp | undefined> {
    const receipt = this.receipt === undefined ? undefined : await server.receipt?.(this.receipt);
    if (receipt === undefined || receipt.stamp <= this.lastStamp) return undefined;
    this.lastStamp = receipt.stamp;
    this.history.endTransaction();
    this.owesBackOut = false;
    return receipt.stamp;
  }

  /** Brings a new line to where the lost one stood, or throws what the next call is to be told. */
  private async restore(line: DatabaseConnection, next: Call): Promise<void> {
    const { history } = this;
    if (history.opening !== undefined && next.command !== 'OP') await this.reopen(line, history.opening);
    const backsOut = next.command === 'BT' && (next.options ?? '').trim() === '';
    if (history.canBeReplayed && backsOut) {
      this.owesBackOut = false;
      return;
    }
    if (history.canBeReplayed && !this.owesBackOut && (await this.replay(line))) return;
    await line.call({ command: 'BT' });
    history.forget();
    this.owesBackOut = false;
    throw new ResponseError(9, { subcode: SESSION_GONE, reason: netMessages.backedOut({ place: this.route.name }) });
  }

  private async reopen(line: DatabaseConnection, opening: Call): Promise<void> {
    let reply = await line.call(opening);
    if (reply.response === 9) reply = await line.call(opening);
    if (reply.response === 0) return;
    // Another user has taken the ID or the files. No call may run as if OP had been accepted.
    await this.giveUpLine();
    throw new ResponseError(reply.response, reply);
  }

  private async replay(line: DatabaseConnection): Promise<boolean> {
    for (const { call, reply } of this.history.steps) {
      if (essenceOf(await line.call(call)) !== essenceOf(reply)) return false;
    }
    return true;
  }

  /** It is not known how much of the transaction the line has, so none of it may commit. */
  private async giveUpLine(): Promise<void> {
    const { line } = this;
    this.line = undefined;
    this.owesBackOut ||= this.history.hasTransaction;
    await line?.close({ keepReceipt: true }).catch(unlessLost);
  }

  private outcomeUnknown({ command }: Call): Message {
    return netMessages.outcomeUnknown({ place: this.route.name, action: `the ${command} call` });
  }
}
