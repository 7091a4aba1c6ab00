import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Ddm, listDdms } from '../adabas/source/ddm-list.js';
import { foreseenCause } from '../etp/transient.js';
import { mappingMessages } from '../messages/mapping.js';
import { EtpError, type Message } from '../messages/message.js';
import { readText, systemReason } from '../text/input.js';
import { sameName } from './model.js';

export interface FoundDdm extends Ddm {
  /** Its file's name in the folder. */
  file: string;
}

export interface DdmFolder {
  /** What messages call it. */
  name: string;
  ddms: FoundDdm[];
  /** One for each file that could not be read. It does not hide the others. */
  warnings: Message[];
}

export async function scanDdmFolder(
  { path, name: shown }: { path: string; name: string },
  extensions: string[],
  encoding?: string,
): Promise<DdmFolder> {
  const entries = await readdir(path, { withFileTypes: true }).catch((error: Error) => {
    throw new EtpError(mappingMessages.noDdmFolder({ path: shown, reason: systemReason(error) }), { cause: error });
  });
  const names = entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name);
  const folder: DdmFolder = { name: shown, ddms: [], warnings: [] };
  for (const file of names.filter((name) => extensions.some((end) => name.toLowerCase().endsWith(end))).sort()) {
    try {
      const ddms = listDdms(await readText(join(path, file), { encoding, name: join(shown, file) })) ?? [];
      if (ddms.length === 0) folder.warnings.push(mappingMessages.fileWithoutDdm({ file }));
      // SYSTRANS may hold a DDM twice, as source and as catalogued object. Only the source has rows.
      const isObject = (ddm: Ddm): boolean =>
        ddms.some((other) => other !== ddm && other.name === ddm.name) && ddm.rows().length === 0;
      for (const ddm of ddms.filter((one) => !isObject(one))) {
        folder.ddms.push({ ...ddm, file, name: ddm.name || file.replace(/\.[^.]*$/, '') });
      }
    } catch (error) {
      folder.warnings.push({ ...foreseenCause(error), severity: 'warning' });
    }
  }
  return folder;
}

/** By its name, or as `FILE:NAME` where several files have it. */
export function findDdm({ name: path, ddms }: DdmFolder, name: string): FoundDdm {
  const found = ddms.filter((ddm) => sameName(ddm.name, name) || sameName(`${ddm.file}:${ddm.name}`, name));
  const [first] = found;
  if (first === undefined) throw new EtpError(mappingMessages.ddmNotInFolder({ name, path }));
  if (found.every(({ file }) => file === first.file)) return first;
  throw new EtpError(
    mappingMessages.ddmTwice({ name, list: found.map((ddm) => `${ddm.file}:${ddm.name}`).join(', ') }),
  );
}
