import { type Bytes, textToBytes } from '../adabas/bytes.js';
import type { Call, Connection, Reply } from '../adabas/call.js';
import { loggingMessages } from '../messages/core.js';
import type { ConnectOptions } from './database.js';
import type { Site } from './site.js';

export const CHANGES = new Set(['N1', 'N2', 'A1', 'A4', 'E1', 'E4']);
export const HOLDS = new Set(['HI', 'L4', 'L5', 'L6', 'S4']);
const USER_ID_BYTES = 8;

/** A program's own ET, BT or CL ends the transaction in that database alone. Option S ends only a part of it. */
export function endsTransaction({ command, options = '' }: Call, { response }: Reply): boolean {
  return ['ET', 'BT', 'CL'].includes(command) && !options.includes('S') && (response === 0 || response === 2);
}

/** Where it has a user and a process, each database is told them, for its command log. */
interface SessionSite extends Partial<Pick<Site, 'user' | 'process'>> {
  database(dbid: number): { connect(options: ConnectOptions): Connection };
}

/** A program's transactions over any number of databases, as Natural runs them. Calls go one at a time. */
export class Session {
  private readonly connections = new Map<number, Connection>();
  /** The databases of the open transaction, and whether each has a change. */
  private readonly open = new Map<number, boolean>();
  private masterDbid: number | undefined;

  /** With a user ID, each database is opened under it, and keeps that user's ET data. */
  constructor(
    private readonly site: SessionSite,
    private readonly userId?: string,
  ) {}

  /** After response 9 the whole transaction has been backed out, in every database. */
  async call(dbid: number, call: Call): Promise<Reply> {
    const connection = this.connections.get(dbid) ?? (await this.connect(dbid));
    if (!('call' in connection)) return connection;
    const changes = CHANGES.has(call.command);
    if (changes || HOLDS.has(call.command)) this.open.set(dbid, this.open.get(dbid) === true || changes);
    let reply = await connection.call(call);
    if (reply.logged) this.masterDbid ??= dbid;
    if (reply.logged && this.masterDbid !== undefined && this.masterDbid !== dbid) {
      reply = {
        response: 9,
        subcode: 3603,
        reason: loggingMessages.twoDatabases({ dbid: this.masterDbid, other: dbid }),
      };
    }
    if (reply.response === 9) await this.backOut();
    if (dbid === this.masterDbid && endsTransaction(call, reply)) this.masterDbid = undefined;
    return reply;
  }

  /**
   * Ends the transaction in each of its databases, the masters' first, and gives that one's reply. There is no
   * two-phase commit: where one fails, those before it stand and the rest are backed out.
   */
  async commit(etData?: Bytes): Promise<Reply> {
    const rank = (dbid: number): number => (dbid === this.masterDbid ? 0 : this.open.get(dbid) ? 1 : 2);
    const dbids = [...this.open.keys()].sort((a, b) => rank(a) - rank(b));
    if (dbids.length === 0) dbids.push(...[...this.connections.keys()].slice(0, 1));
    const call: Call =
      etData === undefined ? { command: 'ET' } : { command: 'ET', options: ' E', buffers: [{ record: etData }] };
    let first: Reply | undefined;
    for (const dbid of dbids) {
      const reply = await this.connections.get(dbid)?.call(call);
      if (reply !== undefined && reply.response !== 0) {
        await this.backOut();
        return reply;
      }
      first ??= reply;
      this.open.delete(dbid);
    }
    this.masterDbid = undefined;
    return first ?? { response: 0 };
  }

  async backOut(): Promise<void> {
    const dbids = [...this.open.keys()];
    this.open.clear();
    this.masterDbid = undefined;
    // A database that does not answer backs the transaction out by itself.
    for (const dbid of dbids) await this.connections.get(dbid)?.call({ command: 'BT' });
  }

  /** Backs out what is open, unlike CL. */
  async close(): Promise<void> {
    await this.backOut();
    const connections = [...this.connections.values()];
    this.connections.clear();
    await Promise.all(connections.map((connection) => connection.close()));
  }

  private async connect(dbid: number): Promise<Connection | Reply> {
    const { user, process } = this.site;
    const connection = this.site.database(dbid).connect({ origin: { user, node: process?.host } });
    if (this.userId) {
      const reply = await connection.call({
        command: 'OP',
        additions1: textToBytes(this.userId).padEnd(USER_ID_BYTES),
      });
      if (reply.response !== 0) {
        await connection.close();
        return reply;
      }
    }
    this.connections.set(dbid, connection);
    return connection;
  }
}
