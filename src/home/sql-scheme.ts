import type { Target } from '../etp/target.js';
import { EtpError } from '../messages/message.js';
import { targetMessages } from '../messages/targets.js';
import { resumingDatabase } from '../net/resume/database.js';
import { invokeOn, partOf } from '../net/rpc/operations.js';
import type { Backend } from '../targets/sql/backend.js';
import type { SqlTarget } from '../targets/sql/target.js';
import type { Scheme } from './schemes.js';

/** The target's code is loaded when it is first used, and its driver when it first connects. */
export function sqlScheme(backend: Backend, show: (url: string) => string): Scheme {
  return {
    example: backend.example,
    faultOf: backend.faultOf,
    settle: backend.settle,
    open(url, place) {
      const { dbid } = place;
      let loading: Promise<SqlTarget> | undefined;
      const sql = (): Promise<SqlTarget> =>
        (loading ??= import('../targets/sql/target.js').then(({ openSqlTarget }) =>
          openSqlTarget({ backend, url, dbid, shown: show(url.href) }),
        ));
      // Calls keep their order, as they all wait for the same promise.
      const target: Target = {
        ...partOf('replicates', (method, given) => sql().then((loaded) => invokeOn(loaded, method, given))),
        inspect: (fnr) => sql().then((loaded) => loaded.inspect(fnr)),
      };
      const refusing = resumingDatabase({
        ...{ ...place, name: `DBID ${dbid}`, now: () => undefined, isDirect: () => false },
        find: () => Promise.reject(new EtpError(targetMessages.onlyReplicates({ dbid }))),
      });
      return {
        database: { ...refusing, files: async () => [], checkStore: async () => {}, replicates: target },
        target,
        sql,
        close: async () => (await loading)?.close(),
      };
    },
  };
}
