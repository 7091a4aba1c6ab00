import { formatFileId } from '../../adabas/file-id.js';
import { sameShare } from '../../etp/definitions.js';
import { type Confirmation, type RecordChange, type Run, type RunOutcome, sameConfirmation } from '../../etp/target.js';
import { EtpError, type Message } from '../../messages/message.js';
import { isTransient } from '../../messages/responses.js';
import { targetMessages } from '../../messages/targets.js';
import { describeRefusal, lossWarnings } from './blame.js';
import type { Line, Sql } from './line.js';
import { type LiveReplicate, loadReplicate } from './live.js';
import { Registry } from './registry.js';
import type { Loss } from './rows.js';
import { RecordWriter, RowFault, type Wanted } from './write.js';

interface Waiting {
  run: Run;
  resolve(outcome: RunOutcome): void;
  reject(error: unknown): void;
}

/** What the runs of one SQL transaction do to one replicate. */
interface Work {
  fnr: number;
  replicate: LiveReplicate;
  confirmation: Confirmation;
}

/**
 * `net` writes each record once, as it is in the end. If the database refuses that, `stepwise` takes the changes as
 * they happened, which frees each unique value before it is used again and finds the record at fault. `anew` is for
 * changes that have no such order, as those of a repair.
 */
type Manner = 'net' | 'stepwise' | 'anew';

/** Ends a transaction that must not commit. */
class Refused extends Error {
  constructor(
    readonly fnr: number,
    readonly reason: RowFault | Message,
    readonly isn?: number,
  ) {
    super('refused');
  }
}

const MAX_JOINED_CHANGES = 20_000;

/** Takes runs in order, and joins those that wait into one SQL transaction. */
export class RunQueue {
  private readonly replicates = new Map<number, LiveReplicate>();
  private joining: { runs: Waiting[]; changes: number } | undefined;
  private hasRegistry = false;

  constructor(private readonly line: Line) {}

  apply(run: Run): Promise<RunOutcome> {
    return new Promise((resolve, reject) => {
      if (this.joining === undefined || this.joining.changes > MAX_JOINED_CHANGES) this.startBatch();
      this.joining?.runs.push({ run, resolve, reject });
      for (const { changes } of run.replicates) if (this.joining) this.joining.changes += changes.length;
    });
  }

  /** Later runs are not joined to those that wait now, so that other work can come between. */
  seal(): void {
    this.joining = undefined;
  }

  private startBatch(): void {
    const batch = { runs: [] as Waiting[], changes: 0 };
    this.joining = batch;
    const work = (): Promise<void> => {
      if (this.joining === batch) this.seal();
      return this.settle(batch.runs);
    };
    this.line.inTurn(work).catch((error) => {
      if (this.joining === batch) this.seal();
      this.hasRegistry = false;
      for (const { reject } of batch.runs) reject(error);
    });
  }

  private async settle(batch: Waiting[]): Promise<void> {
    const runs = batch.map(({ run }) => run);
    const outcomes = await this.attempt(runs, 'net');
    if (!(outcomes instanceof Refused)) for (const [at, outcome] of outcomes.entries()) batch[at]?.resolve(outcome);
    else if (batch.length === 1) batch[0]?.resolve(await this.applyWithCare(runs));
    else {
      const half = batch.length >> 1;
      await this.settle(batch.slice(0, half));
      await this.settle(batch.slice(half));
    }
  }

  private async applyWithCare(runs: Run[]): Promise<RunOutcome> {
    const first = await this.attempt(runs, 'stepwise');
    if (!(first instanceof Refused)) return first[0] as RunOutcome;
    const { fnr, isn, reason } = first;
    if (!(reason instanceof RowFault)) return { outcome: 'refused', fnr, isn, message: reason };
    // Only there can no column or row of the user's be lost with a root row.
    const second = reason.table.own && reason.fault.clues.duplicate ? await this.attempt(runs, 'anew') : first;
    if (!(second instanceof Refused)) return second[0] as RunOutcome;
    const message = await this.line.transaction('read', (sql) => describeRefusal(sql, isn ?? 0, reason));
    return { outcome: 'refused', fnr, isn, message };
  }

  private async attempt(runs: Run[], manner: Manner): Promise<RunOutcome[] | Refused> {
    try {
      return await this.line.transaction('write', (sql) => this.write(sql, runs, manner));
    } catch (error) {
      // The operator may mend the table, and so what is known of it does not last.
      this.replicates.clear();
      this.hasRegistry = false;
      if (error instanceof Refused) return error;
      const cause = this.line.explain(error);
      if (!(cause instanceof EtpError) || isTransient(cause.detail)) throw error;
      return new Refused(runs[0]?.replicates[0]?.fnr ?? 0, cause.detail);
    }
  }

  private async write(sql: Sql, runs: Run[], manner: Manner): Promise<RunOutcome[]> {
    const registry = new Registry(sql, this.line.address.dbid);
    const works = await this.lock(sql, registry, runs);
    const taken = new Map<Work, RecordChange[][]>();
    const etData = new Map<string, NonNullable<Run['etData']>>();
    const outcomes = runs.map((run): RunOutcome => {
      const isDue = run.replicates.every(({ fnr, expected, definition }) => {
        const work = works.get(fnr);
        if (work === undefined || !sameConfirmation(work.confirmation, expected)) return false;
        return definition === undefined || sameShare(definition, work.replicate.share);
      });
      if (!isDue) return { outcome: 'overtaken' };
      for (const { fnr, next, changes } of run.replicates) {
        const work = works.get(fnr) as Work;
        work.confirmation = next;
        taken.set(work, [...(taken.get(work) ?? []), changes]);
      }
      if (run.etData !== undefined) etData.set(run.etData.user, run.etData);
      return { outcome: 'applied' };
    });
    const warnings: Message[] = [];
    for (const [work, lists] of taken) {
      const losses = await this.writeChanges(sql, work, lists, manner);
      warnings.push(...lossWarnings(formatFileId({ dbid: registry.dbid, fnr: work.fnr }), losses));
      await registry.confirm(work.fnr, work.confirmation);
    }
    for (const data of etData.values()) await registry.storeEtData(data);
    const last = outcomes.findLast((one) => one.outcome === 'applied');
    if (last !== undefined && warnings.length > 0) last.warnings = warnings;
    return outcomes;
  }

  /** In the order of the FNRs, so that two tasks cannot deadlock. */
  private async lock(sql: Sql, registry: Registry, runs: Run[]): Promise<Map<number, Work>> {
    const works = new Map<number, Work>();
    this.hasRegistry ||= await registry.exists();
    const fnrs = new Set(runs.flatMap(({ replicates }) => replicates.map(({ fnr }) => fnr)));
    for (const fnr of this.hasRegistry ? [...fnrs].sort((a, b) => a - b) : []) {
      const entry = await registry.entry(fnr, { lock: true });
      if (entry?.confirmation === undefined) continue;
      let replicate = this.replicates.get(fnr);
      if (replicate?.revision !== entry.revision) {
        replicate = await loadReplicate(sql, registry, entry).catch((error) => {
          throw error instanceof EtpError ? new Refused(fnr, error.detail) : error;
        });
        this.replicates.set(fnr, replicate);
      }
      works.set(fnr, { fnr, replicate, confirmation: entry.confirmation });
    }
    return works;
  }

  /** Gives the values that were lost, by ISN. */
  private async writeChanges(
    sql: Sql,
    { fnr, replicate }: Work,
    lists: RecordChange[][],
    manner: Manner,
  ): Promise<Map<number, Loss[]>> {
    const losses = new Map<number, Loss[]>();
    const writer = new RecordWriter(sql, replicate, (isn, image) => {
      const record = replicate.rowsOf(isn, image);
      if (record.losses === undefined) return record;
      losses.set(isn, record.losses);
      const nul = record.losses.find(({ kind }) => kind === 'nul');
      if (nul === undefined) return record;
      const values = { isn, column: nul.name, table: nul.table, database: sql.dialect.name };
      throw new Refused(fnr, targetMessages.nulInText(values), isn);
    });
    const write = (records: Wanted[], isn?: number): Promise<void> =>
      writer.write(records, { anew: manner === 'anew' }).catch((error) => {
        throw error instanceof RowFault ? new Refused(fnr, error, isn) : error;
      });
    const net = new Map<number, Wanted>();
    for (const changes of lists) {
      for (const { action, isn, image, overwritten } of changes) {
        const isUpdate = action === 'put' && overwritten !== undefined && net.get(isn)?.isUpdate !== false;
        const wanted = { isn, image: action === 'put' ? image : undefined, isUpdate };
        if (manner !== 'stepwise') net.set(isn, wanted);
        else {
          losses.delete(isn);
          await write([wanted], isn);
        }
      }
    }
    if (manner !== 'stepwise') await write([...net.values()]);
    return losses;
  }
}
