import type { Database, Snapshot } from '../../etp/database.js';
import { type Parts, partOf } from './operations.js';
import type { Rest } from './rest.js';

export interface WatchedSnapshot extends Snapshot {
  /** Missing from one in this process, which cannot be lost. */
  onLost?(listener: (rest?: Rest) => void): void;
}

export interface Requester {
  /** By handle: who is told when the channel ends. */
  readonly watchers: Map<number, (rest?: Rest) => void>;
  /** The request's number, which is also that of the handle that it opens. */
  nextId(): number;
  request(name: string, target: number, given: unknown[], id?: number): Promise<unknown>;
}

/** A database at the other end of one channel. When that ends, every method rejects with `Lost`. */
export function databaseOn(channel: Requester, dbid: number): Database {
  const part = <Part extends keyof Parts>(name: Part, target: number): Parts[Part] =>
    partOf(name, (method, given) => channel.request(`${name}.${method}`, target, given));
  async function open<Part extends keyof Parts>(name: Part, method: string, given: unknown[]): Promise<Parts[Part]> {
    const id = channel.nextId();
    await channel.request(`open.${method}`, dbid, given, id);
    return part(name, id);
  }
  return {
    ...part('database', dbid),
    dbid,
    documents: part('documents', dbid),
    logging: part('logging', dbid),
    replicates: { ...part('replicates', dbid), inspect: (fnr) => open('inspection', 'inspect', [fnr]) },
    connect(...given) {
      const id = channel.nextId();
      // If this fails, so does the first call.
      channel.request('open.connect', dbid, given, id).catch(() => {});
      return part('connection', id);
    },
    beginLoad: (...given) => open('load', 'beginLoad', given),
    beginRestore: (plan) => open('restoration', 'beginRestore', [plan]),
    async snapshot(): Promise<WatchedSnapshot> {
      const id = channel.nextId();
      await channel.request('open.snapshot', dbid, [], id);
      const snapshot = part('snapshot', id);
      return {
        ...snapshot,
        onLost: (listener) => channel.watchers.set(id, listener),
        close() {
          channel.watchers.delete(id);
          return snapshot.close();
        },
      };
    },
  };
}
