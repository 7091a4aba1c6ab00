import { performance } from 'node:perf_hooks';
import { bytesToText } from '../adabas/bytes.js';
import type { Call, Reply } from '../adabas/call.js';
import type { ConnectOptions, Database, DatabaseConnection } from '../etp/database.js';
import type { Site } from '../etp/site.js';
import type { Run, Target } from '../etp/target.js';
import { EtpError } from '../messages/message.js';
import type { Identity, Observer } from './event.js';
import { BULK_OPERATIONS, type Effect, LOOKUP, replyOf } from './operations.js';

/** The members that lead to another part of a database, and the methods that open one. */
const PARTS = new Set(['documents', 'logging', 'replicates']);
const OPENERS: Partial<Record<string, string>> = {
  beginLoad: 'load',
  beginRestore: 'restoration',
  snapshot: 'snapshot',
  inspect: 'inspection',
};

let connections = 0;

interface Scope {
  part: string;
  identity: Identity;
  /** Of a load or an inspection. */
  fnr?: number;
}

/** Stands between this process and its databases, wherever they are, and tells an observer what passes. */
export class Tap {
  readonly #tapped = new WeakMap<object, object>();

  constructor(
    private readonly observer: Observer,
    /** Stands in for whatever a connection does not say of itself. */
    private readonly own: Pick<Identity, 'job' | 'node' | 'login'>,
  ) {}

  site<Whole extends Site>(site: Whole): Whole {
    return {
      ...site,
      database: (dbid) => this.database(site.database(dbid)),
      target: (dbid) => this.#once<Target>(site.target(dbid), 'replicates', dbid),
    };
  }

  database(database: Database): Database {
    return this.#once(database, 'database', database.dbid);
  }

  #once<Part extends object>(inner: Part, part: string, dbid: number): Part {
    const known = this.#tapped.get(inner) as Part | undefined;
    const tapped = known ?? this.#part(inner, { part, identity: { ...this.own, dbid, userId: '', connection: 0 } });
    this.#tapped.set(inner, tapped);
    return tapped;
  }

  /** A proxy, so that a method that a database gains needs no line here. */
  #part<Part extends object>(inner: Part, scope: Scope): Part {
    return new Proxy(inner, {
      get: (_, name) => {
        const member: unknown = Reflect.get(inner, name);
        if (typeof name !== 'string') return member;
        if (PARTS.has(name)) return this.#once(member as object, name, scope.identity.dbid);
        if (typeof member !== 'function') return member;
        if (name !== 'connect') return (...given: unknown[]) => this.#run(scope, name, given, member.bind(inner));
        return (options?: ConnectOptions) => this.#connection(member.call(inner, options), scope.identity, options);
      },
    });
  }

  #run(scope: Scope, method: string, given: unknown[], invoke: (...given: unknown[]) => unknown): unknown {
    // What opens a part is followed while the log is off too, since it may be switched on while that is in use.
    if (!this.observer.isOn && OPENERS[method] === undefined) return invoke(...given);
    const startMs = performance.now();
    const running = invoke(...given);
    if (!(running instanceof Promise)) return running;
    const { identity } = scope;
    const known = BULK_OPERATIONS[`${scope.part}.${method}`];
    const fnr = scope.fnr ?? fnrIn(given[0]);
    const tell = (effects: Effect[]): void => {
      if (!this.observer.isOn) return;
      const [operation, endMs] = [known?.name ?? LOOKUP, performance.now()];
      for (const effect of effects) {
        const call = { command: '', fnr: effect.fnr };
        this.observer.observe({ identity, call, reply: replyOf(effect), startMs, endMs, operation });
      }
    };
    return running.then(
      (result) => {
        if (known) tell(known.effects?.(fnr, given as never, result as never) ?? [{ fnr }]);
        const part = OPENERS[method];
        return part ? this.#part(result, { part, identity, fnr: fnr || undefined }) : result;
      },
      (error: unknown) => {
        const refusal = error instanceof EtpError ? error.detail : undefined;
        if (refusal && (known || refusal.response !== undefined)) tell([{ fnr, refusal }]);
        throw error;
      },
    );
  }

  #connection(inner: DatabaseConnection, own: Identity, { origin }: ConnectOptions = {}): DatabaseConnection {
    const { observer } = this;
    const { job = own.job, node = own.node, user: login = own.login } = origin ?? {};
    let identity: Identity = { ...own, job, node, login, connection: ++connections };
    const ended = (call: Call, reply: Reply, startMs: number): Reply => {
      const named = call.command === 'OP' ? { ...identity, userId: userIdOf(call) } : identity;
      if (observer.isOn) observer.observe({ identity: named, call, reply, startMs, endMs: performance.now() });
      if (reply.response === 0) identity = call.command === 'CL' ? { ...identity, userId: '' } : named;
      return reply;
    };
    return {
      call(call) {
        // The user ID is followed while the log is off too, since it may be switched on in mid-session.
        if (!observer.isOn && call.command !== 'OP' && call.command !== 'CL') return inner.call(call);
        const startMs = performance.now();
        return inner.call(call).then((reply) => ended(call, reply, startMs));
      },
      close: (how) => inner.close(how),
    };
  }
}

function userIdOf({ additions1 = '' }: Call): string {
  return bytesToText(additions1.replace(/[ \0]+$/, ''));
}

function fnrIn(first: unknown): number {
  if (typeof first === 'number') return first;
  const { fnr, masterFnr, replicates } = (first ?? {}) as { fnr?: number; masterFnr?: number } & Partial<Run>;
  return fnr ?? masterFnr ?? replicates?.[0]?.fnr ?? 0;
}
