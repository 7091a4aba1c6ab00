import { targetMessages } from '../messages/targets.js';
import type { Backend } from '../targets/sql/backend.js';
import { lazyTarget } from './lazy-target.js';
import type { Scheme } from './schemes.js';

/** The target's code is loaded when it is first used, and its driver when it first connects. */
export function sqlScheme(backend: Backend, show: (url: string) => string): Scheme {
  return {
    example: backend.example,
    faultOf: backend.faultOf,
    settle: backend.settle,
    open(url, place) {
      const { dbid } = place;
      const { load, ...remote } = lazyTarget(place, targetMessages.onlyReplicates({ dbid }), async () =>
        (await import('../targets/sql/target.js')).openSqlTarget({ backend, url, dbid, shown: show(url.href) }),
      );
      return { ...remote, sql: load };
    },
  };
}
