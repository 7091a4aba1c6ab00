import { randomUUID } from 'node:crypto';
import type { Database, Load } from '../../etp/database.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { Lost } from '../rpc/channel.js';
import { Spool } from '../rpc/spool.js';
import { persist, type Route, unlessLost } from './route.js';

type Records = Parameters<Load['add']>[0];

/** A load that outlasts its line: it keeps a copy of its records, as a pipe cannot be read twice. */
export class ResumingLoad implements Load {
  private spool: Spool<Records> | undefined;
  private spoolFault: string | undefined;
  private line: Load | undefined;
  /** As it was when the load first began. */
  private fdt: string | undefined;
  private ended = false;
  private turn: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly route: Route,
    private readonly fnr: number,
    private readonly user: string,
    private readonly receipt: string,
  ) {}

  static async begin(route: Route, ...[fnr, user, options]: Parameters<Database['beginLoad']>): Promise<Load> {
    const load = new ResumingLoad(route, fnr, user, options?.receipt ?? randomUUID());
    await load.use(async () => {});
    return load;
  }

  add(records: Records): ReturnType<Load['add']> {
    return this.inTurn(async () => {
      const refusal = await this.use((line) => line.add(records));
      if (refusal !== undefined || this.spoolFault !== undefined || this.route.isDirect()) return refusal;
      try {
        this.spool ??= await Spool.inFolder(this.route.scratchPath);
        await this.spool.add(records);
      } catch (error) {
        // Most loads never need the copy, so a full disk is no reason to fail yet.
        this.spoolFault = (error as Error).message;
      }
      return undefined;
    });
  }

  commit(): Promise<void> {
    return this.inTurn(async () => {
      let inDoubt = false;
      try {
        await this.use(
          (line) => {
            inDoubt = true;
            return line.commit();
          },
          () => {
            inDoubt = false;
          },
        );
      } catch (error) {
        if (!inDoubt || this.line !== undefined) throw error;
        const action = `the load of file ${this.fnr}`;
        throw new EtpError(netMessages.outcomeUnknown({ place: this.route.name, action }), { cause: error });
      }
      await this.end();
    });
  }

  abort(): Promise<void> {
    return this.inTurn(async () => {
      if (this.ended) return;
      await this.end();
      await this.line?.abort().catch(unlessLost);
    });
  }

  private async end(): Promise<void> {
    this.ended = true;
    await this.spool?.close();
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.turn.then(work);
    this.turn = result.catch(() => {});
    return result;
  }

  /** Gives nothing, and leaves `work` undone, if the load turns out to have been committed. */
  private async use<Result>(
    work: (line: Load) => Promise<Result>,
    onNoReceipt?: () => void,
  ): Promise<Result | undefined> {
    if (this.ended) throw new Error('The load has ended');
    return persist(this.route, async () => {
      try {
        if (this.line === undefined) {
          const database = await this.route.find();
          // Asking for it also ends the lost load, should the server still have it.
          if (this.fdt !== undefined && (await database.receipt(this.receipt)) !== undefined) return undefined;
          onNoReceipt?.();
          this.line = await this.restart(database);
        }
        return await work(this.line);
      } catch (error) {
        if (error instanceof Lost) this.line = undefined;
        throw error;
      }
    });
  }

  private async restart(database: Database): Promise<Load> {
    const failure = (reason: string): EtpError =>
      new EtpError(netMessages.loadLost({ place: this.route.name, reason }));
    if (this.spoolFault !== undefined) throw failure(this.spoolFault);
    const line = await database.beginLoad(this.fnr, this.user, { receipt: this.receipt });
    try {
      // The images are in the layout that the file had when the load began.
      const fdt = JSON.stringify(await database.fdt(this.fnr));
      this.fdt ??= fdt;
      if (fdt !== this.fdt) throw failure("The file's fields have changed.");
      for await (const records of this.spool?.items() ?? []) {
        const refusal = await line.add(records);
        if (refusal !== undefined) throw failure(refusal.message.text);
      }
      return line;
    } catch (error) {
      await line.abort().catch(unlessLost);
      throw error;
    }
  }
}
