import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { type Backend, type Parameter, type Row, SqlFault } from '../sql/backend.js';
import { nameList } from '../sql/statements.js';
import { arrayOf, copyText, updateFromArrays } from './bulk.js';
import { dialect } from './dialect.js';

const { quote } = dialect;
const AS_TEXT = { getTypeParser: () => (text: string) => text };
/** Connection, resources, operator, system, and a standby that is read-only. */
const LOST = /^(?:08|53|57|58|XX|25006|25P03)/;
const BUSY = /^(?:40|55P03)/;

export const connect: Backend['connect'] = async (url, { connectMs, lockMs }) => {
  const own = new URL(url);
  for (const name of ['timeout', 'schema']) own.searchParams.delete(name);
  const client = await guarded(async () => {
    const options = { connectionTimeoutMillis: connectMs, keepAlive: true, fallback_application_name: 'etp' };
    const opened = new pg.Client({ connectionString: own.href, types: AS_TEXT, ...options });
    // The next query fails with the same cause.
    opened.on('error', () => {});
    await opened.connect();
    return opened;
  });
  const query = (text: string, values: Parameter[] = []): Promise<Row[]> =>
    guarded(async () => (await client.query<Row>({ text, values, rowMode: 'array' })).rows ?? []);
  const close = (): void => {
    client.end().catch(() => {});
    client.connection.stream.destroy();
  };
  try {
    await prepareSession(query, url.searchParams.get('schema'), lockMs);
  } catch (error) {
    close();
    throw error;
  }
  return {
    query,
    close,
    forIsns: (statement, isns) => query(statement('= ANY($1::bigint[])'), [`{${isns.join(',')}}`]),
    insert(table, rows) {
      const statement = `COPY ${quote(table.name)} (${nameList(dialect, table.columns)}) FROM STDIN`;
      const text = Buffer.from(copyText(table, rows));
      const copy = (): Promise<void> =>
        new Promise((resolve, reject) => {
          client.query(copyFrom(statement)).on('error', reject).on('finish', resolve).end(text);
        });
      return () => guarded(copy);
    },
    update(table, rows) {
      const [text, values] = [updateFromArrays(table), table.columns.map((_, at) => arrayOf(table, rows, at))];
      return () => guarded(async () => (await client.query({ text, values })).rowCount ?? 0);
    },
    async tableNames() {
      const rows = await query(
        `SELECT relname FROM pg_class WHERE relkind IN ('r', 'p') AND pg_table_is_visible(oid)
         AND relnamespace <> 'pg_catalog'::regnamespace`,
      );
      return rows.map(([name]) => name ?? '');
    },
    async describe(name) {
      const rows = await query(
        `SELECT attname, format_type(atttypid, atttypmod), attnotnull, format_type(atttypid, -1) FROM pg_attribute
         WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
        [name],
      );
      const columns = rows.map(([column, type, required, cast]) => {
        return { name: column ?? '', type: type ?? '', required: required === 't', cast: cast ?? '' };
      });
      return columns.length > 0 ? { name, columns } : undefined;
    },
    async describeConstraint(table, name) {
      const rows = await query(
        `SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(quote_ident($1)) AND attnum IN (
           SELECT unnest(conkey) FROM pg_constraint WHERE conrelid = attrelid AND conname = $2 UNION
           SELECT unnest(indkey) FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = attrelid AND relname = $2)`,
        [table, name],
      );
      return rows.join(' ');
    },
  };
};

async function prepareSession(
  query: (text: string, values?: Parameter[]) => Promise<Row[]>,
  schema: string | null,
  lockMs: number,
): Promise<void> {
  const settings = {
    ...{ client_encoding: 'UTF8', DateStyle: 'ISO', TimeZone: 'UTC', bytea_output: 'hex', extra_float_digits: '3' },
    // Every statement goes by ISNs, also while the statistics still take a new table for empty.
    ...{ enable_seqscan: 'off', enable_mergejoin: 'off', random_page_cost: '1.1', jit: 'off' },
    lock_timeout: String(Math.ceil(lockMs)),
    // Frees the confirmation that a task on a dead machine has locked.
    idle_in_transaction_session_timeout: String(Math.ceil(Math.max(lockMs * 4, 60_000))),
    ...(schema !== null && { search_path: quote(schema) }),
  };
  await query('SELECT set_config(key, value, false) FROM json_each_text($1)', [JSON.stringify(settings)]);
  // The log is cleaned up behind a confirmation, which therefore must be on disk.
  await query(
    "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
  );
}

async function guarded<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) {
      const { message, code = 'the connection failed' } = error as NodeJS.ErrnoException;
      throw new SqlFault('lost', message || code);
    }
    const { code = '', severity, message, detail, column, constraint, where } = error;
    if (LOST.test(code) || severity === 'FATAL') throw new SqlFault('lost', message);
    if (BUSY.test(code)) throw new SqlFault('busy', message);
    const duplicate = code === '23505';
    const columns = column ?? /^COPY .*?, line \d+, column (.*?): /m.exec(where ?? '')?.[1];
    throw new SqlFault('refused', duplicate && detail ? `${message}. ${detail}` : message, {
      columns,
      constraint,
      duplicate,
    });
  }
}
