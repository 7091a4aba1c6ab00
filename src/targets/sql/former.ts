import { createHash } from 'node:crypto';
import { sameFile } from '../../adabas/file-id.js';
import { sameAdmin } from '../../etp/definitions.js';
import type { ReplicateSpecification } from '../../etp/target.js';
import { EtpError } from '../../messages/message.js';
import { targetMessages } from '../../messages/targets.js';
import { readRows } from './inspection.js';
import type { Sql } from './line.js';
import { loadReplicate } from './live.js';
import type { Definition, Registry } from './registry.js';

const PAGE = 2000;

/** The definition of a deleted replicate of the same master, if its tables are just as it left them. */
export async function unchangedCopy(
  sql: Sql,
  registry: Registry,
  { fnr, admin, master }: ReplicateSpecification,
): Promise<Definition | undefined> {
  const former = await registry.former(fnr);
  if (former === undefined || !sameAdmin(former.admin, admin) || !sameFile(former.master, master)) return undefined;
  return (await digestOf(sql, registry, fnr)) === former.left ? former : undefined;
}

/** Of all that a replicate's tables hold. There is none if they lack something, or have columns of the user's. */
export async function digestOf(sql: Sql, registry: Registry, fnr: number): Promise<string | undefined> {
  const replicate = await loadReplicate(sql, registry, { fnr, revision: '' }).catch((error) => {
    if (!(error instanceof EtpError) || error.code !== targetMessages.tableDamaged.code) throw error;
  });
  if (replicate === undefined) return undefined;
  const { quote, mark } = sql.dialect;
  const hash = createHash('sha256');
  for (const { name, columns } of replicate.tables) {
    if ((await sql.describe(name))?.columns.length !== columns.length) return undefined;
    // This covers rows that belong to no ISN.
    hash.update(JSON.stringify(await sql.slowly(`SELECT COUNT(*) FROM ${quote(name)}`)));
  }
  const isn = quote(replicate.isn);
  const page = (condition: string): string =>
    `SELECT ${isn} FROM ${quote(replicate.root.name)} WHERE ${isn} ${condition} ORDER BY ${isn} LIMIT ${PAGE}`;
  let rows = await sql.query(page('IS NOT NULL'));
  while (rows.length > 0) {
    const isns = rows.map(([cell]) => Number(cell));
    for (const table of replicate.tables) {
      const stored = [...(await readRows(sql, replicate, table, isns)).values()].flat();
      hash.update(JSON.stringify(stored.map((row) => JSON.stringify(row)).sort()));
    }
    rows = await sql.query(page(`> ${mark(1)}`), rows.at(-1));
  }
  return hash.digest('hex');
}
