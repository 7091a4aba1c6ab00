import { IsnSet } from '../../adabas/isn-set.js';
import type { Difference, Inspection, RecordChange } from '../../etp/target.js';
import { EtpError } from '../../messages/message.js';
import { targetMessages } from '../../messages/targets.js';
import type { LiveTable, Row } from './backend.js';
import { canonical } from './cells.js';
import { type Address, Line, type Sql } from './line.js';
import { type LiveReplicate, loadReplicate } from './live.js';
import { Registry } from './registry.js';

const PAGE = 5000;

/** Has a connection of its own, as repairs are applied while its snapshot is open. */
export async function inspect(address: Address, fnr: number): Promise<Inspection> {
  const line = new Line(address);
  const { sql } = line;
  const opening = line.inTurn(async () => {
    await line.begin('read');
    const registry = new Registry(sql, address.dbid);
    const entry = (await registry.exists()) ? await registry.entry(fnr) : undefined;
    if (entry?.confirmation === undefined) return {};
    try {
      return { confirmation: entry.confirmation, replicate: await loadReplicate(sql, registry, entry) };
    } catch (error) {
      // With a table or column gone it is no whole copy, and a repair makes a new one.
      if (error instanceof EtpError && error.code === targetMessages.tableDamaged.code) return {};
      throw error;
    }
  });
  const { confirmation, replicate } = await opening.catch(async (error) => {
    await line.close();
    throw error;
  });
  const met = new IsnSet();
  const surplus = replicate && surplusPages(sql, replicate, met);
  const excuse = async (records: { isn: number }[]): Promise<void> => {
    for (const { isn } of records) met.add(isn);
  };
  return {
    confirmation: async () => confirmation,
    excuse,
    async compare(records) {
      await excuse(records);
      if (replicate === undefined) return records.map(({ isn }) => ({ isn, kind: 'missing' }));
      return line.inTurn(() => compare(sql, replicate, records));
    },
    surplus: () => line.inTurn(async () => (await surplus?.next())?.value ?? []),
    close: () => line.close(),
  };
}

export async function readRows(sql: Sql, replicate: LiveReplicate, table: LiveTable, isns: number[]) {
  const { root, link } = replicate;
  const { quote } = sql.dialect;
  const joins = link !== undefined && table !== root;
  const isn = `${joins ? 'r' : 't'}.${quote(replicate.isn)}`;
  const on = link?.map((name) => `r.${quote(name)} = t.${quote(name)}`).join(' AND ');
  const from = `${quote(table.name)} t${joins ? ` JOIN ${quote(root.name)} r ON ${on}` : ''}`;
  const columns = table.columns.map(({ name }) => `t.${quote(name)}`).join(', ');
  const found = await sql.forIsns((among) => `SELECT ${isn}, ${columns} FROM ${from} WHERE ${isn} ${among}`, isns);
  const byIsn = new Map<number, Row[]>();
  for (const [cell, ...row] of found) {
    const rows = byIsn.get(Number(cell)) ?? [];
    byIsn.set(Number(cell), rows);
    rows.push(row);
  }
  return byIsn;
}

async function compare(
  sql: Sql,
  replicate: LiveReplicate,
  records: { isn: number; image: string }[],
): Promise<Difference[]> {
  if (records.length === 0) return [];
  const isns = records.map(({ isn }) => isn);
  const stored: Map<number, Row[]>[] = [];
  for (const table of replicate.tables) stored.push(await readRows(sql, replicate, table, isns));
  return records.flatMap(({ isn, image }): Difference[] => {
    if (!stored[0]?.has(isn)) return [{ isn, kind: 'missing' }];
    const { rows } = replicate.rowsOf(isn, image);
    const fields = replicate.tables.flatMap((table, at) =>
      differences(table, rows[at] ?? [], stored[at]?.get(isn) ?? []),
    );
    return fields.length > 0 ? [{ isn, kind: 'different', fields }] : [];
  });
}

/** The root's columns by their names, another table's with its name in front, and a table with other rows as a whole. */
function differences(table: LiveTable, wanted: Row[], found: Row[]): string[] {
  if (wanted.length !== found.length) return [table.name];
  const numbers = table.columns.flatMap(({ source }, at) => (source === 'occurrence' || source === 'index' ? at : []));
  const sorted = found.toSorted((a, b) => numbers.reduce((order, at) => order || Number(a[at]) - Number(b[at]), 0));
  const differing = table.columns.filter(({ type, found: { type: declared } }, at) =>
    wanted.some((row, number) => {
      const [ours = null, theirs = null] = [row[at], sorted[number]?.[at]];
      if (ours === theirs) return false;
      const isPadded = /^char(?:acter)?\(/i.test(declared);
      return canonical(type, ours) !== canonical(type, isPadded ? (theirs?.replace(/ +$/, '') ?? null) : theirs);
    }),
  );
  return differing.map(({ name }) => (table.parent === undefined ? name : `${table.name}.${name}`));
}

/** Child rows without a root row count too: not every client has its foreign keys checked. */
async function* surplusPages(
  sql: Sql,
  replicate: LiveReplicate,
  met: IsnSet,
): AsyncGenerator<RecordChange[], undefined> {
  const { quote, mark } = sql.dialect;
  const column = quote(replicate.isn);
  const reported = new Set<number>();
  for (const { name } of replicate.link === undefined ? replicate.tables : [replicate.root]) {
    const query = (condition: string): string =>
      `SELECT DISTINCT ${column} FROM ${quote(name)} WHERE ${column} ${condition} ORDER BY ${column} LIMIT ${PAGE}`;
    let rows = await sql.query(query('IS NOT NULL'));
    while (rows.length > 0) {
      const isns = rows.map(([cell]) => Number(cell)).filter((isn) => (isn < 0 ? !reported.has(isn) : !met.has(isn)));
      for (const isn of isns) (isn < 0 ? reported : met).add(isn);
      if (isns.length > 0) yield isns.map((isn) => ({ action: 'discard', isn, image: '' }));
      rows = await sql.query(query(`> ${mark(1)}`), rows.at(-1));
    }
  }
  return undefined;
}
