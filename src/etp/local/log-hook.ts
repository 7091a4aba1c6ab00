import { type Bytes, packItems } from '../../adabas/bytes.js';
import type { Call } from '../../adabas/call.js';
import type { Fdt } from '../../adabas/fdt.js';
import { formatFileId } from '../../adabas/file-id.js';
import { layoutOf } from '../../adabas/layout.js';
import { loggingMessages } from '../../messages/core.js';
import { EtpError } from '../../messages/message.js';
import { overwrittenSlots } from '../../nucleus/descriptors.js';
import type { Change, CommitHook, CommittedTransaction } from '../../nucleus/transaction.js';
import type { Writer } from '../../store/commit-queue.js';
import { logKey } from '../../store/keys.js';
import type { MasterRole } from '../database.js';
import { keyElement, keyValue } from '../key-value.js';
import { encodeCall, encodeEntry, type LoggedChange, type MasterLink } from '../log/entry.js';
import type { EtProgramParameters } from '../programs.js';
import type { LogTables } from './log-tables.js';

interface Draft {
  links: MasterLink[];
  calls: Map<Bytes, number>;
  changes: LoggedChange[];
}

interface LogHookOptions {
  dbid: number;
  tables: LogTables;
  fdtOf(fnr: number): Fdt;
  areaOf(fnr: number): number;
  startProgram(name: string, parameters: EtProgramParameters): void;
  /** Called once a logged transaction is durable. */
  onLogged(): void;
}

/** Writes each transaction on masters to their logs, in the transaction's own commit. */
export class LogHook implements CommitHook {
  constructor(private readonly options: LogHookOptions) {}

  admit({ fnr, before, after }: Change, earlierFnrs: Iterable<number>): boolean {
    const { masters } = this.options.tables;
    const master = masters.get(fnr);
    if (master === undefined) return false;
    if (master.key !== undefined && before !== undefined && after !== undefined) {
      const layout = layoutOf(this.options.fdtOf(fnr));
      const key = keyElement(layout, master.key.field);
      if (keyValue(layout, key, before) !== keyValue(layout, key, after)) {
        throw new EtpError(loggingMessages.keyUpdated({ field: key.name, file: this.nameOf(fnr) }));
      }
    }
    for (const earlier of earlierFnrs) {
      const other = masters.get(earlier);
      if (other !== undefined && other.logFnr !== master.logFnr && (isVerified(master) || isVerified(other))) {
        throw new EtpError(loggingMessages.twoLogs({ file: this.nameOf(earlier), other: this.nameOf(fnr) }));
      }
    }
    return true;
  }

  write(writer: Writer, { stamp, user, etData, changes }: CommittedTransaction): void {
    const { masters, chains, logs } = this.options.tables;
    const drafts = new Map<number, Draft>();
    for (const { fnr, isn, before, after, call } of changes) {
      const master = masters.get(fnr);
      const chain = chains.get(fnr);
      if (master === undefined || chain === undefined) continue;
      let draft = drafts.get(master.logFnr);
      if (draft === undefined) {
        draft = { links: [], calls: new Map(), changes: [] };
        drafts.set(master.logFnr, draft);
      }
      if (chain.head.stamp !== stamp) {
        const sequence = chain.head.sequence + 1;
        draft.links.push({ fnr, previous: chain.head.stamp, sequence });
        chains.set(writer, fnr, {
          head: { stamp, sequence },
          removedThrough: chain.removedThrough,
          logged: chain.logged + 1,
        });
      }
      const action = before === undefined ? 'store' : after === undefined ? 'delete' : 'update';
      const overwritten =
        before === undefined || after === undefined
          ? undefined
          : overwrittenSlots(layoutOf(this.options.fdtOf(fnr)), before, after);
      draft.changes.push({
        action,
        fnr,
        isn,
        image: after ?? before ?? '',
        call: placeOf(draft.calls, call),
        overwritten,
      });
    }
    for (const [fnr, { links, calls, changes }] of drafts) {
      writer.put(
        logKey(this.options.areaOf(fnr), stamp),
        encodeEntry({ stamp, user, etData, links, calls: packItems([...calls.keys()]), changes }),
      );
      this.options.tables.tail.add(this.options.areaOf(fnr), stamp);
      logs.set(writer, fnr, { head: stamp, transactions: (logs.get(fnr)?.transactions ?? 0) + 1 });
    }
  }

  committed({ stamp, user, changes }: CommittedTransaction): void {
    const { masters } = this.options.tables;
    const touched = new Map<number, MasterRole>();
    for (const { fnr } of changes) {
      const master = masters.get(fnr);
      if (master !== undefined) touched.set(fnr, master);
    }
    if (touched.size === 0) return;
    this.options.onLogged();
    const started = new Set<string>();
    for (const { settings } of touched.values()) {
      for (const { admin, program, startProgram } of settings) {
        if (!startProgram || program === undefined || started.has(formatFileId(admin))) continue;
        started.add(formatFileId(admin));
        this.options.startProgram(program.name, {
          administration: formatFileId(admin),
          masters: [...touched.keys()].map((fnr) => this.nameOf(fnr)),
          logs: [...new Set([...touched.values()].map(({ logFnr }) => this.nameOf(logFnr)))],
          stamp,
          user,
          terminalId: program.terminalId,
        });
      }
    }
  }

  private nameOf(fnr: number): string {
    return formatFileId({ dbid: this.options.dbid, fnr });
  }
}

function isVerified(master: MasterRole): boolean {
  return master.settings.some((settings) => settings.verifyConsistency);
}

function placeOf(calls: Map<Bytes, number>, call: Call): number {
  const packed = encodeCall(call);
  const place = calls.get(packed) ?? calls.size;
  calls.set(packed, place);
  return place;
}
