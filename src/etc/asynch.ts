import { formatFileId } from '../adabas/file-id.js';
import type { Stamp } from '../adabas/stamp.js';
import type { Site } from '../etp/site.js';
import { withSnapshot } from '../etp/snapshots.js';

interface EndedTransaction {
  dbid: number;
  masterFnrs: number[];
  stamp: Stamp;
  user: string;
}

/** ASYNCH: runs the program as an ET-time program, if one of the masters asks for a task after each ET. */
export async function startAsynch(site: Site, program: string, transaction: EndedTransaction): Promise<void> {
  const { dbid, masterFnrs, stamp, user } = transaction;
  const masters = await withSnapshot(site, dbid, (snapshot) =>
    Promise.all(masterFnrs.map((fnr) => snapshot.master(fnr))),
  );
  const asking = masters.flatMap((master) => master?.settings ?? []).find(({ startProgram }) => startProgram);
  if (asking === undefined) return;
  const nameOf = (fnr: number): string => formatFileId({ dbid, fnr });
  await site.programs.startAfterEt(program, {
    administration: formatFileId(site.admin),
    masters: masterFnrs.map(nameOf),
    logs: [...new Set(masters.flatMap((master) => (master === undefined ? [] : nameOf(master.logFnr))))],
    stamp,
    user,
    terminalId: asking.program?.terminalId ?? '',
  });
}
