import { type FileId, formatFileId } from '../../adabas/file-id.js';
import { formatTime } from '../../adabas/stamp.js';
import { EtpError } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import type { Site } from '../site.js';
import { type PutBackOptions, putBack } from './put-back.js';
import type { Archive, SavedDatabase } from './saved.js';
import { filesOf, isNamedBy, withCompanions } from './selection.js';

/** What a restore of these files takes from the archive. None stands for all. */
export function chooseFiles({ name, contents }: Archive, files: FileId[]): SavedDatabase[] {
  const { databases } = contents;
  if (files.length === 0) return databases.filter((database) => database.files.length > 0);
  for (const file of files) {
    if (databases.find(({ dbid }) => dbid === file.dbid)?.files.some((one) => isNamedBy(one, file.fnr))) continue;
    throw new EtpError(recoveryMessages.notInArchive({ name, file: formatFileId(file), files: nameFiles(databases) }));
  }
  return databases.flatMap((database) => {
    const named = files.filter(({ dbid }) => dbid === database.dbid).map(({ fnr }) => fnr);
    const chosen = withCompanions(database.files, named);
    const whole = database.whole && chosen.length === database.files.length;
    return chosen.length === 0 ? [] : [{ ...database, files: chosen, whole }];
  });
}

export function restoreFiles(
  site: Site,
  archive: Archive,
  databases: SavedDatabase[],
  options: PutBackOptions,
): Promise<void> {
  const action = `RESTORE ${nameFiles(databases)}: from ${archive.name}, saved ${formatTime(archive.contents.savedMs)}`;
  return putBack(site, { action, databases, pages: () => archive.pages() }, options);
}

function nameFiles(databases: SavedDatabase[]): string {
  return filesOf(databases).map(formatFileId).join(', ') || 'no file';
}
