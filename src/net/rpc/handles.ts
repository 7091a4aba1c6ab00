import type { Database, DatabaseConnection, Load, Snapshot } from '../../etp/database.js';
import type { Inspection } from '../../etp/target.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { invokeOn } from './operations.js';

/** For each receipt that an open handle may still write, the way to release that handle. */
export type Receipts = Map<string, () => Promise<void>>;

type Opened =
  | { part: 'connection'; object: DatabaseConnection }
  | { part: 'load'; object: Load }
  | { part: 'snapshot'; object: Snapshot }
  | { part: 'inspection'; object: Inspection };

type Handle = Opened & { receipt?: string; running: Set<Promise<unknown>>; released?: Promise<void> };

const MAX_HANDLES = 10_000;

/** The connections, loads, snapshots and inspections of one peer. */
export class Handles {
  private readonly handles = new Map<number, Handle>();
  private closed = false;

  constructor(private readonly receipts: Receipts) {}

  /** The arguments have been checked. A connection is there at once, for the calls that follow its request. */
  async open(id: number, database: Database, method: string, given: unknown[]): Promise<void> {
    if (this.handles.size >= MAX_HANDLES) throw new EtpError(netMessages.tooManyHandles({ limit: MAX_HANDLES }));
    let opened: Opened;
    let options: { receipt?: string } | undefined;
    if (method === 'connect') {
      [options] = given as Parameters<Database['connect']>;
      opened = { part: 'connection', object: database.connect(options) };
    } else if (method === 'beginLoad') {
      const parameters = given as Parameters<Database['beginLoad']>;
      options = parameters[2];
      opened = { part: 'load', object: await database.beginLoad(...parameters) };
    } else if (method === 'inspect') {
      opened = { part: 'inspection', object: await database.replicates.inspect(Number(given[0])) };
    } else opened = { part: 'snapshot', object: await database.snapshot() };
    const handle: Handle = { ...opened, receipt: options?.receipt, running: new Set() };
    if (this.handles.has(id)) {
      await end(handle, true);
      throw new EtpError(netMessages.badArguments({ operation: `open.${method}` }));
    }
    this.handles.set(id, handle);
    if (handle.receipt !== undefined) this.receipts.set(handle.receipt, () => this.release(id, handle));
    if (this.closed) await this.release(id, handle);
  }

  async use(id: number, part: Opened['part'], method: string, given: unknown[]): Promise<unknown> {
    const handle = this.handles.get(id);
    if (method === 'close' || method === 'abort') {
      const [options] = given as Parameters<DatabaseConnection['close']>;
      return handle && this.release(id, handle, options?.keepReceipt ?? false);
    }
    if (handle?.part !== part || handle.released) throw new EtpError(netMessages.noSuchHandle({ kind: part }));
    const work = invokeOn(handle.object, method, given);
    handle.running.add(work);
    try {
      const result = await work;
      if (method === 'commit') void this.release(id, handle);
      return result;
    } finally {
      handle.running.delete(work);
    }
  }

  async releaseAll(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.handles].map(([id, handle]) => this.release(id, handle)));
  }

  /** Unless the peer has asked for it, it may come back for its receipt. */
  private release(id: number, handle: Handle, keepReceipt = true): Promise<void> {
    handle.released ??= end(handle, keepReceipt).then(() => {
      this.handles.delete(id);
      if (handle.receipt !== undefined) this.receipts.delete(handle.receipt);
    });
    return handle.released;
  }
}

/** Never rejects: a database that fails here has nothing more to free. */
async function end(handle: Handle, keepReceipt: boolean): Promise<void> {
  // Closing a connection is what ends a call that waits for a hold.
  await Promise.allSettled([...handle.running, handle.part === 'connection' && handle.object.close({ keepReceipt })]);
  if (handle.part === 'load') await handle.object.abort().catch(() => {});
  else if (handle.part !== 'connection') await handle.object.close().catch(() => {});
}
