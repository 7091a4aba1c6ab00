import { isDeepStrictEqual } from 'node:util';
import { extensionOf, withNamesOf } from '../adabas/extension.js';
import type { Fdt } from '../adabas/fdt.js';
import { type FileId, formatFileId } from '../adabas/file-id.js';
import { validateFdt } from '../adabas/source/validate.js';
import { amend } from './documents.js';
import type { Site } from './site.js';

/** Gives a file the fields and descriptors that it lacks of a whole new definition, and names them. */
export async function alterFile(site: Site, file: FileId, given: Fdt): Promise<string> {
  const database = site.database(file.dbid);
  const old = await database.fdt(file.fnr);
  const fdt = withNamesOf(old, given);
  validateFdt(fdt);
  await database.alterFile(file.fnr, fdt);
  const { fields, descriptors } = extensionOf(old, fdt);
  const gains = [...fields.map((name) => `field ${name}`), ...descriptors.map((name) => `descriptor ${name}`)].join(
    ', ',
  );
  // Compared as they are stored, without members that are undefined.
  const isSame = isDeepStrictEqual(JSON.parse(JSON.stringify(old)), JSON.parse(JSON.stringify(fdt)));
  if (gains !== '' || !isSame) await amend(site, `ALTER FILE ${formatFileId(file)}: ${gains || 'long names'}`);
  return gains;
}
