import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Backend } from '../sql/backend.js';
import { urlFault } from '../sql/url.js';
import { dialect } from './dialect.js';

/** `sqlite:staff.db` and `sqlite://staff.db` are relative, and `sqlite:/srv/staff.db` and `sqlite:///srv/staff.db` not. */
const pathOf = (url: URL): string => decodeURIComponent(url.host + url.pathname);

export const sqlite: Backend = {
  dialect,
  example: 'sqlite:staff.db',
  faultOf: (url) => urlFault(url, []) ?? (/^$|\/$|^\/?:memory:$|\0/.test(pathOf(url)) ? 'it names no file' : undefined),
  settle: (url) => new URL(`sqlite:${pathToFileURL(resolve(pathOf(url))).pathname}${url.search}`),
  connect: async (url, { lockMs }) => (await import('./connection.js')).connect(pathOf(url), lockMs),
};
