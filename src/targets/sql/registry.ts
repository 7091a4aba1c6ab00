import { randomUUID } from 'node:crypto';
import { toBuffer } from '../../adabas/bytes.js';
import type { Fdt } from '../../adabas/fdt.js';
import type { FileId } from '../../adabas/file-id.js';
import type { AdminId, ShareDefinition } from '../../etp/definitions.js';
import type { Confirmation, Run } from '../../etp/target.js';
import type { Schema } from '../../mapping/model.js';
import type { Table } from '../../mapping/tables.js';
import type { ColumnType } from '../../mapping/types.js';
import { EtpError } from '../../messages/message.js';
import { targetMessages } from '../../messages/targets.js';
import type { Cell, Parameter, Row } from './backend.js';
import type { Sql } from './line.js';
import { createTable } from './statements.js';

/** What the database remembers of a replicate, as JSON. Any process can go on from it. */
export interface Definition extends ShareDefinition {
  admin: AdminId;
  fdt: Fdt;
  schema: Schema;
  /** The only tables that may be altered or dropped, parents first. */
  created: string[];
  /** Of a replicate that has been deleted: the digest of what it left in its tables. */
  left?: string;
}

export interface Entry {
  fnr: number;
  /** Changes with the definition. */
  revision: string;
  /** None while its tables are being made. */
  confirmation: Confirmation | undefined;
}

const DEFINITION_VERSION = 1;
const NUMBER: ColumnType = { kind: 'integer', bytes: 8 };
const text = (length: number): ColumnType => ({ kind: 'text', length });

function ownTable(name: string, primaryKey: string[], types: Record<string, ColumnType>): Table {
  const columns = Object.entries(types).map(([column, type]) => {
    return { name: column, type, required: primaryKey.includes(column), source: 'isn' as const };
  });
  return { name, columns, primaryKey, indexes: [] };
}

const CONFIRMATIONS = ownTable('etp_confirmations', ['dbid', 'fnr'], {
  ...{ dbid: NUMBER, fnr: NUMBER, stamp: text(16), last_stamp: text(16), last_sequence: NUMBER },
  ...{ copied_through: NUMBER, revision: text(36) },
});
/** Apart from the confirmations, so that a commit does not write a long text anew. */
const DEFINITIONS = ownTable('etp_definitions', ['dbid', 'fnr'], { dbid: NUMBER, fnr: NUMBER, definition: text(0) });
const ET_DATA = ownTable('etp_et_data', ['user_id'], { user_id: text(64), et_data: { kind: 'binary', length: 0 } });

/** The rows of one DBID in ETP's own tables, within a transaction. */
export class Registry {
  constructor(
    private readonly sql: Sql,
    readonly dbid: number,
  ) {}

  async exists(): Promise<boolean> {
    return (await this.sql.describe(CONFIRMATIONS.name)) !== undefined;
  }

  async create(): Promise<void> {
    if (await this.exists()) return;
    for (const table of [ET_DATA, DEFINITIONS, CONFIRMATIONS]) {
      await this.sql.query(createTable(this.sql.dialect, table, { unlessExists: true }));
    }
  }

  /** With `lock`, no other transaction can change it before this one ends. */
  async entry(fnr: number, { lock = false } = {}): Promise<Entry | undefined> {
    const [row] = await this.run(
      `SELECT revision, stamp, last_stamp, last_sequence, copied_through FROM etp_confirmations
       WHERE dbid = ? AND fnr = ?${lock ? this.sql.dialect.forUpdate : ''}`,
      [this.dbid, fnr],
    );
    if (row === undefined) return undefined;
    const [revision, stamp, lastStamp, sequence, copiedThrough] = row;
    const confirmation: Confirmation | undefined =
      stamp && lastStamp ? { stamp, last: { stamp: lastStamp, sequence: Number(sequence) } } : undefined;
    if (confirmation && copiedThrough !== null) confirmation.copiedThrough = Number(copiedThrough);
    return { fnr, revision: revision ?? '', confirmation };
  }

  async definition(fnr: number): Promise<Definition> {
    return parseDefinition({ dbid: this.dbid, fnr }, await this.definitionText(fnr));
  }

  /** Of the replicate that had this number last, if it has been deleted and left a whole copy. */
  async former(fnr: number): Promise<Definition | undefined> {
    const definition = (await this.definitionText(fnr)) === undefined ? undefined : await this.definition(fnr);
    return definition?.left === undefined ? undefined : definition;
  }

  /** Of all other replicates in the database, whatever their DBID. */
  async others(fnr: number): Promise<{ file: FileId; definition: Definition }[]> {
    const query = 'SELECT dbid, fnr, definition FROM etp_definitions WHERE NOT (dbid = ? AND fnr = ?)';
    return (await this.run(query, [this.dbid, fnr])).flatMap(([dbid, other, json]) => {
      const file = { dbid: Number(dbid), fnr: Number(other) };
      const definition = parseDefinition(file, json);
      return definition.left === undefined ? { file, definition } : [];
    });
  }

  async define(fnr: number, definition: Definition, confirmation: Confirmation | undefined): Promise<void> {
    const key = [this.dbid, fnr];
    if ((await this.entry(fnr, { lock: true })) === undefined) {
      await this.run('INSERT INTO etp_confirmations (dbid, fnr) VALUES (?, ?)', key);
    }
    await this.run('UPDATE etp_confirmations SET revision = ? WHERE dbid = ? AND fnr = ?', [randomUUID(), ...key]);
    await this.confirm(fnr, confirmation);
    await this.storeDefinition(fnr, definition);
  }

  async storeDefinition(fnr: number, definition: Definition): Promise<void> {
    const key = [this.dbid, fnr];
    await this.run('DELETE FROM etp_definitions WHERE dbid = ? AND fnr = ?', key);
    const json = JSON.stringify({ version: DEFINITION_VERSION, ...definition });
    await this.run('INSERT INTO etp_definitions (dbid, fnr, definition) VALUES (?, ?, ?)', [...key, json]);
  }

  async confirm(fnr: number, next: Confirmation | undefined): Promise<void> {
    const values = [next?.stamp, next?.last.stamp, next?.last.sequence, next?.copiedThrough];
    await this.run(
      `UPDATE etp_confirmations SET stamp = ?, last_stamp = ?, last_sequence = ?, copied_through = ?
       WHERE dbid = ? AND fnr = ?`,
      [...values.map((value) => value ?? null), this.dbid, fnr],
    );
  }

  async remove(fnr: number): Promise<void> {
    for (const { name } of [CONFIRMATIONS, DEFINITIONS]) {
      await this.run(`DELETE FROM ${name} WHERE dbid = ? AND fnr = ?`, [this.dbid, fnr]);
    }
  }

  async storeEtData({ user, data }: NonNullable<Run['etData']>): Promise<void> {
    const id = user.replaceAll('\0', ' ');
    await this.run('DELETE FROM etp_et_data WHERE user_id = ?', [id]);
    await this.run('INSERT INTO etp_et_data (user_id, et_data) VALUES (?, ?)', [id, toBuffer(data)]);
  }

  private async definitionText(fnr: number): Promise<Cell | undefined> {
    const [row] = await this.run('SELECT definition FROM etp_definitions WHERE dbid = ? AND fnr = ?', [this.dbid, fnr]);
    return row?.[0];
  }

  private run(statement: string, values: Parameter[]): Promise<Row[]> {
    let count = 0;
    return this.sql.query(
      statement.replaceAll('?', () => this.sql.dialect.mark(++count)),
      values,
    );
  }
}

function parseDefinition({ dbid, fnr }: FileId, json: string | null | undefined): Definition {
  try {
    const { version, ...definition } = JSON.parse(json ?? '');
    if (version === DEFINITION_VERSION) return definition;
  } catch {
    // It is as unreadable as one of another version.
  }
  throw new EtpError(targetMessages.badDefinition({ file: `${dbid}/${fnr}` }));
}
