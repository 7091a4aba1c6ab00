import { type Reply, ResponseError } from '../../adabas/call.js';
import { layoutOf } from '../../adabas/layout.js';
import { parseSearch } from '../../adabas/search/parse.js';
import type { Query, Search } from '../../adabas/search/tree.js';
import { callMessages } from '../../messages/calls.js';
import { decodeNumber, indexPrefix } from '../../store/keys.js';
import type { DataFile } from '../catalog.js';
import { isUnique } from '../descriptors.js';
import { type Request, Wait } from '../request.js';
import { findAll, type SearchedFile } from '../search/find.js';
import { above, type IsnSet, toSet } from '../search/isn-sets.js';
import { recordTest } from '../search/record-test.js';
import { type SortOrder, sortDescriptors, sortIsns } from '../search/sort.js';
import { valueKey } from '../search/spans.js';
import { View } from '../search/view.js';
import { continueList, presentList, readsFirst, storedIsns } from './isn-lists.js';
import { checkSameFile, fileToRead, isHolding, searchBuffersOf } from './sources.js';

/** S1, S2 and S4 */
export function search(request: Request): Reply | Promise<Reply> {
  const { call } = request;
  const file = fileToRead(request);
  const followUp = continueList(request, file);
  if (followUp !== undefined) return followUp;
  const order: SortOrder =
    call.command === 'S2'
      ? { descriptors: sortDescriptors(file, call.additions1), descending: request.hasOption('D') }
      : { descriptors: [], descending: false };
  // All files are looked up now, in the same moment as the view is taken.
  const files = new Map<number, SearchedFile>();
  const fileOf = (fnr: number): SearchedFile => {
    const searched = files.get(fnr) ?? searchedFile(request, request.file('read', fnr));
    files.set(fnr, searched);
    return searched;
  };
  const query = parseSearch(file.fnr, (fnr) => layoutOf(fileOf(fnr).file.fdt), searchBuffersOf(request));
  for (const { fnr, search } of query.files) {
    if (fnr !== file.fnr && query.couplings.length === 0) {
      throw new ResponseError(61, {
        buffer: 'S',
        reason: callMessages.notCoupled({ file: request.nucleus.catalog.nameOf(fnr) }),
      });
    }
    checkLists(search, fileOf(fnr));
  }
  const ascending = order.descriptors.length === 0 && !order.descending;
  const unique = findUnique(request, file, query);
  if (unique !== undefined) return presentList(request, file, above(unique, call.isnLowerLimit ?? 0), ascending);
  return findInView(request, query, fileOf, order).then((present) => presentList(request, file, present(), ascending));
}

function searchedFile({ session }: Request, file: DataFile): SearchedFile {
  return {
    file,
    listOf({ commandId, offset }) {
      const list = session.commandIds.storedList(commandId);
      if (list === undefined || list.fnr !== file.fnr) throw new ResponseError(63, { buffer: 'S', offset });
      return list.ascending ? storedIsns(list) : toSet(storedIsns(list));
    },
  };
}

/** A fault must not depend on which operands the search comes to need. */
function checkLists(search: Search, file: SearchedFile): void {
  if (search.kind === 'list') file.listOf(search);
  else if ('operands' in search) for (const operand of search.operands) checkLists(operand, file);
}

/** One value of a unique descriptor takes one synchronous read. Undefined for any other search. */
function findUnique({ nucleus, user }: Request, file: DataFile, query: Query): IsnSet | undefined {
  const search = query.files[0]?.search;
  if (query.couplings.length > 0 || search?.kind !== 'values') return undefined;
  const { element, range, except } = search;
  const { low, high } = range;
  if (!isUnique(element) || element.periodic || except.length > 0) return undefined;
  if (!low?.inclusive || !high?.inclusive || low.value !== high.value) return undefined;
  // A commit that is landing could come between the entry and its record.
  if (Number.isNaN(nucleus.queue.version())) return undefined;
  const key = indexPrefix(file.area) + valueKey(element, low.value);
  let owner = user.transaction.uniqueOwners.get(key);
  if (owner === undefined) {
    const stored = nucleus.store.get(key);
    owner = stored === undefined ? null : decodeNumber(stored);
  }
  return owner === null ? new Uint32Array() : Uint32Array.of(owner);
}

/** Gives the result through a function, which is to be called in the same moment as its first record is used. */
function findInView(
  request: Request,
  query: Query,
  fileOf: (fnr: number) => SearchedFile,
  order: SortOrder,
): Promise<() => Uint32Array> {
  const { nucleus, user, call } = request;
  const { file, listOf } = fileOf(call.fnr ?? 0);
  const usesFirst = readsFirst(request, file) || isHolding(request);
  return View.use(nucleus, user, async (view) => {
    const found = above(await findAll(view, query, file.fnr, fileOf), call.isnLowerLimit ?? 0);
    const isns = await sortIsns(view, file, found, order);
    const [first] = isns;
    if (first === undefined || !usesFirst) return () => isns;
    const seen = view.image(file, first);
    return () => {
      checkSameFile(request, file);
      const image = nucleus.imageFor(user, file, first);
      if (image === seen) return isns;
      const own = query.files.find(({ fnr }) => fnr === file.fnr)?.search ?? { kind: 'and', operands: [] };
      if (image !== undefined && recordTest(layoutOf(file.fdt), own, listOf)(first, image)) return isns;
      // Another user has changed it since the view was taken, so that it is no longer what was asked for.
      throw new Wait(Promise.resolve());
    };
  });
}
