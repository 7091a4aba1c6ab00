import type { Backend } from '../sql/backend.js';
import { serverFault } from '../sql/url.js';
import { dialect } from './dialect.js';

export const postgres: Backend = {
  dialect,
  example: 'postgres://etp:secret@db.example/staff',
  faultOf: serverFault,
  connect: async (...given) => (await import('./connection.js')).connect(...given),
};
