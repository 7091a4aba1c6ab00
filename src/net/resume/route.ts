import type { Database } from '../../etp/database.js';
import { EtpError } from '../../messages/message.js';
import { unreachable } from '../address.js';
import { Lost } from '../rpc/channel.js';

/** The way to one database, which may lead over one channel after another. */
export interface Route {
  readonly dbid: number;
  /** For messages. */
  readonly name: string;
  /** Where a load keeps a copy of its records. */
  readonly scratchPath: string;
  /** The database, if there is a line to it at this moment. */
  now(): Database | undefined;
  /** Makes a line if need be. Rejects with a transient response. */
  find(): Promise<Database>;
  /** The database is in this process from now on, so nothing can be lost. */
  isDirect(): boolean;
}

/** A line that breaks this often under one request is not going to carry it. */
const MAX_LOSSES = 10;

function givingUp({ name }: Pick<Route, 'name'>, { cause }: Lost): EtpError {
  return new EtpError(unreachable(name, cause));
}

/** Runs `attempt` again for as long as the line breaks under it. */
export async function persist<Result>(route: Pick<Route, 'name'>, attempt: () => Promise<Result>): Promise<Result> {
  for (let losses = 1; ; losses++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Lost)) throw error;
      if (losses === MAX_LOSSES) throw givingUp(route, error);
    }
  }
}

/** For closing something that a broken line has closed already. */
export function unlessLost(error: unknown): void {
  if (!(error instanceof Lost)) throw error;
}

interface Request {
  /** `inDoubt` tells that an earlier attempt may have had its effect. */
  attempt(database: Database, inDoubt: boolean): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  sent: boolean;
  inDoubt: boolean;
  losses: number;
}

/** Sends requests in the order in which they were made, also when it has to send them again. */
export class Requests {
  private readonly unanswered = new Set<Request>();
  private finding = false;

  constructor(private readonly route: Route) {}

  run<Result>(attempt: (database: Database, inDoubt: boolean) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const request: Request = { attempt, resolve, reject, sent: false, inDoubt: false, losses: 0 };
      this.unanswered.add(request);
      const database = this.finding ? undefined : this.route.now();
      if (database === undefined) void this.sendAll();
      else void this.send(request, database);
    });
  }

  private async send(request: Request, database: Database): Promise<void> {
    request.sent = true;
    try {
      request.resolve(await request.attempt(database, request.inDoubt));
    } catch (error) {
      if (error instanceof Lost && ++request.losses < MAX_LOSSES) {
        request.sent = false;
        request.inDoubt ||= error.mayHaveRun;
        return this.sendAll();
      }
      request.reject(error instanceof Lost ? givingUp(this.route, error) : error);
    }
    this.unanswered.delete(request);
  }

  private async sendAll(): Promise<void> {
    if (this.finding) return;
    this.finding = true;
    const [found] = await Promise.allSettled([this.route.find()]);
    this.finding = false;
    for (const request of [...this.unanswered].filter(({ sent }) => !sent)) {
      if (found.status === 'fulfilled') void this.send(request, found.value);
      else {
        this.unanswered.delete(request);
        request.reject(found.reason);
      }
    }
  }
}
