import { formatFileId } from '../adabas/file-id.js';
import { listMasters, listReplicates } from '../etp/administration.js';
import { transientCause } from '../etp/transient.js';
import type { Home } from '../home/home.js';
import { readUrl, shownUrl } from '../home/schemes.js';
import { EtpError } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { type GlobalOptions, withHome } from './command.js';
import { printJson, printLines, printResult } from './output.js';
import { tableLines } from './report.js';

/** It does not connect: a branch may be named before it is up. */
export function runAdd(options: GlobalOptions & { dbid: number; url: string; replace?: boolean }): Promise<void> {
  const { dbid, replace } = options;
  const url = readUrl(options.url).url.href;
  return withHome(options, async (home) => {
    const old = home.remotes.urlOf(dbid);
    if (old === undefined) {
      // Every new home has an empty administration file, which hides nothing.
      const files = await home.ownDatabase(dbid).files();
      if (files.some(({ roles, records }) => records > 0 || roles.join() !== 'administration')) {
        throw new EtpError(netMessages.localExists({ dbid }));
      }
    } else if (old !== shownUrl(url) && !replace) throw new EtpError(netMessages.remoteExists({ dbid, url: old }));
    await home.remotes.set(dbid, url);
    await printResult(netMessages.added({ dbid, url: shownUrl(url) }));
  });
}

export function runList(options: GlobalOptions & { json?: boolean }): Promise<void> {
  return withHome(options, async ({ remotes }) => {
    const entries = (await remotes.dbids()).map((dbid) => ({ dbid, url: remotes.urlOf(dbid) ?? '' }));
    if (options.json) return printJson(entries);
    return printLines(
      tableLines(
        ['DBID', 'URL'],
        entries.map(({ dbid, url }) => [dbid, url]),
      ),
    );
  });
}

export function runRemove(options: GlobalOptions & { dbid: number }): Promise<void> {
  const { dbid } = options;
  return withHome(options, async (home) => {
    if (home.remotes.urlOf(dbid) === undefined) throw new EtpError(netMessages.notRemote({ dbid }));
    // The definitions in a remote administration file go with it, and those that cannot be read stop nothing.
    if (dbid !== home.admin.dbid) await refuseIfDefined(home, dbid).catch(transientCause);
    await home.remotes.remove(dbid);
    await printResult(netMessages.removed({ dbid }));
  });
}

async function refuseIfDefined(home: Home, dbid: number): Promise<void> {
  const definitions = { replicate: await listReplicates(home), master: await listMasters(home) };
  for (const [role, defined] of Object.entries(definitions)) {
    const file = defined.map(({ file }) => file).find((one) => one.dbid === dbid);
    if (file !== undefined) throw new EtpError(netMessages.remoteInUse({ dbid, role, file: formatFileId(file) }));
  }
}
