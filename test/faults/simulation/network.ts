import type { Database } from '../../../src/etp/database.js';
import type { Site } from '../../../src/etp/site.js';
import { EtpError } from '../../../src/messages/message.js';
import { unreachable } from '../../../src/net/address.js';
import { resumingDatabase } from '../../../src/net/resume/database.js';
import { Lost } from '../../../src/net/rpc/channel.js';
import { Handles } from '../../../src/net/rpc/handles.js';
import { invokeOn, OPERATIONS } from '../../../src/net/rpc/operations.js';
import { databaseOn } from '../../../src/net/rpc/proxy.js';
import { type Life, PROGRAMS, type Server } from './server.js';
import type { World } from './world.js';

/** The requests at which a process is killed or held up. */
export const REQUEST_NAMES = [
  'connection.call',
  'documents.write',
  'load.commit',
  'logging.advancePins',
  'logging.clean',
  'logging.pin',
  'logging.unpin',
  'replicates.apply',
  'replicates.confirmation',
  'replicates.establish',
  'replicates.release',
  'open.snapshot',
];

const PARTS_WITH_HANDLES = ['connection', 'load', 'snapshot', 'inspection'];

/** A socket: it keeps the order of messages, and loses one only by breaking. The product's own code is at both ends. */
export class Line {
  readonly watchers = new Map<number, () => void>();
  readonly database: Database;
  isBroken = false;
  private readonly life: Life;
  private readonly handles: Handles;
  private readonly waiting = new Set<(error: Error) => void>();
  private readonly freeAtMs = { out: 0, back: 0 };
  private lastId = 0;

  constructor(
    private readonly world: World,
    private readonly process: Process,
    private readonly server: Server,
  ) {
    this.life = server.life;
    this.life.lines.add(this);
    this.handles = new Handles(this.life.receipts);
    this.database = databaseOn(this, server.dbid);
  }

  nextId() {
    return ++this.lastId;
  }

  request(name: string, target: number, given: unknown[], id = this.nextId()): Promise<unknown> {
    const { world, process } = this;
    if (world.strikes(`kill before: ${name}`)) process.kill();
    return new Promise((resolve, reject) => {
      if (process.hasEnded) return;
      if (this.isBroken) return reject(new Lost(false));
      this.waiting.add(reject);
      if (world.strikes('request dropped')) return this.break();
      const stallMs = world.strikes(`stall before: ${name}`) ? world.random.between(50, 600) : 0;
      const answer = (settle: () => void) => {
        if (this.isBroken) return;
        if (world.strikes('reply dropped')) return this.break();
        this.send('back', 0, () => {
          if (!this.isBroken && world.strikes(`kill after: ${name}`)) process.kill();
          if (this.waiting.delete(reject) && !process.hasEnded) settle();
        });
      };
      const perform = () => {
        if (this.server.life !== this.life) return;
        world.time.note(`${process.name} asks ${this.server.dbid} ${name}`);
        this.perform(name, target, given, id).then(
          (result) => answer(() => resolve(result)),
          (error) => (error instanceof EtpError ? answer(() => reject(error)) : world.time.fail(error)),
        );
      };
      this.send('out', stallMs, perform);
      // The answer to a repeat finds nobody waiting.
      if (name === 'replicates.apply' && world.strikes('run repeated late')) {
        this.send('out', 0, () => world.time.timer(world.random.between(20, 500), perform));
      }
    });
  }

  /** What was sent still arrives, and the server learns of the end only after that. */
  break() {
    if (this.isBroken) return;
    this.isBroken = true;
    this.life.lines.delete(this);
    this.send('out', 0, () => this.server.life === this.life && void this.handles.releaseWriters());
    this.send('back', 0, () => {
      if (this.process.hasEnded) return;
      for (const reject of this.waiting) reject(new Lost(true));
      for (const watcher of this.watchers.values()) watcher();
    });
  }

  private send(direction: 'out' | 'back', stallMs: number, arrive: () => void) {
    const { time } = this.world;
    this.freeAtMs[direction] = Math.max(this.freeAtMs[direction], time.nowMs + stallMs + this.world.delayMs());
    time.timer(this.freeAtMs[direction] - time.nowMs, arrive);
  }

  private async perform(name: string, target: number, given: unknown[], id: number) {
    const { part, method } = OPERATIONS.get(name);
    const { database, receipts } = this.life;
    if (part === 'open') return this.handles.open(id, database, method, given);
    if (PARTS_WITH_HANDLES.includes(part)) return this.handles.use(target, part, method, given);
    if (name === 'database.receipt') await receipts.get(String(given[0]))?.();
    const result = await invokeOn(part === 'database' ? database : database[part], method, given);
    if (name === 'replicates.apply') this.world.counts.add(`run ${result.outcome}`);
    if (result?.outcome && this.process.name.startsWith('continuous'))
      this.world.counts.add('run of a continuous task');
    return result;
  }
}

/** One run of the program. Once it is killed, nothing that it waits for comes. */
export class Process {
  hasEnded = false;
  readonly site: Site;
  readonly killed = Promise.resolve().then(() => new Promise<void>((resolve) => (this.onKill = resolve)));
  private onKill?: () => void;
  private readonly lines = new Map<number, Line>();
  private readonly databases = new Map<number, Database>();

  constructor(
    private readonly world: World,
    readonly name: string,
    pid: number,
  ) {
    const { time, processes, servers, random } = world;
    this.site = {
      admin: world.admin,
      identity: 'simulated',
      user: 'HAL',
      clock: time.clock,
      sleep: (durationMs, signal) =>
        new Promise((resolve) => {
          const wake = () => this.hasEnded || resolve();
          time.timer(signal?.aborted ? 0 : durationMs, () => {
            signal?.removeEventListener('abort', wake);
            wake();
          });
          signal?.addEventListener('abort', wake);
        }),
      programs: PROGRAMS,
      // Of a process on another machine nobody knows whether it has ended.
      process: { host: random.chance(0.15) ? 'there' : 'here', pid },
      hasEnded: (task) => task.host === 'here' && processes[task.pid].hasEnded,
      database: (dbid) => this.database(dbid),
      target: (dbid) => this.database(dbid).replicates,
      dbids: async () => [...servers.keys()],
    };
  }

  kill() {
    this.hasEnded = true;
    for (const line of this.lines.values()) line.break();
    this.onKill?.();
  }

  private database(dbid: number): Database {
    if (this.databases.has(dbid)) return this.databases.get(dbid);
    const server = this.world.servers.get(dbid);
    const now = () => (this.lines.get(dbid)?.isBroken === false ? this.lines.get(dbid).database : undefined);
    const find = async () => {
      if (now() === undefined) await this.site.sleep(this.world.random.pick([1, 1, 40]));
      if (server.life?.database === undefined) throw new EtpError(unreachable(`DBID ${dbid}`, new Error('refused')));
      if (now() === undefined) this.lines.set(dbid, new Line(this.world, this, server));
      return now();
    };
    const database = {
      ...resumingDatabase({ dbid, name: `DBID ${dbid}`, scratchPath: '', now, find, isDirect: () => false }),
      // A load that outlasts its line keeps a real file, whose timing no seed decides.
      beginLoad: async (...given) => (await find()).beginLoad(...given),
    };
    this.databases.set(dbid, database);
    return database;
  }
}
