import { textToBytes } from '../../adabas/bytes.js';
import { type Reply, ResponseError } from '../../adabas/call.js';
import { encodeFieldTable, type FieldTableLayout } from '../../adabas/control/field-table.js';
import { layoutOf } from '../../adabas/layout.js';
import type { Request } from '../request.js';

const LAYOUTS: FieldTableLayout[] = [' ', 'S', 'X', 'F'];

/** LF */
export function readFieldTable(request: Request): Reply {
  const file = request.file('read');
  const kind = LAYOUTS.find((letter) => letter === request.option(2));
  if (kind === undefined && request.option(2) !== 'J') throw new ResponseError(34, { subcode: 1 });
  // J is our own: the other layouts have no place for a DDM's long names, decimals and dates.
  const record =
    kind === undefined
      ? textToBytes(JSON.stringify(file.fdt))
      : encodeFieldTable(layoutOf(file.fdt), kind, request.caller, file.definedMs);
  if (record.length > (request.call.buffers?.[0]?.recordSize ?? record.length))
    throw new ResponseError(53, { buffer: 'R' });
  return { response: 0, records: [record], decompressedLength: record.length };
}
