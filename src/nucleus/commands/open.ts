import { NATIVE, type Reply, ResponseError } from '../../adabas/call.js';
import { type OpenRequest, parseOpenBuffer, type Usage } from '../../adabas/control/open.js';
import { callMessages } from '../../messages/calls.js';
import { type Request, Wait } from '../request.js';
import type { User } from '../user.js';
import { close } from './end.js';
import { userDataReply, userIdOf } from './user-data.js';

/** From the weakest to the strongest. */
const USAGES: Usage[] = ['ACC', 'UPD', 'EXU', 'EXF'];
/** Clients choose their commands by these: version 7.0.0.0, on Unix or Windows. */
const VERSION = 0x0700_0000;
const PLATFORM = { big: 0x2002_0000, little: 0x2102_0000 } as const;

/** OP. One that is refused leaves the user's session as it was. */
export function open(request: Request): Reply | Promise<Reply> {
  const { nucleus, user, session, call } = request;
  const asked = parseOpenBuffer(call.buffers?.[0]?.record ?? '', call.architecture);
  if (session.type === 'transaction' && nucleus.holds.countOf(user) > 0) {
    throw new ResponseError(9, { subcode: 63, reason: callMessages.openInTransaction() });
  }
  const id = userIdOf(request);
  if (id === '' && request.hasOption('E')) throw new ResponseError(9, { subcode: 62 });
  const files = new Map<number, Usage>();
  for (const usage of USAGES) for (const fnr of asked.files[usage] ?? []) files.set(fnr, usage);
  checkAvailable(request, id, files);
  if (user.session.id !== '') {
    const closing = close(request);
    if (closing instanceof Promise) throw new Wait(closing.then(() => undefined));
  }
  nucleus.endSession(user);
  return begin(request, id, files, asked);
}

function checkAvailable({ nucleus, user }: Request, id: string, files: Map<number, Usage>): void {
  const refuse = (other: User, error: ResponseError): never => {
    // A user whose connection has closed is only waiting for its last commit.
    throw other.leaving === undefined ? error : new Wait(other.leaving);
  };
  const namesake = nucleus.userIds.get(id) ?? user;
  if (namesake !== user)
    refuse(namesake, new ResponseError(48, { subcode: 8, reason: callMessages.userIdInUse({ id }) }));
  for (const [fnr, usage] of files) {
    nucleus.catalog.readableFile(fnr);
    const holders = nucleus.holds.usersIn(fnr);
    for (const other of nucleus.users) {
      const theirs = other.session.files.get(fnr);
      if (other === user || !(conflict(usage, theirs) || (holders.includes(other) && conflict(usage, 'UPD')))) continue;
      const reason = callMessages.usageConflict({ file: nucleus.catalog.nameOf(fnr), usage });
      refuse(other, new ResponseError(48, { subcode: 1, reason }));
    }
  }
}

function conflict(ours: Usage, theirs: Usage | undefined): boolean {
  if (theirs === undefined) return false;
  const both = [ours, theirs];
  return both.includes('EXF') || (both.includes('EXU') && !both.includes('ACC'));
}

function begin(request: Request, id: string, files: Map<number, Usage>, asked: OpenRequest): Reply {
  const { nucleus, user, call } = request;
  const { session } = user;
  const { EXU, EXF, UPD } = asked.files;
  session.id = id;
  session.calls = 1;
  session.type = asked.accessOnly ? 'access' : (EXU ?? EXF) && !UPD ? 'exclusive' : 'transaction';
  session.restricted = request.hasOption('R');
  session.subtransactions = request.hasOption('S');
  if (Object.keys(asked.settings).length > 0) session.settings = asked.settings;
  if (call.isnLowerLimit) session.limits.inactivityMs = call.isnLowerLimit * 1000;
  if (call.isnQuantity) session.limits.transactionMs = call.isnQuantity * 1000;
  for (const [fnr, usage] of files) {
    session.files.set(fnr, usage);
    if (usage === 'EXU' || usage === 'EXF') nucleus.exclusiveUsers.set(fnr, user);
  }
  const stored = id === '' ? { sequence: 0, data: '' } : nucleus.userData(id);
  if (id !== '') nucleus.userIds.set(id, user);
  session.sequence = stored.sequence;
  session.etData = stored.data;
  return {
    response: 0,
    commandId: request.binaryId(stored.sequence),
    isnLowerLimit: PLATFORM[(call.architecture ?? NATIVE).byteOrder],
    isnQuantity: VERSION,
    ...(request.hasOption('E') && userDataReply(request, stored)),
  };
}
