import { join } from 'node:path';
import type { FileId } from '../../adabas/file-id.js';
import { formatTime } from '../../adabas/stamp.js';
import type { PutBackOptions } from '../../etp/archive/put-back.js';
import { chooseFiles, restoreFiles } from '../../etp/archive/restore.js';
import { savedFile } from '../../etp/archive/selection.js';
import { withArchive } from '../../home/archive/file.js';
import { inheritIdentity, restoreRemotes } from '../../home/archive/installation.js';
import type { Message } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { type GlobalOptions, withHome } from '../command.js';
import { printLines, printMessage } from '../output.js';
import { withProgress } from '../progress.js';
import { listingOf } from './listing.js';

export function runRestore(
  options: GlobalOptions & { archive: string; files?: FileId[]; check?: boolean },
): Promise<void> {
  return withHome(options, (home, signal) =>
    withArchive(options.archive, { scratchPath: join(home.path, 'run'), signal }, async (archive) => {
      const { savedMs, user, identity, remotes } = archive.contents;
      const databases = chooseFiles(archive, options.files ?? []);
      if (!options.check) {
        const site = await inheritIdentity(home, identity);
        if (savedFile(databases, home.admin)) for (const one of await restoreRemotes(home, remotes)) printMessage(one);
        await withMessages('Restoring', (given) => restoreFiles(site, archive, databases, { ...given, signal }));
      }
      const about = { name: archive.name, time: formatTime(savedMs), user };
      printMessage(options.check ? recoveryMessages.archiveSound(about) : recoveryMessages.restored(about));
      await printLines(listingOf(databases));
    }),
  );
}

/** Messages wait for the end of the bar, and are printed also after a failure. */
export async function withMessages<Result>(
  label: string,
  work: (options: PutBackOptions) => Promise<Result>,
): Promise<Result> {
  const messages = new Map<string, Message>();
  try {
    return await withProgress(label, (onProgress) =>
      work({ onProgress, notify: (one) => messages.set(one.text, one) }),
    );
  } finally {
    for (const message of messages.values()) printMessage(message);
  }
}
