import { createConnection } from 'mysql2/promise';
import { type Backend, type LiveTable, type Parameter, type Row, SqlFault } from '../sql/backend.js';
import { cellOf, parametersOf } from '../sql/parameters.js';
import { nameList, updateOneRow } from '../sql/statements.js';
import { dialect } from './dialect.js';

const { quote } = dialect;
const MAX_PARAMETERS = 16_384;
/** Well below the smallest default of max_allowed_packet, at three bytes for a character. */
const MAX_CHARACTERS = 1 << 20;
/** Disk or memory full, shutdown, too many connections, read-only, killed, and failures of COMMIT. */
const LOST = [1021, 1037, 1040, 1041, 1053, 1114, 1180, 1290, 1317, 1836, 1927, 4031];
const BUSY = [1020, 1205, 1213];
const PACKET_TOO_LARGE = 1153;
const DUPLICATE = 1062;

export const connect: Backend['connect'] = async (url, { connectMs, lockMs }) => {
  const { searchParams } = url;
  const client = await guarded(() =>
    createConnection({
      ...{ host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 3306) },
      ...{ user: decodeURIComponent(url.username), database: decodeURIComponent(url.pathname.slice(1)) },
      password: decodeURIComponent(url.password) || process.env.MYSQL_PWD,
      socketPath: searchParams.get('socket') ?? undefined,
      ssl: searchParams.get('ssl') === 'true' ? { verifyIdentity: true } : undefined,
      ...{
        charset: 'UTF8MB4_BIN',
        dateStrings: true,
        supportBigNumbers: true,
        bigNumberStrings: true,
        jsonStrings: true,
      },
      ...{ rowsAsArray: true, connectTimeout: connectMs, maxPreparedStatements: 200, flags: ['-LOCAL_FILES'] },
    }),
  );
  // The next query fails with the same cause.
  client.on('error', () => {});
  const query = (sql: string, values: Parameter[] = []): Promise<Row[]> =>
    guarded(async () => {
      // `execute` binds on the server, where `query` would put the values into the text.
      const [rows] = await (values.length > 0 ? client.execute(sql, values) : client.query(sql));
      return Array.isArray(rows) ? (rows as unknown[][]).map((row) => row.map(cellOf)) : [];
    });
  const close = (): void => client.destroy();
  const insert = async (table: LiveTable, rows: Row[], ending = ''): Promise<void> => {
    const head = `INSERT INTO ${quote(table.name)} (${nameList(dialect, table.columns)}) VALUES `;
    for (const piece of pieces(rows)) {
      const tuples = new Array(piece.length).fill(marks(table.columns.length));
      await query(head + tuples.join(',') + ending, piece.flatMap(parametersOf(table)));
    }
  };
  try {
    const seconds = Math.ceil(lockMs / 1000);
    await query('SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED');
    // Without a strict mode the server would cut a value and say nothing.
    await query(
      `SET sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO', autocommit = 0,
       time_zone = '+00:00', innodb_lock_wait_timeout = ${seconds}, lock_wait_timeout = ${seconds}`,
    );
  } catch (error) {
    close();
    throw error;
  }
  return {
    query,
    close,
    insert: (table, rows) => () => insert(table, rows),
    async forIsns(statement, isns) {
      const found: Row[] = [];
      for (const piece of pieces(isns.map((isn) => [String(isn)]))) {
        found.push(...(await query(statement(`IN ${marks(piece.length)}`), piece.flat().map(Number))));
      }
      return found;
    },
    update: (table, rows) => async (): Promise<undefined> => {
      // With any other primary key, the row that is overwritten might be another record's.
      if (table.own && table.primaryKey.join() === table.columns[0]?.name) {
        const assignments = table.columns.slice(1).map(({ name }) => `${quote(name)} = VALUES(${quote(name)})`);
        await insert(table, rows, ` ON DUPLICATE KEY UPDATE ${assignments.join(', ')}`);
        return;
      }
      const statement = updateOneRow(dialect, table);
      for (const [isn = null, ...others] of rows.map(parametersOf(table)))
        await query(statement, [...others, Number(isn)]);
    },
    async tableNames() {
      const rows = await query(
        "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE'",
      );
      return rows.map(([name]) => name ?? '');
    },
    async describe(name) {
      const where = 'WHERE table_schema = DATABASE() AND table_name = ?';
      const rows = await query(
        `SELECT column_name, column_type, is_nullable FROM information_schema.columns ${where} ORDER BY ordinal_position`,
        [name],
      );
      if (rows.length === 0) return undefined;
      const [unsafe] = await query(
        `SELECT engine FROM information_schema.tables JOIN information_schema.engines USING (engine)
         ${where} AND transactions <> 'YES'`,
        [name],
      );
      const columns = rows.map(([column, type, nullable]) => ({
        name: column ?? '',
        type: type ?? '',
        required: nullable === 'NO',
      }));
      return { name, columns, unsafeEngine: unsafe?.[0] ?? undefined };
    },
    async describeConstraint(table, name) {
      const indexed = await query(
        `SELECT column_name FROM information_schema.statistics
         WHERE table_schema = DATABASE() AND table_name = ? AND index_name = ?`,
        [table, name],
      );
      const checked = await query(
        `SELECT check_clause FROM information_schema.check_constraints
         WHERE constraint_schema = DATABASE() AND constraint_name = ?`,
        [name],
      );
      return [...indexed, ...checked].join(' ');
    },
  };
};

const marks = (count: number): string => `(${new Array(count).fill('?').join(',')})`;

/** Each has a power of two of rows, so that few statements need to be prepared. */
function* pieces(rows: Row[]): Generator<Row[]> {
  const most = Math.min(512, MAX_PARAMETERS / (rows[0]?.length ?? 1));
  for (let start = 0; start < rows.length; ) {
    let [count, characters] = [0, 0];
    while (start + count < rows.length && count < most && characters < MAX_CHARACTERS) {
      for (const cell of rows[start + count++] ?? []) characters += cell?.length ?? 0;
    }
    const size = 2 ** Math.floor(Math.log2(count));
    yield rows.slice(start, start + size);
    start += size;
  }
}

async function guarded<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const { message, code, errno = 0, sqlState } = error as NodeJS.ErrnoException & { sqlState?: string };
    if (errno === PACKET_TOO_LARGE) throw new SqlFault('refused', message);
    if (!sqlState || sqlState.startsWith('08') || LOST.includes(errno))
      throw new SqlFault('lost', message || `${code}`);
    if (BUSY.includes(errno)) throw new SqlFault('busy', message);
    const columns = /for column (?:`.*`\.)?(['`].*['`]) at row|^(?:Column|Field) ('.*')|FOREIGN KEY (\(.*?\))/.exec(
      message,
    );
    const constraint = /for key '(?:.*\.)?([^']*)'$|^CONSTRAINT `(.*?)` failed|^Check constraint '(.*)' is/.exec(
      message,
    );
    throw new SqlFault('refused', message, {
      columns: columns?.slice(1).join(' '),
      constraint: constraint?.slice(1).find(Boolean),
      duplicate: errno === DUPLICATE,
    });
  }
}
