import { EtpError } from '../../messages/message.js';
import { printable } from '../../messages/printable.js';
import { targetMessages } from '../../messages/targets.js';
import { type Backend, type Connection, type Dialect, SqlFault, type Statement } from './backend.js';
import { DEFAULT_TIMEOUT_SECONDS } from './url.js';

/** Indexing or emptying a table takes as long as the table is large. */
const SLOW_FACTOR = 20;
const MAX_REASON = 300;

export interface Address {
  backend: Backend;
  url: URL;
  dbid: number;
  /** The URL without its password. */
  shown: string;
}

/** An open transaction. */
export interface Sql extends Omit<Connection, 'close'> {
  dialect: Dialect;
  /** For a statement that may work through a whole table. */
  slowly(sql: string, values?: Parameters<Connection['query']>[1]): Promise<unknown>;
}

/** The database's own words, fit for a message. */
export function reasonOf({ message }: Error): string {
  const text = printable(message.replace(/\s+/g, ' ').trim()).replace(/\.$/, '');
  return text.length > MAX_REASON ? `${text.slice(0, MAX_REASON)}...` : text;
}

/** A connection that is made when it is needed and again when it was lost, and on which no wait is endless. */
export class Line {
  readonly sql: Sql;
  private readonly timeoutMs: number;
  private connection: Connection | undefined;
  private turns: Promise<unknown> = Promise.resolve();
  private silences = 0;
  private closed = false;

  constructor(readonly address: Address) {
    this.timeoutMs = Number(address.url.searchParams.get('timeout') ?? DEFAULT_TIMEOUT_SECONDS) * 1000;
    this.sql = {
      dialect: address.backend.dialect,
      query: (...given) => this.call((open) => open.query(...given)),
      slowly: (...given) => this.call((open) => open.query(...given), this.timeoutMs * SLOW_FACTOR),
      forIsns: (...given) => this.call((open) => open.forIsns(...given)),
      insert: (...given) => this.statement((open) => open.insert(...given)),
      update: (...given) => this.statement((open) => open.update(...given)),
      tableNames: () => this.call((open) => open.tableNames()),
      describe: (...given) => this.call((open) => open.describe(...given)),
      describeConstraint: (...given) => this.call((open) => open.describeConstraint(...given)),
    };
  }

  /** Runs after all earlier work, and turns an SqlFault into its message. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const { silences } = this;
    const result = this.turns
      .then(() => {
        // What has waited behind a silent server would only wait out the time limit again.
        if (silences !== this.silences) throw new SqlFault('silent', '');
        return work();
      })
      .catch((error) => Promise.reject(this.explain(error)));
    this.turns = result.catch(() => {});
    return result;
  }

  explain(error: unknown): unknown {
    if (!(error instanceof SqlFault)) return error;
    const { dbid, shown } = this.address;
    const values = { place: `DBID ${dbid} at ${shown}`, reason: reasonOf(error), seconds: this.timeoutMs / 1000 };
    const { sqlLost, sqlSilent, sqlBusy, sqlRefused } = targetMessages;
    return new EtpError({ lost: sqlLost, silent: sqlSilent, busy: sqlBusy, refused: sqlRefused }[error.kind](values));
  }

  async transaction<Result>(mode: 'read' | 'write', work: (sql: Sql) => Promise<Result>): Promise<Result> {
    try {
      await this.begin(mode);
      const result = await work(this.sql);
      await this.sql.query('COMMIT');
      return result;
    } catch (error) {
      if (this.connection !== undefined) await this.sql.query('ROLLBACK').catch(() => this.drop());
      throw error;
    }
  }

  /** Only here is a connection made, so that no transaction goes on over another one. */
  async begin(mode: 'read' | 'write'): Promise<void> {
    const { beginRead, beginWrite } = this.sql.dialect;
    const isOld = this.connection !== undefined;
    if (!isOld) await this.connect();
    try {
      for (const statement of mode === 'read' ? beginRead : [beginWrite]) await this.sql.query(statement);
    } catch (error) {
      // The server may have been restarted while the connection lay idle.
      if (isOld && error instanceof SqlFault && error.kind === 'lost') return this.begin(mode);
      throw error;
    }
  }

  /** Lets the work that is under way end first. */
  async close(): Promise<void> {
    await this.turns;
    this.closed = true;
    this.drop();
  }

  private async connect(): Promise<void> {
    if (this.closed) throw new SqlFault('lost', 'its connection has been closed');
    const { backend, url } = this.address;
    // The driver gives up a little later than we do, and a wait for a lock well before.
    const opening = backend.connect(url, { connectMs: this.timeoutMs + 1000, lockMs: this.timeoutMs / 2 });
    try {
      this.connection = await this.limited(opening, this.timeoutMs);
    } catch (error) {
      opening.then((late) => late.close()).catch(() => {});
      throw error instanceof SqlFault && error.kind === 'refused' ? new SqlFault('lost', error.message) : error;
    }
  }

  private async call<Result>(work: (open: Connection) => Promise<Result>, limitMs = this.timeoutMs): Promise<Result> {
    if (this.connection === undefined) throw new SqlFault('lost', 'the connection was lost');
    try {
      return await this.limited(work(this.connection), limitMs);
    } catch (error) {
      if (!(error instanceof SqlFault) || error.kind === 'lost' || error.kind === 'silent') this.drop();
      throw error;
    }
  }

  private statement<Result>(make: (open: Connection) => Statement<Result>): Statement<Result> {
    const made = this.connection && make(this.connection);
    return () => this.call((open) => (made ?? make(open))());
  }

  private limited<Result>(work: Promise<Result>, limitMs: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.silences++;
        reject(new SqlFault('silent', ''));
      }, limitMs);
      work.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  private drop(): void {
    this.connection?.close();
    this.connection = undefined;
  }
}
