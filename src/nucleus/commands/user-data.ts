import { type Bytes, bytesToText, textToBytes } from '../../adabas/bytes.js';
import { type Reply, ResponseError } from '../../adabas/call.js';
import { SPACE } from '../../store/keys.js';
import { keyAfter, prefixRange } from '../../store/store.js';
import { LIMITS } from '../limits.js';
import type { UserData } from '../nucleus.js';
import { isBlank, type Request } from '../request.js';
import { commit, userDataOf } from './end.js';

const USER_ID_BYTES = 8;

/** The user ID in Additions 1. */
export function userIdOf({ call }: Request): string {
  return isBlank(call.additions1) ? '' : bytesToText((call.additions1 ?? '').replace(/[ \0]+$/, ''));
}

/** A record buffer that is too short gets the leading part, and response 2. */
export function userDataReply(request: Request, { sequence, data }: UserData): Reply {
  const record = data.slice(0, request.call.buffers?.[0]?.recordSize);
  return {
    response: record.length < data.length ? 2 : 0,
    commandId: request.binaryId(sequence),
    records: [record],
    decompressedLength: record.length,
  };
}

/** RE: the caller's own ET data, with option I another user's, and with A each user's in turn. */
export function readUserData(request: Request): Reply | Promise<Reply> {
  const { nucleus, session } = request;
  if (request.hasOption('A')) return readNextUser(request);
  if (request.hasOption('I')) return userDataReply(request, nucleus.userData(userIdOf(request)));
  return userDataReply(request, { sequence: session.sequence, data: session.etData });
}

async function readNextUser(request: Request): Promise<Reply> {
  const { nucleus, session } = request;
  const range = prefixRange(SPACE.etData);
  if (session.lastListedKey !== undefined) range.gte = keyAfter(session.lastListedKey);
  const key: Bytes | undefined = (await nucleus.store.read({ ...range, limit: 1 }))[0]?.[0];
  session.lastListedKey = key;
  if (key === undefined) return { response: 3 };
  const id = bytesToText(key.slice(SPACE.etData.length));
  return { ...userDataReply(request, nucleus.userData(id)), additions1: textToBytes(id).padEnd(USER_ID_BYTES) };
}

/** C1. Every commit is synced, so a checkpoint is reached once those that are queued have landed. */
export async function checkpoint(request: Request): Promise<Reply> {
  request.requireCommandId();
  await request.nucleus.queue.settled();
  return { response: 0, stamp: request.nucleus.durableStamp() };
}

/** C3: an exclusive user's checkpoint, with its restart data. */
export async function exclusiveCheckpoint(request: Request): Promise<Reply> {
  const { nucleus, user, session } = request;
  if (session.type !== 'exclusive') throw new ResponseError(22, { subcode: 11 });
  const stamp = await commit(request, user.transaction, userDataOf(request));
  nucleus.endTransaction(user);
  return { response: 0, stamp };
}

/** C5. Recovery ignores its data, and there is no protection log to keep it in, so it is only checked. */
export function noteUserData(request: Request): Reply {
  if (request.hasOption('R')) throw new ResponseError(34, { subcode: 2 });
  const record = request.call.buffers?.[0]?.record;
  if (!record) throw new ResponseError(34, { subcode: 9, buffer: 'R' });
  if (record.length > LIMITS.userDataBytes) throw new ResponseError(54, { buffer: 'R' });
  return { response: 0 };
}
