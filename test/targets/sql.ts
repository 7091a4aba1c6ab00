import { readFileSync } from 'node:fs';
import { readDefinition } from '../../src/adabas/source/read.js';
import { verifyFiles } from '../../src/etp/verify/verify.js';
import { load, makeMaster, STAFF } from '../support/core.js';
import { openTestSite } from '../support/site.js';

const shipped = (name) => ({ name, text: readFileSync(`data/${name}`, 'utf8') });
export const EMPLOYEES = readDefinition({ source: shipped('employees.fdt'), ddm: shipped('EMPLOYEES.NSD') }).fdt;

/** Master 10/11 with these records, and a new database as DBID 40. */
export async function openSql(server, { fdt = STAFF, records = [] } = {}) {
  const site = await openTestSite();
  const database = await server.createDatabase();
  await site.remotes.set(40, database.url);
  await makeMaster(site, '10/11', {}, fdt);
  if (records.length > 0) await load(site, '10/11', records);
  const rows = async (sql) => (await database.query(sql)).map(Object.values);
  const catalog = () => site.remotes.find(40).sql();
  return { ...database, site, rows, catalog, tables: async () => (await catalog()).tableNames() };
}

/** The lines of `etp verify` that tell of a difference. */
export async function faultsOf(site, options = {}) {
  const faults = [];
  for await (const { sound, messages, details } of verifyFiles(site, options)) {
    if (!sound) faults.push(...(details.length > 0 ? details : messages.map(({ code }) => code)));
  }
  return faults;
}
