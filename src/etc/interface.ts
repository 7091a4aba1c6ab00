import { bytesToText } from '../adabas/bytes.js';
import type { Call, Connection, Reply } from '../adabas/call.js';
import { formatFileId, isDbid, isFnr } from '../adabas/file-id.js';
import type { ConnectOptions } from '../etp/database.js';
import { CHANGES, endsTransaction } from '../etp/session.js';
import type { Site } from '../etp/site.js';
import { withSnapshot } from '../etp/snapshots.js';
import { foreseenCause } from '../etp/transient.js';
import { etcMessages } from '../messages/etc.js';
import type { Message } from '../messages/message.js';
import type { CallerConnection } from '../net/adatcp/caller.js';
import { startAsynch } from './asynch.js';
import { FormatTable } from './format-table.js';
import type { EtcParameters } from './parameters.js';
import { Slots } from './slots.js';

/** A caller's user in one database. */
interface Line {
  connection: Connection;
  /** From OP. */
  userId: string;
  /** That its open transaction has changed. */
  masterFnrs: Set<number>;
}

const MINUTE_MS = 60_000;
/** They end what other calls are waiting for, so they must get through when those have all the slots. */
const FREEING = new Set(['ET', 'BT', 'CL', 'RI']);
/** ADATCP allows any DBID in a call, and each one costs a connection. */
const MAX_LINES = 512;

const REFUSALS = new Set([
  etcMessages.databaseNotServed.code,
  etcMessages.outsideEtp.code,
  etcMessages.noFreeSlot.code,
]);

const refusal = (reason: Message): Reply => ({ response: reason.response ?? 22, reason });

/** ETC: what stands between a server's client programs and its databases. Logging is the databases' own work. */
export class EtcInterface {
  private readonly slots: Slots;
  private readonly formats: FormatTable | undefined;
  private readonly targets: Set<number>;
  private readonly started = new Set<Promise<void>>();

  constructor(
    private readonly site: Site,
    private readonly parameters: EtcParameters,
    private readonly onNotice: (message: Message) => void,
  ) {
    const { databases, formats, slots, slotMinutes, timeoutMinutes } = parameters;
    this.slots = new Slots(slots, slotMinutes * MINUTE_MS, site.clock);
    this.targets = new Set(databases === 'all' ? [] : databases.values());
    const timeoutMs = (formats?.timeoutMinutes ?? timeoutMinutes) * MINUTE_MS;
    this.formats = formats && new FormatTable({ ...formats, timeoutMs }, site.clock);
  }

  /** For a caller at the port of `portDbid`. */
  connect(portDbid: number, options: ConnectOptions): CallerConnection {
    const lines = new Map<number, Line>();
    const limits = { inactivityMs: this.parameters.timeoutMinutes * MINUTE_MS };
    const answer = async (call: Call, named: number): Promise<Reply> => {
      const { dbid, isListed } = this.route(named, portDbid);
      if (dbid === undefined || (lines.size === MAX_LINES && !lines.has(dbid))) {
        return refusal(etcMessages.databaseNotServed({ dbid: named }));
      }
      const line = lines.get(dbid) ?? {
        connection: this.site.database(dbid).connect({ ...options, limits }),
        userId: '',
        masterFnrs: new Set(),
      };
      lines.set(dbid, line);
      const name = (line.userId || (options.origin?.user ?? '')).toUpperCase();
      const isNamed = this.parameters.transactions?.includes(name) ?? true;
      if (isListed && isNamed) return this.note(dbid, line, call, await this.throughEtp(dbid, line, call));
      const what = isListed ? `transaction '${name}'` : `DBID ${dbid}`;
      return (
        (await this.refuseMaster(dbid, call, what)) ?? this.note(dbid, line, call, await line.connection.call(call))
      );
    };
    const told = new Set<string>();
    return {
      call: async (call, named) => {
        const reply = await answer(call, named);
        const { reason } = reply;
        // Only the response code reaches the program, so the operator is told why, once for each caller.
        if (reason !== undefined && REFUSALS.has(reason.code) && !told.has(reason.code)) {
          told.add(reason.code);
          this.onNotice({ ...reason, severity: 'warning' });
        }
        return reply;
      },
      async close() {
        await Promise.all([...lines.values()].map(({ connection }) => connection.close()));
      },
    };
  }

  /** Waits for the programs that ASYNCH has started. */
  async close(): Promise<void> {
    await Promise.all(this.started);
  }

  private route(named: number, portDbid: number): { dbid?: number; isListed: boolean } {
    const { databases } = this.parameters;
    const meant = named || portDbid;
    if (databases === 'all') return { dbid: isDbid(meant) ? meant : undefined, isListed: true };
    const listed = databases.get(named) ?? databases.get(meant);
    if (listed !== undefined) return { dbid: listed, isListed: true };
    return { dbid: meant === portDbid || this.targets.has(meant) ? meant : undefined, isListed: false };
  }

  private async throughEtp(dbid: number, { connection }: Line, call: Call): Promise<Reply> {
    const free = this.slots.take();
    if (free === undefined && !FREEING.has(call.command)) {
      return refusal(etcMessages.noFreeSlot({ slots: this.parameters.slots }));
    }
    try {
      const send = (one: Call): Promise<Reply> => connection.call(one);
      return await (this.formats?.run(dbid, call, send) ?? send(call));
    } finally {
      free?.();
    }
  }

  /** A file that becomes a master after this look is logged like any other. */
  private async refuseMaster(dbid: number, { command, fnr = 0 }: Call, what: string): Promise<Reply | undefined> {
    if (!CHANGES.has(command) || !isFnr(fnr)) return undefined;
    try {
      const master = await withSnapshot(this.site, dbid, (snapshot) => snapshot.master(fnr));
      return master && { ...refusal(etcMessages.outsideEtp({ file: formatFileId({ dbid, fnr }), what })), subcode: 17 };
    } catch (error) {
      return refusal(foreseenCause(error));
    }
  }

  private note(dbid: number, line: Line, call: Call, reply: Reply): Reply {
    const { command, fnr = 0, additions1 = '' } = call;
    if (reply.logged) line.masterFnrs.add(fnr);
    if (reply.response === 9 || endsTransaction(call, reply)) {
      const { asynch } = this.parameters;
      const masterFnrs = [...line.masterFnrs];
      line.masterFnrs.clear();
      if (asynch !== undefined && masterFnrs.length > 0 && command !== 'BT' && reply.stamp !== undefined) {
        const run = startAsynch(this.site, asynch, { dbid, masterFnrs, stamp: reply.stamp, user: line.userId })
          .catch((error) => this.onNotice({ ...foreseenCause(error), severity: 'warning' }))
          .finally(() => this.started.delete(run));
        this.started.add(run);
      }
    }
    if (reply.response === 0 && command === 'OP') line.userId = bytesToText(additions1.replace(/[ \0]+$/, ''));
    if (reply.response === 0 && command === 'CL') line.userId = '';
    return reply;
  }
}
