import type { Database, DatabaseConnection, Load, Restoration, Snapshot, StoredRecord } from '../../etp/database.js';
import type { Inspection } from '../../etp/target.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { invokeOn } from './operations.js';
import { leaveRest, type Position, type Rest } from './rest.js';

/** For each receipt that an open handle may still write, the way to release that handle. */
export type Receipts = Map<string, () => Promise<void>>;

/** What a home's holder needs to leave its guests the rest of what they are reading. */
export interface Estate {
  folder: string;
  /** Differs once the database has been written. */
  revisionOf(dbid: number): number;
}

type Opened =
  | { part: 'connection'; object: DatabaseConnection }
  | { part: 'load'; object: Load }
  | { part: 'restoration'; object: Restoration }
  | { part: 'snapshot'; object: Snapshot; dbid: number; revision?: number; position?: Position | 'elsewhere' }
  | { part: 'inspection'; object: Inspection };

type Handle = Opened & { receipt?: string; running: Set<Promise<unknown>>; released?: Promise<void> };

const MAX_HANDLES = 10_000;

/** The connections, loads, snapshots and inspections of one peer. */
export class Handles {
  private readonly handles = new Map<number, Handle>();
  private closed = false;

  constructor(
    private readonly receipts: Receipts,
    private readonly estate?: Estate,
  ) {}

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
    } else if (method === 'beginRestore') {
      const [plan] = given as Parameters<Database['beginRestore']>;
      opened = { part: 'restoration', object: await database.beginRestore(plan) };
    } else if (method === 'inspect') {
      opened = { part: 'inspection', object: await database.replicates.inspect(Number(given[0])) };
    } else {
      const { dbid } = database;
      opened = { part: 'snapshot', dbid, revision: this.estate?.revisionOf(dbid), object: await database.snapshot() };
    }
    const handle: Handle = { ...opened, receipt: options?.receipt, running: new Set() };
    if (this.handles.has(id)) {
      await end(handle, true);
      throw new EtpError(netMessages.badArguments({ operation: `open.${method}` }));
    }
    this.handles.set(id, handle);
    if (handle.receipt !== undefined) this.receipts.set(handle.receipt, () => this.release(id, handle));
    if (this.closed && 'abort' in handle.object) await this.release(id, handle);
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
      if (handle.part === 'snapshot') handle.position = positionAfter(handle.position, method, given, result);
      return result;
    } finally {
      handle.running.delete(work);
    }
  }

  /** Ends all that can write. */
  async releaseWriters(): Promise<void> {
    this.closed = true;
    const writers = [...this.handles].filter(([, { part, object }]) => part === 'connection' || 'abort' in object);
    await Promise.all(writers.map(([id, handle]) => this.release(id, handle)));
  }

  async releaseAll(): Promise<void> {
    await Promise.all([...this.handles].map(([id, handle]) => this.release(id, handle)));
  }

  /** For the snapshots that the next holder could not take again, as their database has changed. */
  async leaveRests(): Promise<[number, Rest][]> {
    const { estate } = this;
    const rests: [number, Rest][] = [];
    for (const [id, handle] of this.handles) {
      if (estate === undefined || handle.part !== 'snapshot' || handle.released) continue;
      if (typeof handle.position !== 'object' || handle.revision === estate.revisionOf(handle.dbid)) continue;
      const rest = await leaveRest(estate.folder, handle.object, handle.position);
      if (rest !== undefined) rests.push([id, rest]);
    }
    return rests;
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

/** `elsewhere` once the snapshot has been used for more than one file's records. Such work can start again. */
function positionAfter(
  before: Position | 'elsewhere' | undefined,
  method: string,
  given: unknown[],
  result: unknown,
): Position | 'elsewhere' | undefined {
  if (method === 'fdt' || before === 'elsewhere') return before;
  if (method !== 'readRecords') return 'elsewhere';
  const [fnr, { afterIsn }] = given as Parameters<Snapshot['readRecords']>;
  if (before !== undefined && before.fnr !== fnr) return 'elsewhere';
  return { fnr, afterIsn: (result as StoredRecord[]).at(-1)?.isn ?? afterIsn };
}

/** Never rejects: a database that fails here has nothing more to free. */
async function end(handle: Handle, keepReceipt: boolean): Promise<void> {
  // Closing a connection is what ends a call that waits for a hold.
  await Promise.allSettled([...handle.running, handle.part === 'connection' && handle.object.close({ keepReceipt })]);
  if (handle.part === 'load' || handle.part === 'restoration') await handle.object.abort().catch(() => {});
  else if (handle.part !== 'connection') await handle.object.close().catch(() => {});
}
