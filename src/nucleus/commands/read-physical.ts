import { type Reply, ResponseError } from '../../adabas/call.js';
import { MAX_ISN } from '../../adabas/file-id.js';
import { encodeNumber } from '../../store/keys.js';
import { WHOLE_FILE } from '../cursor.js';
import type { Request } from '../request.js';
import { readSequence, runningSequence } from './sequences.js';
import { fileToRead } from './sources.js';

/** L2 and L5. The order of storage is that of the ISNs. */
export function readPhysical(request: Request): Reply | Promise<Reply> {
  const { nucleus, user, call } = request;
  const file = fileToRead(request);
  const { isn = 0 } = call;
  let sequence = runningSequence(request, 'physical', isn !== 0);
  if (sequence === undefined) {
    if (isn > MAX_ISN || (isn !== 0 && nucleus.imageFor(user, file, isn) === undefined)) throw new ResponseError(23);
    sequence = { kind: 'physical', fnr: file.fnr, spans: WHOLE_FILE, reverse: false, position: encodeNumber(isn) };
  }
  return readSequence(request, file, sequence);
}
