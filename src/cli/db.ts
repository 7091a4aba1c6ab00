import { formatFileId } from '../adabas/file-id.js';
import { listMasters, listReplicates } from '../etp/administration.js';
import { transientCause } from '../etp/transient.js';
import type { Home } from '../home/home.js';
import { readUrl } from '../home/schemes.js';
import { EtpError } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { streamMessages } from '../messages/stream.js';
import { listSubscriptions, namesOf } from '../targets/nats/follow/subscriptions.js';
import { shownUrl } from '../text/shown-url.js';
import { type GlobalOptions, usageError, withHome } from './command.js';
import { printJson, printLines, printResult } from './output.js';
import { tableLines } from './report.js';
import { readPassword } from './user/password.js';

/** It does not connect: a branch may be named before it is up. */
export async function runAdd(
  options: GlobalOptions & { dbid: number; url: string; replace?: boolean; askPassword?: boolean },
): Promise<void> {
  const { dbid, replace } = options;
  const url = readUrl(options.askPassword ? await withPassword(options.url) : options.url).url.href;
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

/** A password in the command line would show in `ps`, and stay in the shell's history. */
async function withPassword(text: string): Promise<string> {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.username) throw usageError('db add', '--ask-password needs a URL with a user: scheme://USER@host.');
  url.password = encodeURIComponent(await readPassword(`Password for ${url.username} at ${url.host}: `));
  return url.href;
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
  const follower = (await listSubscriptions(home)).find(({ source, file }) => [source.dbid, file.dbid].includes(dbid));
  if (follower !== undefined) throw new EtpError(streamMessages.followsAnother(namesOf(follower)));
  const definitions = { replicate: await listReplicates(home), master: await listMasters(home) };
  for (const [role, defined] of Object.entries(definitions)) {
    const file = defined.map(({ file }) => file).find((one) => one.dbid === dbid);
    if (file !== undefined) throw new EtpError(netMessages.remoteInUse({ dbid, role, file: formatFileId(file) }));
  }
}
