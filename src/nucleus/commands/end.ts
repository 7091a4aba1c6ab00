import type { Bytes } from '../../adabas/bytes.js';
import { type Reply, ResponseError } from '../../adabas/call.js';
import type { Stamp } from '../../adabas/stamp.js';
import type { HoldMode } from '../holds.js';
import { LIMITS } from '../limits.js';
import type { Request } from '../request.js';
import type { Transaction } from '../transaction.js';

const MAX_SEQUENCE = 0xffff_ffff;

interface HoldPlan {
  keep?: (fnr: number, isn: number) => HoldMode | undefined;
  /** Response 2 where the list names a record that is not held. */
  reply: Reply;
}

/** ET */
export function endTransaction(request: Request): Reply | Promise<Reply> {
  const { nucleus, user, session } = request;
  if (session.type === 'access') throw new ResponseError(22, { subcode: 2 });
  if (request.hasOption('S')) return setSavepoint(request);
  const etData = userDataOf(request);
  const { keep, reply } = planHolds(request);
  const end = (stamp: Stamp): Reply => {
    nucleus.endTransaction(user, keep);
    session.type = 'transaction';
    reply.commandId = request.binaryId(session.sequence);
    reply.stamp = stamp;
    return reply;
  };
  if (user.transaction.changes.length === 0 && etData === undefined) return end(nucleus.durableStamp());
  return commit(request, user.transaction, etData).then(end);
}

/** BT */
export function backOutTransaction(request: Request): Reply | Promise<Reply> {
  const { nucleus, user, session, call } = request;
  if (session.type !== 'transaction') throw new ResponseError(22, { subcode: session.type === 'access' ? 2 : 21 });
  if (request.hasOption('S')) return returnToSavepoint(request);
  const { keep, reply } = planHolds(request);
  const end = (stamp?: Stamp): Reply => {
    nucleus.endTransaction(user, keep);
    return { ...reply, commandId: request.binaryId(session.sequence), ...(stamp && { stamp }) };
  };
  if (request.option(2) !== 'F') return end();
  const { fnr } = request.file('read');
  const spared = user.transaction.filter((change) => change.fnr === call.fnr);
  return spared.files.has(fnr) ? commit(request, spared).then(end) : end();
}

/** CL, which commits. The session is over afterwards, but not the connection. */
export function close(request: Request): Reply | Promise<Reply> {
  const { nucleus, user, session } = request;
  const etData = userDataOf(request);
  const end = (stamp: Stamp): Reply => {
    nucleus.endSession(user);
    const commandId = request.binaryId(session.sequence);
    return { response: 0, commandId, isn: 0, isnLowerLimit: session.calls, isnQuantity: 0, stamp };
  };
  if (user.transaction.changes.length > 0 || etData !== undefined)
    return commit(request, user.transaction, etData).then(end);
  if (session.id === '' || session.sequence === 0) return end(nucleus.durableStamp());
  return nucleus.queue
    .commit((writer) => nucleus.writeUserData(writer, session.id, { sequence: 0, data: session.etData }))
    .then(() => end(nucleus.durableStamp()));
}

/** The record buffer, under option E. */
export function userDataOf(request: Request): Bytes | undefined {
  if (!request.hasOption('E')) return undefined;
  const data = request.call.buffers?.[0]?.record ?? '';
  if (data.length > LIMITS.userDataBytes) throw new ResponseError(54, { buffer: 'R' });
  return data;
}

/** Commits changes with the user's next sequence number and its ET data. The holds stay until the caller ends them. */
export async function commit(request: Request, transaction: Transaction, etData?: Bytes): Promise<Stamp> {
  const { nucleus, user, session, call } = request;
  const sequence = (session.sequence % MAX_SEQUENCE) + 1;
  const data = etData ?? session.etData;
  const closes = call.command === 'CL';
  const receipt = call.command === 'ET' || closes ? user.receipt : undefined;
  const stamp = await nucleus.commit(transaction, { user: session.id, etData }, (writer, stamp) => {
    if (session.id !== '') nucleus.writeUserData(writer, session.id, { sequence: closes ? 0 : sequence, data });
    if (receipt !== undefined) nucleus.receipts.write(writer, receipt, { number: user.endings, stamp });
  });
  session.sequence = sequence;
  session.etData = data;
  return stamp;
}

/** Option M releases only the listed records, P keeps only those, and H turns what would go into shared holds. */
function planHolds(request: Request): HoldPlan {
  const { nucleus, user, call } = request;
  const option = request.option(1);
  const released = request.hasOption('H') || request.option(3) === 'H' ? 'shared' : undefined;
  // Without an ISN buffer the option is one that an earlier read has left in the control block.
  if (!'MP'.includes(option) || !call.isns?.length)
    return { keep: released && (() => released), reply: { response: 0 } };
  const [count = 0, ...numbers] = call.isns;
  if (numbers.length < count * 2) throw new ResponseError(53, { subcode: 2, buffer: 'I' });
  const listed = new Set<string>();
  let reply: Reply = { response: 0 };
  for (let at = 0; at < count * 2; at += 2) {
    const [fnr = 0, isn = 0] = numbers.slice(at, at + 2);
    if (isn === 0 || nucleus.holds.modeOf(user, fnr, isn) === undefined) reply = { response: 2, subcode: 4 };
    else listed.add(`${fnr}/${isn}`);
  }
  return { keep: (fnr, isn) => (listed.has(`${fnr}/${isn}`) === (option === 'P') ? 'exclusive' : released), reply };
}

function savepointsOf({ session, user }: Request): number[] {
  if (!session.subtransactions) throw new ResponseError(22, { subcode: 19 });
  return user.transaction.savepoints;
}

function setSavepoint(request: Request): Reply {
  const savepoints = savepointsOf(request);
  const changes = request.user.transaction.changes.length;
  if (changes !== (savepoints.at(-1) ?? 0)) {
    if (savepoints.length >= LIMITS.savepoints) throw new ResponseError(46);
    savepoints.push(changes);
  }
  return { response: 0, commandId: request.binaryId(savepoints.length) };
}

/** Savepoint 0 is the start of the transaction. */
function returnToSavepoint(request: Request): Reply {
  const { nucleus, user, call } = request;
  const savepoints = savepointsOf(request);
  // A number may look like blanks, so the field is compared as it came.
  const id = savepoints.findIndex((_, index) => request.binaryId(index + 1) === call.commandId) + 1;
  if (id === 0 && request.commandId !== undefined) throw new ResponseError(21, { subcode: 1 });
  const part = user.transaction.filter((_, index) => index < (savepoints[id - 1] ?? 0));
  part.savepoints.push(...savepoints.slice(0, id));
  nucleus.replaceTransaction(user, part);
  return { response: 0, commandId: request.binaryId(id) };
}
