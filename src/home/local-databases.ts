import { existsSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { formatFileId } from '../adabas/file-id.js';
import type { ConnectOptions, Database, DatabaseConnection } from '../etp/database.js';
import { type LocalDatabase, type LocalDatabaseOptions, openLocalDatabase } from '../etp/local/database.js';
import { foreseenCause } from '../etp/transient.js';
import { homeMessages } from '../messages/home.js';
import { EtpError } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import { storeMessages } from '../messages/store.js';
import { invokeOn, type Parts, partOf } from '../net/rpc/operations.js';
import { openLevelStore } from '../store/level.js';
import { NO_STORE } from '../store/no-store.js';
import type { Store } from '../store/store.js';
import { type HomeFolder, syncFolder } from './folder.js';

const LOCK_TRIES = 100;
const LOCK_PAUSE_MS = 20;

/** The LevelDB folders of a home, each opened when it is first used. */
export class LocalDatabases {
  private readonly opening = new Map<number, Promise<LocalDatabase>>();
  private readonly open = new Map<number, LocalDatabase>();
  private readonly facades = new Map<number, Database>();
  private readonly revisions = new Map<number, number>();
  private closed = false;

  constructor(
    private readonly folder: HomeFolder,
    private readonly options: Omit<LocalDatabaseOptions, 'dbid' | 'store'>,
  ) {}

  database(dbid: number): Database {
    const facade = this.facades.get(dbid) ?? this.facade(dbid);
    this.facades.set(dbid, facade);
    return facade;
  }

  /** Rises with each write of the database, once as it begins and once as it lands. */
  revisionOf(dbid: number): number {
    return this.revisions.get(dbid) ?? 0;
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled(this.opening.values());
    for (const database of this.open.values()) await database.close();
  }

  private exists(dbid: number): boolean {
    return this.opening.has(dbid) || existsSync(join(this.folder.databasesPath, String(dbid)));
  }

  /** Once the database is open, `work` starts at once, so that calls made in a row keep their order. */
  private use<Result>(
    dbid: number,
    creates: boolean,
    work: (database: LocalDatabase) => Promise<Result>,
  ): Promise<Result> {
    // Another process may hold the home by now.
    if (this.closed) return Promise.reject(new EtpError(homeMessages.closed({ path: this.folder.path })));
    const open = this.open.get(dbid);
    if (open !== undefined) return work(open);
    // A mistyped DBID must not leave a folder behind: it is answered as an empty database would answer.
    if (!creates && !this.exists(dbid)) return openLocalDatabase({ ...this.options, dbid, store: NO_STORE }).then(work);
    const opening = this.opening.get(dbid) ?? this.openStored(dbid);
    this.opening.set(dbid, opening);
    return opening.then(work);
  }

  private async openStored(dbid: number): Promise<LocalDatabase> {
    let store: Awaited<ReturnType<typeof openLevelStore>>;
    try {
      // A holder that is killed gives up its locks one by one, and that of the home may go first.
      for (let tries = 0; store === undefined && tries < LOCK_TRIES; tries++) {
        if (tries > 0) await setTimeout(LOCK_PAUSE_MS);
        store = await openLevelStore(join(this.folder.databasesPath, String(dbid)), String(dbid));
      }
      if (store === undefined) throw new EtpError(homeMessages.locked({ database: dbid }));
      await syncFolder(this.folder.databasesPath);
      const database = await openLocalDatabase({ ...this.options, dbid, store: this.counting(dbid, store) });
      this.open.set(dbid, database);
      return database;
    } catch (error) {
      this.opening.delete(dbid);
      await store?.close();
      throw error;
    }
  }

  private async setAside(dbid: number): Promise<string | undefined> {
    const failure = await this.use(dbid, false, (database) => database.setAside()).then(() => undefined, foreseenCause);
    if (failure === undefined) return undefined;
    if (failure.code !== storeMessages.damaged.code) throw new EtpError(failure);
    const path = join(this.folder.databasesPath, String(dbid));
    const aside = `${path}.damaged-${new Date(this.options.clock()).toISOString().replace(/[-:.]/g, '')}`;
    const [database, opening] = [this.open.get(dbid), this.opening.get(dbid)];
    this.open.delete(dbid);
    const moved = (async () => {
      await (database ?? (await opening?.catch(() => undefined)))?.close();
      await rename(path, aside);
      await syncFolder(this.folder.databasesPath);
    })();
    // Whoever comes meanwhile waits for the new one.
    const fresh = Promise.allSettled([moved]).then(() => this.openStored(dbid));
    this.opening.set(dbid, fresh);
    await Promise.all([moved, fresh]);
    return aside;
  }

  private counting(dbid: number, store: Store): Store {
    const count = (): void => void this.revisions.set(dbid, this.revisionOf(dbid) + 1);
    return {
      ...store,
      batch() {
        const batch = store.batch();
        count();
        return {
          put: batch.put,
          delete: batch.delete,
          discard: batch.discard,
          write: () => batch.write().finally(count),
        };
      },
    };
  }

  private facade(dbid: number): Database {
    const forward = <Part extends 'database' | 'documents' | 'logging' | 'replicates'>(
      part: Part,
      creating: (keyof Parts[Part])[],
    ): Parts[Part] =>
      partOf(part, (method, given) =>
        this.use(dbid, creating.includes(method), (database) =>
          invokeOn(part === 'database' ? database : Reflect.get(database, part), method, given),
        ),
      );
    return {
      ...forward('database', ['defineFile']),
      dbid,
      connect: (options) => this.connect(dbid, options),
      beginLoad: (...given) => this.use(dbid, false, (database) => database.beginLoad(...given)),
      beginRestore: (plan) => this.use(dbid, true, (database) => database.beginRestore(plan)),
      setAside: () => this.setAside(dbid),
      snapshot: () => this.use(dbid, false, (database) => database.snapshot()),
      documents: forward('documents', ['open', 'write']),
      logging: forward('logging', []),
      replicates: {
        ...forward('replicates', ['establish']),
        inspect: (fnr) => this.use(dbid, false, (database) => database.replicates.inspect(fnr)),
      },
    };
  }

  private connect(dbid: number, options?: ConnectOptions): DatabaseConnection {
    let inner: DatabaseConnection | undefined;
    let closed = false;
    return {
      call: (call) => {
        if (inner !== undefined) return inner.call(call);
        if (!this.exists(dbid)) {
          const file = formatFileId({ dbid, fnr: call.fnr ?? 0 });
          const reason = call.fnr ? nucleusMessages.noSuchFile({ file }) : homeMessages.noSuchDatabase({ dbid });
          return Promise.resolve({ response: reason.response ?? 148, reason });
        }
        return this.use(dbid, false, async (database) => {
          if (closed) return { response: 9 };
          inner ??= database.connect(options);
          return inner.call(call);
        }).catch((error) => ({ response: 148, reason: foreseenCause(error) }));
      },
      close: async (how) => {
        closed = true;
        await inner?.close(how);
      },
    };
  }
}
