import type { Target } from '../etp/target.js';
import { EtpError, type Message } from '../messages/message.js';
import { resumingDatabase } from '../net/resume/database.js';
import { invokeOn, partOf } from '../net/rpc/operations.js';
import type { RemoteDatabase } from './schemes.js';

/** A DBID that holds only replicates, and refuses all else. Its code is loaded when it is first used. */
export function lazyTarget<Loaded extends Target & { close(): Promise<void> }>(
  place: { dbid: number; scratchPath: string },
  refusal: Message,
  open: () => Promise<Loaded>,
): RemoteDatabase & { load(): Promise<Loaded> } {
  let loading: Promise<Loaded> | undefined;
  const load = (): Promise<Loaded> => (loading ??= open());
  // Calls keep their order, as they all wait for the same promise.
  const target: Target = {
    ...partOf('replicates', (method, given) => load().then((loaded) => invokeOn(loaded, method, given))),
    inspect: (fnr) => load().then((loaded) => loaded.inspect(fnr)),
  };
  const refusing = resumingDatabase({
    ...{ ...place, name: `DBID ${place.dbid}`, now: () => undefined, isDirect: () => false },
    find: () => Promise.reject(new EtpError(refusal)),
  });
  return {
    database: { ...refusing, files: async () => [], checkStore: async () => {}, replicates: target },
    target,
    load,
    close: async () => (await loading)?.close(),
  };
}
