import type { Reader, Store } from './store.js';

const nothing: Reader = { get: () => undefined, read: async () => [] };
const done = async (): Promise<void> => undefined;
const refuse = (): never => {
  throw new Error('the database does not exist');
};

/** Stands in for a database that does not exist: it has no keys, and a write can only delete. */
export const NO_STORE: Store = {
  ...nothing,
  snapshot: () => ({ ...nothing, close: done }),
  batch: () => ({ put: refuse, delete: () => undefined, write: done, discard: done }),
  check: done,
  close: done,
};
