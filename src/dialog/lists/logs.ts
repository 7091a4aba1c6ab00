import { databaseList, logList } from '../../../screens/lists.js';
import { type LogDefinition, listLogs, listReplicates, requireLog } from '../../etp/administration.js';
import { fileKey } from '../../etp/documents.js';
import type { Site } from '../../etp/site.js';
import { matches } from '../model/patterns.js';
import { type List, pagesOf } from '../windows/selection-panel.js';
import type { FileList } from './choose.js';

interface ReplicateDatabase {
  dbid: number;
  replicates: number;
}

/** Logs and databases have no definitions of their own, so these two lists are made once from all the others. */
export function logs(site: Site): FileList<LogDefinition, typeof logList.fields> {
  let all: Promise<LogDefinition[]> | undefined;
  const key = ({ file }: LogDefinition): string => fileKey(file);
  return {
    map: logList,
    find: (file) => requireLog(site, file),
    key,
    row: ({ file, masters }) => ({ ...file, masters: masters.length }),
    open(form) {
      const { dbid, fnr } = form.values();
      return async (page) => {
        all ??= listLogs(site);
        const items = (await all).filter(({ file }) => matches(dbid, file.dbid) && matches(fnr, file.fnr));
        return pagesOf(items, key)(page);
      };
    },
  };
}

export async function replicateDatabases(site: Site): Promise<List<ReplicateDatabase, typeof databaseList.fields>> {
  const counts = new Map<number, number>();
  for (const { file } of await listReplicates(site)) counts.set(file.dbid, (counts.get(file.dbid) ?? 0) + 1);
  const all = [...counts].map(([dbid, replicates]) => ({ dbid, replicates }));
  const key = ({ dbid }: ReplicateDatabase): string => fileKey({ dbid, fnr: 0 });
  return {
    map: databaseList,
    key,
    row: (database) => database,
    open(form) {
      const pattern = form.value('dbid');
      return pagesOf(
        all.filter(({ dbid }) => matches(pattern, dbid)),
        key,
      );
    },
  };
}
