import type { Bytes } from '../../adabas/bytes.js';
import { type Reply, ResponseError } from '../../adabas/call.js';
import { MAX_ISN } from '../../adabas/file-id.js';
import { formatsOf } from '../call-formats.js';
import type { DataFile } from '../catalog.js';
import { type IsnList, isSpent } from '../command-ids.js';
import { lowerBound } from '../ranges.js';
import { isBlank, type Request } from '../request.js';
import { above, difference, intersection, toSet, union } from '../search/isn-sets.js';
import { sortDescriptors, sortIsns } from '../search/sort.js';
import { View } from '../search/view.js';
import { existingImage } from './change.js';
import { holdForRead } from './hold.js';
import { readOne } from './read-isn.js';
import { isHolding } from './sources.js';

const OPERATIONS = new Map(Object.entries({ D: intersection, O: union, N: difference }));

/** S8 */
export function combineLists(request: Request): Reply {
  const { session, call } = request;
  const file = request.file('read');
  const ids = [0, 4].map((at) => (call.additions1 ?? '').slice(at, at + 4).padEnd(4));
  const followUp = continueList(request, file, ids);
  if (followUp !== undefined) return followUp;
  const operation = OPERATIONS.get(request.option(2));
  if (operation === undefined) throw new ResponseError(34, { subcode: 1 });
  const [first, second] = ids.map((id) => {
    const list = inputList(request, file, id, 6);
    if (!list.ascending) throw new ResponseError(21, { subcode: 8 });
    return storedIsns(list);
  }) as [Uint32Array, Uint32Array];
  const reply = presentList(request, file, above(operation(first, second), call.isnLowerLimit ?? 0), true);
  for (const id of ids) {
    if (id !== request.commandId && !session.commandIds.lists.get(id)?.saved) session.commandIds.lists.delete(id);
  }
  return reply;
}

/** S9 sorts the list that Additions 4 names, or else the ISN buffer. */
export async function sortList(request: Request): Promise<Reply> {
  const { nucleus, user, call } = request;
  const file = request.file('read');
  const id = isBlank(call.additions4?.slice(0, 4)) ? undefined : call.additions4?.slice(0, 4).padEnd(4);
  const followUp = continueList(request, file, id === undefined ? [] : [id]);
  if (followUp !== undefined) return followUp;
  const order = { descriptors: sortDescriptors(file, call.additions1), descending: request.hasOption('D') };
  const given = id === undefined ? bufferIsns(request) : storedIsns(inputList(request, file, id, 1));
  const isns = above(toSet(given), call.isnLowerLimit ?? 0);
  const sorted = await View.use(nucleus, user, (view) => sortIsns(view, file, isns, order));
  if (id === undefined && sorted.length < isns.length) throw new ResponseError(24, { buffer: 'I' });
  return presentList(request, file, sorted, order.descriptors.length === 0 && !order.descending);
}

function bufferIsns({ call }: Request): Uint32Array {
  const { isns = [], isnQuantity = 0 } = call;
  if (isnQuantity < 1 || isnQuantity > isns.length) throw new ResponseError(26, { buffer: 'I' });
  const given = isns.slice(0, isnQuantity);
  const bad = given.findIndex((isn) => isn < 1 || isn > MAX_ISN);
  if (bad >= 0) throw new ResponseError(24, { buffer: 'I', offset: bad * 4 });
  return Uint32Array.from(given);
}

function inputList({ session }: Request, file: DataFile, id: Bytes, subcode: number): IsnList {
  const list = session.commandIds.storedList(id);
  if (list === undefined) throw new ResponseError(21, { subcode });
  if (list.fnr !== file.fnr) throw new ResponseError(21, { subcode: 7 });
  return list;
}

export function storedIsns(list: IsnList): Uint32Array {
  return list.saved ? list.isns : list.isns.subarray(list.next);
}

/**
 * What every Sx command begins with: option I releases the command ID, and one that names a stored list asks for the
 * next group of its ISNs. Undefined where the command is to make a new list, which may replace one of its `inputs`.
 */
export function continueList(request: Request, file: DataFile, inputs: Bytes[] = []): Reply | undefined {
  const { session, call, commandId } = request;
  if (request.hasOption('H')) request.requireCommandId();
  if (commandId === undefined) return undefined;
  const limit = call.isnLowerLimit ?? 0;
  if (inputs.includes(commandId) && limit === 0) return undefined;
  if (request.hasOption('I')) session.commandIds.release(commandId);
  const list = session.commandIds.storedList(commandId);
  if (list === undefined) return undefined;
  if (list.fnr !== file.fnr) throw new ResponseError(21, { subcode: 7 });
  const { reply, next } = groupOf(request, file, list.isns, startOf(list, limit));
  list.next = next;
  if (isSpent(list)) session.commandIds.formats.delete(commandId);
  return { ...reply, isnQuantity: list.saved && limit === 0 ? list.isns.length : (reply.isns?.length ?? 0) };
}

function startOf({ isns, saved, ascending, next }: IsnList, limit: number): number {
  if (!saved) return ascending ? Math.max(next, lowerBound(isns, limit + 1)) : next;
  if (limit === 0) return 0;
  const start = ascending ? lowerBound(isns, limit + 1) : isns.indexOf(limit) + 1;
  if (ascending ? limit > (isns.at(-1) ?? 0) : start === 0) throw new ResponseError(25);
  return start;
}

/** Gives out the first group of a new list, and stores the list under the command ID. */
export function presentList(request: Request, file: DataFile, isns: Uint32Array, ascending: boolean): Reply {
  const { session, commandId } = request;
  const { reply, next } = groupOf(request, file, isns, 0);
  if (commandId !== undefined) {
    session.commandIds.addList(commandId, { fnr: file.fnr, isns, ascending, saved: request.hasOption('H'), next });
  }
  return { ...reply, isnQuantity: isns.length };
}

/** Whether a search is to read its first record. */
export function readsFirst(request: Request, file: DataFile): boolean {
  const { command, buffers = [] } = request.call;
  if (command === 'S8' || command === 'S9' || !buffers.some((pair) => pair.format && pair.recordSize !== 0))
    return false;
  return formatsOf(request, file).formats.some((format) => !format.empty);
}

function groupOf(request: Request, file: DataFile, list: Uint32Array, start: number): { reply: Reply; next: number } {
  const isns = Array.from(list.subarray(start, start + (request.call.isnRoom ?? 0)));
  const isn = list[start];
  const reads = readsFirst(request, file);
  if (isn !== undefined && reads) {
    const reply = readOne(request, file, isn, existingImage(request, file, isn));
    return { reply: { ...reply, isns }, next: start + Math.max(1, isns.length) };
  }
  if (isn !== undefined && isHolding(request)) holdForRead(request, file.fnr, isn, { wait: true });
  return { reply: { response: 0, isn: isn ?? 0, isns }, next: start + isns.length };
}
