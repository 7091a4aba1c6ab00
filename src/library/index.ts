import { openClient } from './client.js';
import type { Client, OpenOptions } from './types.js';

export { EtpError } from './error.js';
export type { Changes, Client, Fields, OpenOptions, Query, StoredRecord, Value, XrefRow } from './types.js';

/** Opens the home in a folder, creating it on first use, or the database at `adatcp://host:port`. */
export function open(homeOrUrl: string, options?: OpenOptions): Promise<Client> {
  return openClient(homeOrUrl, options);
}
