import type { Backend } from '../sql/backend.js';
import { serverFault } from '../sql/url.js';
import { dialect } from './dialect.js';

export const mysql: Backend = {
  dialect,
  example: 'mysql://etp:secret@db.example/staff',
  faultOf(url) {
    if (url.hostname === '') return 'it names no host';
    if (!['true', 'false'].includes(url.searchParams.get('ssl') ?? 'true')) return 'ssl is true or false';
    return serverFault(url, ['ssl', 'socket']);
  },
  connect: async (...given) => (await import('./connection.js')).connect(...given),
};
