import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { chooseFiles, restoreFiles } from '../../src/etp/archive/restore.js';
import { saveFiles } from '../../src/etp/archive/save.js';
import { verifyFiles } from '../../src/etp/verify/verify.js';
import { archiveWriter, checkArchive } from '../../src/home/archive/format.js';
import { describeHome, inheritIdentity } from '../../src/home/archive/installation.js';
import { BY_COUNTRY, id, makeMaster, makeReplicate, only, recordsOf, store, transact } from '../support/core.js';
import { openTestSite } from '../support/site.js';

export async function save(site, ...names) {
  const parts = [];
  const writer = archiveWriter(async (bytes) => void parts.push(bytes));
  const scope = names.length === 0 ? await describeHome(site) : { dbids: [], remotes: [] };
  await saveFiles(site, { ...scope, files: names.map(id) }, writer);
  await writer.end();
  return Buffer.concat(parts);
}

export function readArchive(bytes) {
  return checkArchive('the archive', async (position, length) => bytes.subarray(position, position + length));
}

/** Gives the codes of its messages. */
export async function restore(site, bytes, ...names) {
  const archive = await readArchive(bytes);
  const codes = [];
  const { identity } = await inheritIdentity(site, archive.contents.identity);
  const databases = chooseFiles(archive, names.map(id));
  await restoreFiles({ ...site, identity }, archive, databases, { notify: ({ code }) => codes.push(code) });
  return codes;
}

export async function isSound(site, options = {}) {
  let sound = true;
  for await (const finding of verifyFiles(site, options)) sound &&= finding.sound;
  return sound;
}

/** Stores a record in a transaction of its own, a second after the last. */
export async function hire(site, number, file = '10/11', rest = {}) {
  site.time?.advance(1000);
  return (await transact(site, [store({ AA: String(number), AL: number % 2 ? 'D' : 'F' }, file)], rest)).stamp;
}

/** Master 10/11 with two records, the full replicate 20/11, and 30/11 for Germany. */
export async function openBranches() {
  const site = await openTestSite();
  await makeMaster(site, '10/11', BY_COUNTRY);
  await hire(site, 1);
  await hire(site, 2);
  await makeReplicate(site, '20/11');
  await makeReplicate(site, '30/11', '10/11', only('D'));
  return site;
}

export async function lose(site, dbid) {
  await site.close();
  rmSync(join(site.path, 'databases', String(dbid)), { recursive: true });
  await site.reopen();
}

export const numbersIn = async (site, name) => (await recordsOf(site, name)).map(({ AA }) => Number(AA));
