import { masterList, replicateList } from '../../../screens/lists.js';
import type { FileId } from '../../adabas/file-id.js';
import {
  type DefinitionPage,
  listMasters,
  listReplicates,
  readMaster,
  requireMaster,
  requireReplicate,
} from '../../etp/administration.js';
import type { MasterDefinition, ReplicateDefinition, ReplicateState } from '../../etp/definitions.js';
import { fileKey } from '../../etp/documents.js';
import { readStates } from '../../etp/replicate-state.js';
import type { Site } from '../../etp/site.js';
import { matches, type Pattern } from '../model/patterns.js';
import { stateText } from '../reports/definitions.js';
import type { Page } from '../windows/selection-panel.js';
import type { FileList } from './choose.js';

export interface ReplicateItem {
  file: FileId;
  definition: ReplicateDefinition;
  master: MasterDefinition | undefined;
  state: ReplicateState;
}

export function masters(site: Site): FileList<MasterDefinition, typeof masterList.fields> {
  return {
    map: masterList,
    find: (file) => requireMaster(site, file),
    key: ({ file }) => fileKey(file),
    row: ({ file, logFnr, key }) => ({ ...file, logFnr, key: key?.field, format: key?.format }),
    open(form) {
      const filter = form.values();
      const passes = (master: MasterDefinition): boolean =>
        matches(filter.logFnr, master.logFnr) && matchesKey(filter, master);
      return (page) => scan((range) => listMasters(site, range), { ...filter, passes }, page);
    },
  };
}

export function replicates(site: Site): FileList<ReplicateItem, typeof replicateList.fields> {
  async function describe(definitions: ReplicateDefinition[]): Promise<ReplicateItem[]> {
    const states = await readStates(
      site,
      definitions.map(({ file }) => file),
    );
    return Promise.all(
      definitions.map(async (definition, index) => {
        const master = await readMaster(site, definition.master);
        return { file: definition.file, definition, master, state: states[index] ?? {} };
      }),
    );
  }
  return {
    map: replicateList,
    async find(file) {
      const definition = await requireReplicate(site, file);
      const [item] = await describe([definition]);
      return item ?? { file, definition, master: undefined, state: {} };
    },
    key: ({ file }) => fileKey(file),
    row: ({ file, definition, master, state }) => ({
      ...file,
      confirmationFnr: definition.confirmationFnr,
      masterDbid: definition.master.dbid,
      masterFnr: definition.master.fnr,
      key: master?.key?.field,
      format: master?.key?.format,
      state: stateText(state),
    }),
    open(form) {
      const filter = form.values();
      const passes = ({ definition, master, state }: ReplicateItem): boolean =>
        matches(filter.confirmationFnr, definition.confirmationFnr) &&
        matches(filter.masterDbid, definition.master.dbid) &&
        matches(filter.masterFnr, definition.master.fnr) &&
        matchesKey(filter, master) &&
        matches(filter.state, stateText(state));
      return (page) => scan(async (range) => describe(await listReplicates(site, range)), { ...filter, passes }, page);
    },
  };
}

function matchesKey(filter: Record<'key' | 'format', Pattern<string>>, master: MasterDefinition | undefined): boolean {
  return matches(filter.key, master?.key?.field ?? '') && matches(filter.format, master?.key?.format ?? '');
}

/** Reads on from the page's start until the page is full, or the files are past the last one that could match. */
async function scan<Item extends { file: FileId }>(
  read: (range: DefinitionPage) => Promise<Item[]>,
  { dbid, fnr, passes }: { dbid: Pattern<number>; fnr: Pattern<number>; passes(item: Item): boolean },
  { after, reverse, limit }: Page<Item>,
): Promise<Item[]> {
  const step = reverse ? -1 : 1;
  const [near, far] = reverse ? (['through', 'from'] as const) : (['from', 'through'] as const);
  const isPast = (value: number, end: number): boolean => (value - end) * step > 0;
  /** The next file that could match. It skips file numbers outside the range without reading them. */
  const following = (file: FileId): FileId => {
    if (isPast(file.fnr + step, fnr[far])) return { dbid: file.dbid + step, fnr: fnr[near] };
    return { dbid: file.dbid, fnr: isPast(fnr[near], file.fnr) ? fnr[near] : file.fnr + step };
  };
  const found: Item[] = [];
  let from = after ? following(after.file) : { dbid: dbid[near], fnr: fnr[near] };
  while (found.length < limit && !isPast(from.dbid, dbid[far])) {
    const chunk = await read({ from, reverse, limit });
    found.push(...chunk.filter((item) => matches(dbid, item.file.dbid) && matches(fnr, item.file.fnr) && passes(item)));
    const last = chunk[limit - 1];
    if (last === undefined) break;
    from = following(last.file);
  }
  return found.slice(0, limit);
}
