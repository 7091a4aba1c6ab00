import { type Reply, ResponseError } from '../../adabas/call.js';
import { encodeFieldTable, type FieldTableLayout } from '../../adabas/control/field-table.js';
import { layoutOf } from '../../adabas/layout.js';
import type { Request } from '../request.js';

const LAYOUTS: FieldTableLayout[] = [' ', 'S', 'X', 'F'];

/** LF */
export function readFieldTable(request: Request): Reply {
  const file = request.file('read');
  const kind = LAYOUTS.find((letter) => letter === request.option(2));
  if (kind === undefined) throw new ResponseError(34, { subcode: 1 });
  const record = encodeFieldTable(layoutOf(file.fdt), kind, request.caller, file.definedMs);
  if (record.length > (request.call.buffers?.[0]?.recordSize ?? record.length))
    throw new ResponseError(53, { buffer: 'R' });
  return { response: 0, records: [record], decompressedLength: record.length };
}
