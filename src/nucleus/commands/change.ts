import { writeRecords } from '../../adabas/buffers/write.js';
import { textToBytes } from '../../adabas/bytes.js';
import { type Call, type Reply, ResponseError } from '../../adabas/call.js';
import { type SystemValues, withSystemFields } from '../../adabas/control/system-fields.js';
import { MAX_ISN } from '../../adabas/file-id.js';
import { decodeImage, emptyRecord, encodeImage, type Image } from '../../adabas/image.js';
import { layoutOf } from '../../adabas/layout.js';
import { callMessages } from '../../messages/calls.js';
import { EtpError } from '../../messages/message.js';
import { nucleusMessages } from '../../messages/nucleus.js';
import { formatsOf } from '../call-formats.js';
import type { DataFile } from '../catalog.js';
import { addChange } from '../changes.js';
import { refreshFile } from '../files.js';
import type { Request } from '../request.js';
import type { Change } from '../transaction.js';
import { commit } from './end.js';
import { isnOf } from './hold.js';

/** What the call's buffers make of a record. */
interface Written {
  after: Image;
  /** With the format buffers that counted, for the log. */
  call: Call;
  reply: Reply;
}

/** N1 */
export function storeRecord(request: Request): Reply | Promise<Reply> {
  const file = request.file('change');
  const { fnr } = file;
  // The top ISN is only certain inside the file: a load may have it just now.
  request.hold(fnr, 0);
  const { after, call, reply } = write(request, file, undefined);
  const isn = nextUnusedIsn(request, file);
  if (isn > MAX_ISN) throw new EtpError(nucleusMessages.isnOutOfRange({ isn, max: MAX_ISN }));
  request.hold(fnr, isn);
  reply.isn = isn;
  const result = apply(request, file, { fnr, isn, before: undefined, after, call }, reply);
  request.nucleus.assignedIsns.set(fnr, isn);
  return result;
}

/** The lowest ISN above the top that no open transaction has. */
export function nextUnusedIsn({ nucleus }: Request, { fnr }: DataFile): number {
  let isn = Math.max(nucleus.catalog.countsOf(fnr).topIsn, nucleus.assignedIsns.get(fnr) ?? 0) + 1;
  while (nucleus.holds.isHeld(fnr, isn)) isn++;
  return isn;
}

/** N2 */
export function storeRecordAt(request: Request): Reply | Promise<Reply> {
  const { nucleus, user } = request;
  const file = request.file('change');
  const { fnr } = file;
  const isn = isnOf(request);
  if (nucleus.imageFor(user, file, isn) !== undefined) {
    throw new EtpError(nucleusMessages.isnTaken({ isn, file: nucleus.catalog.nameOf(fnr) }));
  }
  request.hold(fnr, isn);
  const { after, call, reply } = write(request, file, undefined);
  reply.isn = isn;
  return apply(request, file, { fnr, isn, before: undefined, after, call }, reply);
}

/** A1 and A4. Option X replaces the whole record. */
export function updateRecord(request: Request): Reply | Promise<Reply> {
  const { nucleus, user, session } = request;
  const file = request.file('change');
  const { fnr } = file;
  const isn = isnOf(request);
  const before = existingImage(request, file, isn);
  const takesHold =
    request.call.command === 'A4' ||
    session.type === 'exclusive' ||
    request.hasOption('H') ||
    'LUR'.includes(request.option(1));
  if (!takesHold && nucleus.holds.modeOf(user, fnr, isn) === undefined) throw new ResponseError(144);
  request.hold(fnr, isn);
  const { after, call, reply } = write(request, file, before);
  return apply(request, file, { fnr, isn, before, after, call }, reply);
}

/** E1 and E4 */
export function deleteRecord(request: Request): Reply | Promise<Reply> {
  const { call } = request;
  const file = request.file('change');
  if (!call.isn) return refresh(request, file);
  const isn = isnOf(request);
  const before = existingImage(request, file, isn);
  request.hold(file.fnr, isn);
  return apply(request, file, { fnr: file.fnr, isn, before, after: undefined, call }, { response: 0 });
}

/** It stays true through a hold that is granted at once, since holds outlast the commit of their holder. */
export function existingImage({ nucleus, user }: Request, file: DataFile, isn: number): Image {
  const image = nucleus.imageFor(user, file, isn);
  if (image !== undefined) return image;
  throw new EtpError(nucleusMessages.noSuchRecord({ file: nucleus.catalog.nameOf(file.fnr), isn }));
}

function write(request: Request, file: DataFile, before: Image | undefined): Written {
  const { call, caller } = request;
  const layout = layoutOf(file.fdt);
  const { texts, formats } = formatsOf(request, file);
  if (formats.length === 0) throw new ResponseError(40, { subcode: 1, buffer: 'F', offset: 0 });
  const old = before === undefined ? undefined : decodeImage(layout, before);
  const pairs = formats.map((format, index) => ({ format, record: call.buffers?.[index]?.record ?? '' }));
  const lobOffset = request.option(2) === 'L' ? (call.isnLowerLimit ?? 0) : undefined;
  const start = old === undefined || request.hasOption('X') ? emptyRecord(layout) : old;
  const { slots: given, length } = writeRecords(pairs, start, lobOffset);
  const hasSystemFields = layout.fields.some((field) => field.definition.system !== undefined);
  const slots = hasSystemFields ? withSystemFields(layout, given, old, systemValues(request)) : given;
  for (const field of layout.fields) {
    if (field.nullable && slots[field.slot] === null && field.definition.options.includes('NN')) {
      throw new ResponseError(52, { field: field.name, reason: nucleusMessages.nullNotAllowed({ field: field.name }) });
    }
  }
  const after = encodeImage(layout, slots);
  const reply: Reply = { response: 0, compressedLength: after.length, decompressedLength: length };
  if (lobOffset !== undefined) reply.isnLowerLimit = lobOffset + length;
  if (request.session.settings === undefined && call.buffers?.[0]?.format) return { after, call, reply };
  const buffers = texts.map((format, index) => ({ format, record: pairs[index]?.record }));
  return { after, call: { ...call, buffers, architecture: caller }, reply };
}

function systemValues({ nucleus, user }: Request): SystemValues {
  const { node = '', user: name = '', job = '' } = user.origin;
  const eight = (text: string): string => [...text.padEnd(8)].slice(0, 8).join('');
  const connection = String(user.number).padStart(8, '0') + Math.floor(user.connectedMs / 1000).toString(16);
  return {
    timeMs: nucleus.clock(),
    SESSIONID: textToBytes(eight(node) + eight(name) + connection),
    OPUSER: textToBytes(user.session.id),
    SESSIONUSER: textToBytes(name),
    JOBNAME: textToBytes(job),
  };
}

function apply(request: Request, file: DataFile, change: Change, reply: Reply): Reply | Promise<Reply> {
  const { nucleus, user, session } = request;
  reply.logged = addChange(nucleus, user, file, change);
  if (session.type !== 'exclusive') return reply;
  return commit(request, user.transaction).then((stamp) => {
    nucleus.endTransaction(user);
    return { ...reply, stamp };
  });
}

/** Binary zeros do not do for the blanks: a caller that only left the ISN out must not empty the file. */
async function refresh({ nucleus, user, call }: Request, { fnr }: DataFile): Promise<Reply> {
  if (call.commandId !== '    ' && call.commandId !== '@@@@') {
    throw new ResponseError(114, { subcode: 1, reason: callMessages.refreshNotAsked() });
  }
  if (nucleus.holds.countOf(user) > 0) throw new ResponseError(114, { subcode: 2 });
  const isOpenElsewhere = [...nucleus.users].some((other) => other !== user && other.session.files.has(fnr));
  if (isOpenElsewhere || nucleus.holds.usersIn(fnr).length > 0) throw new ResponseError(114, { subcode: 3 });
  await refreshFile(nucleus, fnr);
  return { response: 0 };
}
