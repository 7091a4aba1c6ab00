import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import Database from 'libsql';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { afterAll, beforeEach, onTestFinished, vi } from 'vitest';
import { findProgram, programFor } from './programs.js';

export const PASSWORD = 'pa55-w0rd';

const POSTGRES_HOME = '/usr/lib/postgresql';
const versions = existsSync(POSTGRES_HOME) ? readdirSync(POSTGRES_HOME).sort((a, b) => b - a) : [];
const POSTGRES = { debianPackage: 'postgresql', folders: versions.map((one) => join(POSTGRES_HOME, one, 'bin')) };
const MARIADB = { debianPackage: 'mariadb-server', folders: ['/usr/sbin'] };

export async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await new Promise((resolve) => listener.close(resolve));
  return port;
}

/** A folder for throw-away data, and whom to run as: the servers refuse to run as root. */
function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'etp-server-'));
  if (process.getuid() !== 0) return { folder, options: { cwd: folder } };
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  chownSync(folder, uid, gid);
  return { folder, options: { cwd: folder, uid, gid } };
}

/** A server's process, which can be ended without warning and started again on its data. */
export function serverProcess({ program, args, folder, options, crashSignal = 'SIGKILL', probe }) {
  let running: { child; ended } | undefined;
  const crash = () => running?.child.kill(crashSignal);
  const server = {
    async start() {
      if (running) return;
      const child = spawn(program, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
      let log = '';
      child.stderr.on('data', (text) => {
        log = (log + text).slice(-2000);
      });
      running = { child, ended: once(child, 'exit') };
      process.once('exit', crash);
      // The time limit is only there to end a hang.
      await vi.waitFor(probe, { timeout: 90_000, interval: 50 }).catch((cause) => {
        throw new Error(`${program} did not start:\n${log}`, { cause });
      });
    },
    async stop() {
      crash();
      await running?.ended;
      process.off('exit', crash);
      running = undefined;
    },
    async restart() {
      await server.stop();
      await server.start();
    },
    async remove() {
      await server.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  return server;
}

const run = promisify(execFile);
const asText = (rows) =>
  rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => {
        return [name, value === null ? null : Buffer.isBuffer(value) ? value.toString('hex') : String(value)];
      }),
    ),
  );

/** `settings` are PostgreSQL's own. Without `durable` it does not sync, which only a power cut would show. */
async function startPostgres({ settings = {}, durable = false } = {}) {
  const { folder, options } = scratch();
  const [port, data] = [await freePort(), join(folder, 'data')];
  const initial = ['-D', data, '-U', 'postgres', '--no-sync', '-E', 'UTF8', '--locale=C'];
  await run(findProgram('initdb', POSTGRES), [...initial, '--auth-local=trust', '--auth-host=md5'], options);
  const all = { listen_addresses: '127.0.0.1', port, unix_socket_directories: folder, fsync: durable, ...settings };
  const parse = (oid) => (text) => (oid === 17 ? text.slice(2) : oid === 16 ? String(Number(text === 't')) : text);
  async function session(database, user = 'etp') {
    const client = new pg.Client({ host: folder, port, user, database, types: { getTypeParser: parse } });
    await client.on('error', () => {}).connect();
    return { query: async (sql) => [await client.query(sql)].flat().at(-1).rows, close: () => client.end() };
  }
  const administer = (sql) => queryOnce(session('postgres', 'postgres'), sql);
  const server = serverProcess({
    program: findProgram('postgres', POSTGRES),
    args: ['-D', data, ...Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`])],
    // An immediate shutdown: recovery follows as after a crash, and no child process is left behind.
    ...{ folder, options, crashSignal: 'SIGQUIT', probe: () => administer('SELECT 1') },
  });
  await server.start();
  await administer(`SET password_encryption = md5; CREATE ROLE etp LOGIN PASSWORD '${PASSWORD}'`);
  return withDatabases({ ...server, port, administer }, session, async (name) => {
    await administer(`CREATE DATABASE ${name} OWNER etp`);
    return `postgres://etp:${PASSWORD}@127.0.0.1:${port}/${name}`;
  });
}

async function startMariadb() {
  const { folder, options } = scratch();
  const [port, socketPath] = [await freePort(), join(folder, 'socket')];
  const common = ['--no-defaults', `--datadir=${join(folder, 'data')}`, '--innodb-log-file-size=16M'];
  const install = [...common, '--auth-root-authentication-method=normal', '--skip-test-db', '--skip-name-resolve'];
  await run(findProgram('mariadb-install-db', MARIADB), [...install, '--innodb-flush-log-at-trx-commit=0'], options);
  async function session(database) {
    const strings = { dateStrings: true, supportBigNumbers: true, bigNumberStrings: true };
    const client = await mysql.createConnection({
      socketPath,
      user: 'root',
      database,
      multipleStatements: true,
      ...strings,
    });
    client.on('error', () => {});
    await client.query("SET sql_mode = 'ANSI_QUOTES,STRICT_ALL_TABLES'");
    const query = async (sql) => {
      const [rows] = await client.query(sql);
      return /^\s*(SELECT|SHOW)/.test(sql) ? asText(rows) : [];
    };
    return { query, close: () => client.end() };
  }
  const administer = (sql) => queryOnce(session(undefined), sql);
  const server = serverProcess({
    program: findProgram('mariadbd', MARIADB),
    args: [
      ...[...common, `--port=${port}`, '--bind-address=127.0.0.1', `--socket=${socketPath}`, '--skip-name-resolve'],
      // A commit survives the end of the process, and only a power cut would lose it.
      ...['--innodb-flush-log-at-trx-commit=2', '--innodb-file-per-table=0', '--debug-no-sync'],
    ],
    ...{ folder, options, probe: () => administer('SELECT 1') },
  });
  await server.start();
  await administer(`CREATE USER etp@'127.0.0.1' IDENTIFIED BY '${PASSWORD}'`);
  return withDatabases({ ...server, port, administer }, session, async (name) => {
    await administer(`CREATE DATABASE ${name}; GRANT ALL ON ${name}.* TO etp@'127.0.0.1'`);
    return `mysql://etp:${PASSWORD}@127.0.0.1:${port}/${name}`;
  });
}

/** Has the shape of a server, and nothing to stop. */
async function startSqlite() {
  const folder = mkdtempSync(join(tmpdir(), 'etp-sqlite-'));
  async function session(name) {
    const database = new Database(join(folder, name), { timeout: 10_000 });
    const query = async (sql) => {
      if (!/^\s*SELECT/.test(sql)) return database.exec(sql) && [];
      const statement = database.prepare(sql).raw(true).safeIntegers(true);
      const names = statement.columns().map(({ name }) => name);
      return asText(statement.all().map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]]))));
    };
    return { query, close: async () => void database.close() };
  }
  const remove = async () => rmSync(folder, { recursive: true, force: true });
  return withDatabases({ start: async () => {}, remove }, session, async (name) => `sqlite:${join(folder, name)}`);
}

async function queryOnce(opening, sql) {
  const session = await opening;
  try {
    return await session.query(sql);
  } finally {
    await session.close();
  }
}

/** `query` gives rows as objects of text. Names may stand in double quotes in every database. */
function withDatabases(server, session, create) {
  let count = 0;
  return {
    ...server,
    async createDatabase() {
      const name = `test${++count}`;
      return { url: await create(name), session: () => session(name), query: (sql) => queryOnce(session(name), sql) };
    },
  };
}

const KINDS = {
  postgres: { start: startPostgres, program: ['initdb', POSTGRES] },
  mysql: { start: startMariadb, program: ['mariadbd', MARIADB] },
  sqlite: { start: startSqlite },
};

export const SQL_KINDS = Object.keys(KINDS);

/** One server for the tests of the file or `describe` block that calls it. It is running when each of them starts. */
export function serverForTests(kind) {
  const { start, program } = KINDS[kind];
  const server = {};
  let starting: Promise<unknown> | undefined;
  beforeEach(async (context) => {
    if (program) programFor(context, ...program);
    starting ??= start();
    await Object.assign(server, await starting).start();
  });
  afterAll(() => server.remove?.());
  return server;
}

/**
 * Stands between a client and a server on loopback, until the test ends. `intercept(text)` sees what a client sends,
 * and may answer `drop` to break the line before it, `cut` to break it once the server has answered, or `mute`.
 */
export async function openRelay(url) {
  const relay = { intercept: (_text): string | undefined => undefined, url: '' };
  const sockets = new Set();
  const listener = createServer((client) => {
    const server = connect(Number(new URL(url).port), '127.0.0.1');
    let fate: string | undefined;
    const end = () => [client, server].map((socket) => socket.destroy());
    for (const socket of [client, server]) sockets.add(socket.setNoDelay().on('error', end).on('close', end));
    client.on('data', (data) => {
      fate ??= relay.intercept(data.toString('latin1'));
      if (fate === 'drop') end();
      else if (fate !== 'mute') server.write(data);
    });
    server.on('data', (data) => (fate === 'cut' ? end() : client.write(data)));
  }).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    listener.close();
  });
  relay.url = Object.assign(new URL(url), { port: listener.address().port }).href;
  return relay;
}
