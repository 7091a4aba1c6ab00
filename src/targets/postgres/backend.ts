import type { Backend } from '../sql/backend.js';
import { serverFault, urlFault } from '../sql/url.js';
import { dialect } from './dialect.js';

export const postgres: Backend = {
  dialect,
  example: 'postgres://etp:secret@db.example/staff',
  // As for psql, the database is the user's own unless it is named.
  faultOf: (url) =>
    url.username !== '' && /^\/?(?:\?[^@]*)?$/.test(url.pathname + url.search) ? urlFault(url) : serverFault(url),
  connect: async (...given) => (await import('./connection.js')).connect(...given),
};
