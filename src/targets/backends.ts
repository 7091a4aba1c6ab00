import { mysql } from './mysql/backend.js';
import { postgres } from './postgres/backend.js';
import type { Backend } from './sql/backend.js';
import { sqlite } from './sqlite/backend.js';

/** By the scheme of their URLs. */
export const SQL_BACKENDS = { postgres, postgresql: postgres, mysql, mariadb: mysql, sqlite } satisfies Record<
  string,
  Backend
>;
