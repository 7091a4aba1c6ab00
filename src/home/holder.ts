import { createServer, type Socket } from 'node:net';
import type { Database } from '../etp/database.js';
import type { LocalDatabaseOptions } from '../etp/local/database.js';
import { homeMessages } from '../messages/home.js';
import { FRAME } from '../net/frame.js';
import { MAX_GREETING_BYTES } from '../net/rpc/operations.js';
import { greet, Peer, type Service } from '../net/rpc/server.js';
import { Wire } from '../net/wire.js';
import { type HomeFolder, removeOldScratch } from './folder.js';
import { LocalDatabases } from './local-databases.js';
import { listenAsHolder, removeSocket } from './socket.js';

export interface HolderOptions extends Omit<LocalDatabaseOptions, 'dbid' | 'store'> {
  /** Stands between the other processes and each database. */
  forGuests?: ((database: Database) => Database) | undefined;
}

/** The process that has the home's lock: it has the databases open, and serves them to the other processes. */
export class Holder {
  private readonly databases: LocalDatabases;
  private readonly server = createServer((socket) => this.accept(socket)).unref();
  private readonly wires = new Set<Wire>();
  private readonly service: Service;

  constructor(
    private readonly folder: HomeFolder,
    private readonly options: HolderOptions,
    private readonly unlock: () => Promise<void>,
  ) {
    this.databases = new LocalDatabases(folder, options);
    const estate = { folder: folder.runPath, revisionOf: (dbid: number) => this.databases.revisionOf(dbid) };
    const { forGuests = (database) => database } = options;
    this.service = { database: (dbid) => forGuests(this.database(dbid)), receipts: new Map(), estate };
  }

  database(dbid: number): Database {
    return this.databases.database(dbid);
  }

  async listen(): Promise<void> {
    const { runPath } = this.folder;
    const complain = ({ message: reason }: Error): void =>
      this.options.onNotice(homeMessages.cannotServe({ path: runPath, reason }));
    await listenAsHolder(this.server, runPath).catch(complain);
    // One that cannot be accepted tries again by itself.
    this.server.on('error', () => {});
    await removeOldScratch(runPath).catch(() => {});
  }

  /** Answers what has begun and waits for nothing else. Whoever takes the lock next serves the rest. */
  async close(): Promise<void> {
    try {
      this.server.close();
      const peers: Peer[] = [];
      for (const wire of this.wires) {
        if (wire.receiver instanceof Peer) peers.push(wire.receiver);
        else wire.drop();
      }
      // What a guest must be left depends on the last writes of all the others.
      await Promise.all(peers.map((peer) => peer.windUp()));
      await Promise.all(peers.map((peer) => peer.leave()));
      await this.databases.close();
      await removeSocket(this.folder.runPath);
    } finally {
      await this.unlock();
    }
  }

  private accept(socket: Socket): void {
    const wire: Wire = new Wire(socket.unref(), {
      limits: { [FRAME.hello]: MAX_GREETING_BYTES },
      receive: (frame) => void greet(wire, frame, this.service),
    });
    this.wires.add(wire);
    void wire.ended.then(async () => {
      if (wire.receiver instanceof Peer) await wire.receiver.gone;
      this.wires.delete(wire);
    });
  }
}
