import { type LocalDatabase, openLocalDatabase } from '../../../src/etp/local/database.js';
import type { Receipts } from '../../../src/net/rpc/handles.js';
import type { Reader, Store } from '../../../src/store/store.js';
import { Contents, nameOf, type Writes } from './disk.js';
import type { Line } from './network.js';
import type { World } from './world.js';

/** One life of a server. What a life that has ended was waiting for never comes. */
export interface Life {
  database?: LocalDatabase;
  receipts: Receipts;
  lines: Set<Line>;
}

export const PROGRAMS = { startAfterEt: async () => undefined, filterMessage: async (message) => message };

/** A machine with one real database on a simulated disk. */
export class Server {
  life: Life | undefined;
  /** What would be left after a power cut. */
  durable = new Contents();
  /** A write has failed, and the restart has yet to come. */
  failing = false;

  constructor(
    private readonly world: World,
    readonly dbid: number,
  ) {
    this.start();
  }

  crash() {
    const { life, world } = this;
    if (life === undefined) return;
    this.life = undefined;
    this.failing = false;
    for (const line of life.lines) line.break();
    world.time.timer(world.random.between(5, 150), () => this.start());
  }

  private start() {
    const { time, mutation } = this.world;
    const life: Life = { receipts: new Map(), lines: new Set() };
    this.life = life;
    this.world.model.reopened(this.dbid, this.durable);
    const timer = (delayMs, action) => time.timer(delayMs, () => this.life === life && action());
    const store = this.store((delayMs) => new Promise((resolve) => timer(delayMs, resolve)));
    openLocalDatabase({
      dbid: this.dbid,
      store,
      clock: time.clock,
      timer,
      programs: PROGRAMS,
      onNotice: time.fail,
    }).then(
      (database) => {
        life.database = mutation.database?.(database) ?? database;
      },
      (error) => this.failing || time.fail(error),
    );
  }

  private store(wait: (delayMs: number) => Promise<void>): Store {
    const { world, dbid } = this;
    const { random } = world;
    let visible = this.durable;
    const reader = (contents: () => Contents): Reader => ({
      get: (key) => contents().get(key),
      async read(page) {
        // Short pages, as of large records, make a copy or a load of a few records take several commits.
        const entries = contents().read({ ...page, limit: Math.min(page.limit, random.pick([3, 8, 1000, 1000])) });
        if (random.chance(0.25)) await wait(world.delayMs());
        return entries;
      },
    });
    const land = (writes: Writes, next: Contents) => {
      if (world.mutation.skipsSync) void wait(30).then(() => (this.durable = next));
      else this.durable = next;
      world.model.landed(dbid, next, writes);
    };
    const write = async (writes: Writes) => {
      const name = nameOf(writes);
      const next = visible.with(writes);
      world.time.note(`${dbid} writes ${name} (${writes.size})`);
      await wait(world.delayMs());
      if (world.strikes(`crash before the sync of: ${name}`)) return this.die(wait);
      for (const kept of [false, true]) {
        if (!world.strikes(`full disk, write ${kept ? 'kept' : 'lost'}`)) continue;
        if (kept) land(writes, next);
        this.failing = true;
        void wait(random.between(10, 200)).then(() => this.crash());
        throw new Error('No space left on device');
      }
      land(writes, next);
      if (world.strikes(`crash after the sync of: ${name}`)) return this.die(wait);
      visible = next;
      // LevelDB shows a write to readers a moment before its caller hears of it.
      if (random.chance(0.25)) await wait(world.delayMs());
    };
    const done = async () => undefined;
    return {
      ...reader(() => visible),
      snapshot() {
        const moment = visible;
        return { ...reader(() => moment), close: done };
      },
      batch() {
        const writes: Writes = new Map();
        return {
          put: (key, value) => void writes.set(key, value),
          delete: (key) => void writes.set(key, undefined),
          write: () => write(writes),
          discard: done,
        };
      },
      check: done,
      close: done,
    };
  }

  private die(wait: (delayMs: number) => Promise<void>) {
    this.crash();
    return wait(0);
  }
}
