import type { Target } from '../../etp/target.js';
import type { CatalogTable } from '../../mapping/catalog.js';
import { RunQueue } from './apply.js';
import type { Dialect } from './backend.js';
import { designReplicate } from './design.js';
import { inspect } from './inspection.js';
import { type Address, Line, type Sql } from './line.js';
import { Registry } from './registry.js';
import { amend, establish, release } from './roles.js';

export interface SqlTarget extends Target {
  dialect: Dialect;
  /** For the mapping tool. Sorted, and without ETP's own. */
  tableNames(): Promise<string[]>;
  describe(table: string): Promise<CatalogTable | undefined>;
  close(): Promise<void>;
}

/** It connects when it is first used. */
export function openSqlTarget(address: Address): SqlTarget {
  const line = new Line(address);
  const queue = new RunQueue(line);
  function transact<Result>(mode: 'read' | 'write', work: (sql: Sql, registry: Registry) => Promise<Result>) {
    queue.seal();
    return line.inTurn(() => line.transaction(mode, (sql) => work(sql, new Registry(sql, address.dbid))));
  }
  return {
    dialect: address.backend.dialect,
    check: (replicate) => transact('read', async (...open) => void (await designReplicate(...open, replicate, false))),
    establish: (replicate, start, { replace }) =>
      transact('write', (...open) => establish(...open, replicate, { start, replace })),
    amend: (replicate) => transact('write', (...open) => amend(...open, replicate)),
    release: (fnr) => transact('write', (...open) => release(...open, fnr)),
    confirmation: (fnr) =>
      transact('read', async (_, registry) =>
        (await registry.exists()) ? (await registry.entry(fnr))?.confirmation : undefined,
      ),
    apply: (run) => queue.apply(run),
    inspect: (fnr) => inspect(address, fnr),
    tableNames: () =>
      transact('read', async (sql) => (await sql.tableNames()).filter((name) => !name.startsWith('etp_')).sort()),
    describe: (table) => transact('read', (sql) => sql.describe(table)),
    close: () => line.close(),
  };
}
