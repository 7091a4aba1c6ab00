import type { Bytes } from '../adabas/bytes.js';
import type { Call, Reply } from '../adabas/call.js';
import { CHANGES, endsTransaction, HOLDS, Session } from '../etp/session.js';
import { libraryMessages } from '../messages/library.js';
import type { Message } from '../messages/message.js';
import { describeReply } from '../messages/responses.js';
import { checked, failure, outward } from './failures.js';
import type { Place } from './place.js';

const INACTIVITY = 3;

/**
 * A client's session. Its methods' work takes turns, and a transaction that has lost a part stays refused until the
 * program ends it. So calls that were not awaited, or a swallowed error, can never commit half of one.
 */
export class Turns {
  private readonly session: Session;
  private last: Promise<unknown> = Promise.resolve();
  private pending = 0;
  private closing: Promise<void> | undefined;
  /** The databases in which the transaction has changed or held something. */
  private readonly touched = new Set<number>();
  private isConnected = false;
  private lost: Message | undefined;

  constructor(
    private readonly place: Place,
    user: string | undefined,
  ) {
    this.session = new Session({ database: (dbid) => ({ connect: () => place.connect(dbid) }) }, user);
  }

  /** Whether further work waits behind the one that has its turn. */
  get hasWaiting(): boolean {
    return this.pending > 1;
  }

  /** Why the transaction is refused, if it is. */
  get refusal(): Message | undefined {
    return this.lost;
  }

  take<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.closing !== undefined) return Promise.reject(failure(libraryMessages.clientClosed()));
    this.pending++;
    const done = this.last.then(work).finally(() => this.pending--);
    this.last = done.catch(() => {});
    // A promise of its own, so that a failure that nobody awaits is reported as unhandled.
    return done.catch((error) => Promise.reject(outward(error)));
  }

  /** A turn for a change. If that fails in any way, the transaction is lost. */
  change<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.take(async () => {
      if (this.lost !== undefined) throw failure(this.lost);
      try {
        return await work();
      } catch (error) {
        await this.lose(String((outward(error) as Error).message));
        throw error;
      }
    });
  }

  async lose(reason: string): Promise<void> {
    await this.backOut();
    this.lost = libraryMessages.transactionLost({ reason });
  }

  /** For the library's own calls, whose responses the program may never see. */
  async call(dbid: number, call: Call): Promise<Reply> {
    const hadTransaction = this.touched.size > 0;
    const reply = await this.rawCall(dbid, call);
    if (reply.response === 9 && hadTransaction) await this.lose(describeReply(reply).text);
    return reply;
  }

  async rawCall(dbid: number, call: Call): Promise<Reply> {
    this.isConnected = true;
    const reply = await this.session.call(dbid, call);
    if (reply.response === 9) await this.backedOut(reply);
    else if (endsTransaction(call, reply)) this.touched.delete(dbid);
    else if (CHANGES.has(call.command) || HOLDS.has(call.command)) this.touched.add(dbid);
    return reply;
  }

  async commit(etData: Bytes | undefined): Promise<void> {
    const { lost } = this;
    if (lost !== undefined) {
      await this.backOut();
      throw failure(lost);
    }
    if (etData !== undefined && !this.isConnected) throw failure(libraryMessages.nowhereForEtData());
    this.touched.clear();
    const reply = await this.session.commit(etData);
    if (reply.response === 9) await this.backedOut(reply);
    checked(reply);
  }

  async backOut(): Promise<void> {
    this.lost = undefined;
    this.touched.clear();
    await this.session.backOut();
  }

  close(): Promise<void> {
    this.closing ??= this.take(() => this.session.close().finally(() => this.place.close()));
    return this.closing;
  }

  private async backedOut({ subcode }: Reply): Promise<void> {
    this.touched.clear();
    // The database has forgotten the user ID too, and a new connection opens under it again.
    if (subcode !== INACTIVITY) return;
    this.isConnected = false;
    await this.session.close();
  }
}
