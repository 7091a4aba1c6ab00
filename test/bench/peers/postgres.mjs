import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import { checkCopy, DESCRIPTORS, FIELDS, insertsOf } from '../workload.mjs';

const DEBIAN_FOLDER = '/usr/lib/postgresql';
/** `fsync`, `synchronous_commit` and `full_page_writes` stay on. The rest favours PostgreSQL over its defaults. */
const SETTINGS = {
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  wal_level: 'logical',
  shared_buffers: '512MB',
  max_wal_size: '8GB',
  checkpoint_timeout: '1h',
  autovacuum: 'off',
  // Else a subscription may wait five seconds for its worker.
  wal_retrieve_retry_interval: '1ms',
};

/** What etp creates for a replicate of the workload's file. */
export const TABLE = 'file_11';
const DDL = `CREATE TABLE ${TABLE} (isn bigint PRIMARY KEY, aa varchar(8), ab varchar(20), ac varchar(20),
    ad varchar(6), ae numeric(4), af varchar(20), ag numeric(9), ah varchar(142));
  ${DESCRIPTORS.map((field, at) => `CREATE ${at === 0 ? 'UNIQUE' : ''} INDEX ON ${TABLE} (${field});`).join('')}`;

function program(name) {
  const [newest] = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER).sort((a, b) => b - a) : [];
  return newest === undefined ? name : join(DEBIAN_FOLDER, newest, 'bin', name);
}

/** Calls `check` until it gives something. The time limit is only there to end a hang. */
export async function eventually(what, check) {
  for (const endMs = performance.now() + 600_000; performance.now() < endMs; await setTimeout(10)) {
    if (await check()) return;
  }
  throw new Error(`Waited in vain for ${what}`);
}

/** One of the run's two servers, `publisher` and `subscriber`. */
export function postgresServer(bench, name) {
  return bench.once(name, async () => {
    const folder = bench.path(name);
    mkdirSync(folder);
    const options = { cwd: folder, stdio: 'ignore' };
    // It refuses to run as root.
    if (process.getuid() === 0) {
      [options.uid, options.gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
      chownSync(folder, options.uid, options.gid);
    }
    const password = crypto.randomUUID();
    const initial = `-D data -U postgres --no-sync -E UTF8 --locale=C -A md5 --pwfile=password`.split(' ');
    writeFileSync(join(folder, 'password'), password, { mode: 0o600 });
    if (options.uid !== undefined) chownSync(join(folder, 'password'), options.uid, options.gid);
    execFileSync(program('initdb'), initial, options);
    const port = await freePort();
    const settings = Object.entries({ ...SETTINGS, port }).flatMap((setting) => ['-c', setting.join('=')]);
    const child = spawn(program('postgres'), ['-D', 'data', ...settings], options);
    bench.defer(() => child.kill('SIGQUIT') && once(child, 'exit'));
    const server = new Server(bench, `postgres://postgres:${password}@127.0.0.1:${port}`);
    await eventually(`the ${name}`, async () => {
      if (child.exitCode !== null) throw new Error(`The ${name} did not start`);
      return server.query('SELECT 1').catch(() => false);
    });
    const [{ server_version: version }] = await server.query('SHOW server_version');
    bench.versions.add(`PostgreSQL ${version.split(' ')[0]}`);
    return server;
  });
}

async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await new Promise((resolve) => listener.close(resolve));
  return port;
}

class Database {
  constructor(bench, address, name) {
    Object.assign(this, { bench, address, name, url: `${address}/${name}` });
  }

  /** A connection until the scope ends. */
  async connect() {
    const client = await this.#open();
    this.bench.defer(() => client.end());
    return client;
  }

  /** Runs the statements in turn, and gives the rows of the last. */
  async query(...statements) {
    const client = await this.#open();
    try {
      let result;
      for (const statement of statements) result = await client.query(statement);
      return result.rows;
    } finally {
      await client.end();
    }
  }

  /** Prepares a backlog, so nobody waits for the disk. */
  async run(op, transactions) {
    const literal = (value) => (typeof value === 'number' ? value : pg.escapeLiteral(value));
    const settings = (fields) => Object.entries(fields).map(([field, value]) => `${field} = ${literal(value)}`);
    const row = ({ isn, fields }) => `(${isn}, ${FIELDS.map((field) => literal(fields[field]))})`;
    const statementsOf = (changes) =>
      op === 'store'
        ? `INSERT INTO ${TABLE} VALUES ${changes.map(row)};`
        : changes.map(({ isn, fields }) => `UPDATE ${TABLE} SET ${settings(fields)} WHERE isn = ${isn};`).join('');
    const scripts = [];
    for (let at = 0; at < transactions.length; at += 200) {
      const part = transactions.slice(at, at + 200);
      scripts.push(part.map((changes) => `BEGIN; ${statementsOf(changes)} COMMIT;`).join(''));
    }
    await this.query('SET synchronous_commit = off', ...scripts, 'CHECKPOINT');
  }

  async check(records, updates) {
    const columns = FIELDS.map((field) => `${field}${['AE', 'AG'].includes(field) ? '::int' : ''} "${field}"`);
    const rows = await this.query(`SELECT isn::int, ${columns} FROM ${TABLE} ORDER BY isn`);
    await checkCopy(`PostgreSQL's ${this.name}`, rows, records, updates);
  }

  /** The table's columns and indexes. */
  async shape() {
    const rows = await this.query(
      `SELECT attname || ' ' || format_type(atttypid, atttypmod) AS part FROM pg_attribute
         WHERE attrelid = '${TABLE}'::regclass AND attnum > 0
       UNION ALL SELECT regexp_replace(indexdef, 'INDEX \\S+', 'INDEX') FROM pg_indexes WHERE tablename = '${TABLE}'
       ORDER BY 1`,
    );
    return rows.map(({ part }) => part);
  }

  async #open() {
    const client = new pg.Client({ connectionString: this.url });
    await client.on('error', () => {}).connect();
    return client;
  }
}

class Server extends Database {
  #count = 0;

  constructor(bench, address) {
    super(bench, address, 'postgres');
  }

  /** A database until the scope ends: a copy of `template`, or an empty one. */
  async create(template) {
    const name = `bench${++this.#count}`;
    // The copy goes through the write-ahead log after the checkpoint, so no page is logged in full again.
    await this.query('CHECKPOINT', `CREATE DATABASE ${name} TEMPLATE ${template?.name ?? 'template0'}`);
    const database = new Database(this.bench, this.address, name);
    this.bench.defer(async () => {
      const slots = `FROM pg_replication_slots WHERE database = '${name}'`;
      await eventually('idle slots', async () => (await this.query(`SELECT ${slots} AND active`)).length === 0);
      await this.query(`SELECT pg_drop_replication_slot(slot_name) ${slots}`, `DROP DATABASE ${name} WITH (FORCE)`);
    });
    return database;
  }

  /** A database whose table has so many of the workload's records. */
  async createWith(records) {
    const template = await this.bench.once(`${this.address} ${records}`, async () => {
      const database = await this.create();
      await database.query(DDL);
      await database.run('store', insertsOf(records));
      if (records > 0) await database.query('VACUUM ANALYZE');
      return database;
    });
    return this.create(template);
  }
}

/** Keeps the changes that are made in `source` from now on, for any number of subscribers. */
export async function publish(source) {
  await source.query(
    `CREATE PUBLICATION changes FOR TABLE ${TABLE}`,
    `SELECT pg_create_logical_replication_slot('${source.name}', 'pgoutput')`,
  );
}

/** Gives the way to start the subscription. It lasts until the scope ends. */
export async function subscribe(bench, source, copy) {
  const slot = `${source.name}_${copy.name}`;
  await source.query(`SELECT pg_copy_logical_replication_slot('${source.name}', '${slot}')`);
  const client = await copy.connect();
  await client.query(
    `CREATE SUBSCRIPTION changes CONNECTION '${source.url}' PUBLICATION changes
     WITH (create_slot = false, slot_name = '${slot}', copy_data = false, enabled = false)`,
  );
  bench.defer(() => client.query('DROP SUBSCRIPTION changes'));
  return () => client.query('ALTER SUBSCRIPTION changes ENABLE');
}

/** Whether the change has reached the client's database. */
export async function hasChange(client, { isn, fields }) {
  const { rows } = await client.query({ name: 'has', text: `SELECT ag FROM ${TABLE} WHERE isn = $1`, values: [isn] });
  return Number(rows[0]?.ag) === fields.AG;
}
