import { type Call, type Connection, type Reply, ResponseError } from '../adabas/call.js';
import { callMessages } from '../messages/calls.js';
import { EtpError, type Message } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import { COMMANDS } from './commands/table.js';
import type { Nucleus } from './nucleus.js';
import { Request, Wait } from './request.js';
import { Watch } from './time-limits.js';
import type { Origin, TimeLimits, User } from './user.js';

export interface ConnectOptions {
  /** The name under which each commit leaves a receipt. No other connection may ever have it. */
  receipt?: string;
  origin?: Origin;
  /** They hold unless OP gives others. */
  limits?: TimeLimits;
}

export interface LocalConnection extends Connection {
  /** The receipt is kept for a client that may have missed its last reply. */
  close(options?: { keepReceipt?: boolean }): Promise<void>;
}

const SUBCODES = new Map([
  [nucleusMessages.noSuchFile.code, 5],
  [nucleusMessages.incomplete.code, 5],
  [nucleusMessages.systemFile.code, 1],
  [nucleusMessages.readOnly.code, 17],
  [nucleusMessages.refreshOfMaster.code, 1],
  [nucleusMessages.transactionTooLarge.code, 15],
]);

/** Makes a new user of the database. */
export function connect(nucleus: Nucleus, options: ConnectOptions = {}): LocalConnection {
  const line = new Line(nucleus, options);
  return { call: (call) => line.call(call), close: (how) => line.close(how?.keepReceipt === true) };
}

class Line {
  private readonly user: User;
  private readonly watch: Watch;
  private running: Promise<Reply> | undefined;

  constructor(
    private readonly nucleus: Nucleus,
    options: ConnectOptions,
  ) {
    this.user = nucleus.addUser(options.origin ?? {}, options.receipt, () => this.close(true));
    this.watch = new Watch(nucleus, this.user, options.limits ?? {});
  }

  call(call: Call): Promise<Reply> {
    if (this.user.leaving !== undefined) return Promise.resolve(closed().reply);
    if (call.command === 'ET' || call.command === 'CL') this.user.endings++;
    if (this.running !== undefined) return Promise.resolve({ response: 153 });
    const request = new Request(this.nucleus, this.user, call);
    try {
      const reply = this.begin(request);
      if (!(reply instanceof Promise)) return Promise.resolve(reply);
      this.running = reply;
      return reply;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  close(keepReceipt: boolean): Promise<void> {
    this.user.leaving ??= this.leave(keepReceipt || this.running !== undefined);
    return this.user.leaving;
  }

  private begin(request: Request): Reply | Promise<Reply> {
    try {
      this.watch.callBegins();
    } catch (error) {
      return this.fail(request, error);
    }
    request.session.calls++;
    return this.attempt(request);
  }

  private attempt(request: Request): Reply | Promise<Reply> {
    try {
      if (this.user.leaving !== undefined) throw closed();
      this.nucleus.queue.assertSound();
      const command = COMMANDS.get(request.call.command);
      if (command === undefined) throw new ResponseError(22, { subcode: 1 });
      const reply = command(request);
      if (!(reply instanceof Promise)) return this.succeed(request, reply);
      return reply.then(
        (value) => this.succeed(request, value),
        (error) => this.fail(request, error),
      );
    } catch (error) {
      return this.fail(request, error);
    }
  }

  private succeed(request: Request, reply: Reply): Reply {
    if (request.generatedId) reply.commandId ??= request.commandId;
    this.end(request, reply.response === 0);
    return reply;
  }

  private fail(request: Request, error: unknown): Reply | Promise<Reply> {
    if (error instanceof Wait) {
      if (this.user.leaving !== undefined) this.nucleus.holds.interrupt(this.user, closed());
      this.watch.callWaits();
      return error.until.then(
        () => this.attempt(request),
        (refusal) => this.fail(request, refusal),
      );
    }
    const reply = replyTo(error);
    // After a fault of ours the transaction may hold half a change, so it must not commit.
    if (reply === undefined || reply.response === 9) this.nucleus.endTransaction(this.user);
    this.end(request, false);
    if (reply === undefined) throw error;
    return reply;
  }

  private end(request: Request, succeeded: boolean): void {
    request.settleHolds(succeeded);
    this.running = undefined;
    this.watch.callEnds();
  }

  private async leave(keepReceipt: boolean): Promise<void> {
    const { nucleus, user } = this;
    this.watch.stop();
    nucleus.holds.interrupt(user, closed());
    // A commit that is under way keeps its holds until it has landed. Its caller hears of any fault.
    if (this.running !== undefined) await Promise.allSettled([this.running]);
    await nucleus.removeUser(user, { keepReceipt });
  }
}

function closed(): ResponseError {
  return new ResponseError(148, { reason: callMessages.connectionClosed() });
}

/** Undefined for a fault of ours. */
function replyTo(error: unknown): Reply | undefined {
  const reply =
    error instanceof ResponseError ? error.reply : error instanceof EtpError ? replyOf(error.detail) : undefined;
  const code = reply?.reason?.code;
  if (reply === undefined || code === undefined || reply.subcode !== undefined) return reply;
  const subcode = code.startsWith('NAT') ? Number(code.slice(3)) : SUBCODES.get(code);
  return subcode === undefined ? reply : { ...reply, subcode };
}

function replyOf(reason: Message): Reply {
  return { response: reason.response ?? 22, reason };
}
