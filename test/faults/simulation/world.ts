import type { FileId } from '../../../src/adabas/file-id.js';
import type { LocalDatabase } from '../../../src/etp/local/database.js';
import type { Site } from '../../../src/etp/site.js';
import { EtpError } from '../../../src/messages/message.js';
import { Lost } from '../../../src/net/rpc/channel.js';
import { type Counts, type Random, seeded } from '../random.js';
import { WRITE_NAMES } from './disk.js';
import { MASTER_DBID, Model } from './model.js';
import { Process, REQUEST_NAMES } from './network.js';
import { Server } from './server.js';
import { Time } from './time.js';

/** A safeguard taken out, at one of the seams. */
export interface Mutation {
  skipsSync?: boolean;
  database?(real: LocalDatabase): LocalDatabase;
}

const FREQUENT = /connection\.call|documents\.write|open\.snapshot|replicates\.confirmation|in-use mark|: ET/;
const at = (names: string[], ...kinds: string[]) =>
  kinds.flatMap((kind) => names.map((name) => [`${kind}: ${name}`, FREQUENT.test(name) ? 0.01 : 0.08]));

/** Each fault, and its usual chance wherever it can happen. */
export const FAULTS: Record<string, number> = {
  ...Object.fromEntries(at(WRITE_NAMES, 'crash before the sync of', 'crash after the sync of')),
  ...Object.fromEntries(at(REQUEST_NAMES, 'kill before', 'kill after', 'stall before', 'stall before')),
  'full disk, write kept': 0.004,
  'full disk, write lost': 0.004,
  'request dropped': 0.004,
  'reply dropped': 0.008,
  'run repeated late': 0.2,
  'clock stepped back': 0.1,
};

/** The machines, the network and the faults of one seed. */
export class World {
  readonly time = new Time();
  readonly random: Random;
  readonly admin: FileId;
  readonly model = new Model(this);
  readonly servers = new Map<number, Server>();
  readonly processes: Process[] = [];
  isCalm = true;
  private readonly chances: Map<string, number>;

  constructor(
    seed: number,
    readonly counts: Counts,
    readonly mutation: Mutation,
  ) {
    this.random = seeded(seed);
    this.admin = { dbid: this.random.pick([1, MASTER_DBID]), fnr: 200 };
    // Each seed has its own mix. With all faults at once, no work would get far enough to meet the late ones.
    const share = this.random.pick([0.1, 0.25, 0.5]);
    const chanceOf = (name) => (this.random.chance(name.startsWith('stall') ? 0.5 : share) ? FAULTS[name] : 0);
    this.chances = new Map(Object.keys(FAULTS).map((name) => [name, chanceOf(name) * this.random.pick([1, 3])]));
    for (const dbid of new Set([this.admin.dbid, MASTER_DBID, 20, 30])) this.servers.set(dbid, new Server(this, dbid));
  }

  strikes(fault: string): boolean {
    if (this.isCalm || !this.random.chance(this.chances.get(fault) ?? 0)) return false;
    this.note(fault);
    return true;
  }

  note(event: string) {
    this.counts.add(event);
    this.time.note(event);
  }

  /** In halves, which add up exactly. */
  delayMs(): number {
    return this.random.between(1, this.random.chance(0.02) ? 60 : 4) / 2;
  }

  /** Runs a job in a process of its own. During the faults it may be killed, or end with one of our own errors. */
  async spawn(name: string, job: (site: Site) => Promise<unknown>): Promise<void> {
    const process = new Process(this, `${name} ${this.processes.length}`, this.processes.length);
    const mayFail = !this.isCalm;
    this.processes.push(process);
    this.time.note(`${process.name} starts`);
    try {
      await Promise.race([job(process.site), process.killed]);
    } catch (error) {
      if (!mayFail || !(error instanceof EtpError || (error instanceof Lost && name === 'load'))) throw error;
      this.time.note(`${process.name} fails with ${error.code}`);
    }
    process.kill();
  }
}
