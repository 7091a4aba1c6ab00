import { compileFormat } from '../../adabas/buffers/format.js';
import { patchToBuffers } from '../../adabas/buffers/patch.js';
import { readRecord } from '../../adabas/buffers/read.js';
import type { Bytes } from '../../adabas/bytes.js';
import { ResponseError } from '../../adabas/call.js';
import type { Fdt } from '../../adabas/fdt.js';
import type { FileId } from '../../adabas/file-id.js';
import { decodeImage } from '../../adabas/image.js';
import { layoutOf } from '../../adabas/layout.js';
import type { ShownCall } from '../definitions.js';
import { callOf, type LogEntry, type LoggedCall, type LoggedChange } from './entry.js';

/** A logged change as a call. `fdt` is the master's. */
export function showChange(entry: LogEntry, change: LoggedChange, file: FileId, fdt: Fdt): ShownCall {
  const call = callOf(entry, change);
  const { command, commandId, options } = call;
  const buffers = change.action === 'delete' ? { format: '', record: '' } : buffersOf(call, change, fdt);
  return { command, commandId, options, file, isn: change.isn, response: 0, ...buffers };
}

/** The ET that ended a logged transaction. */
export function showEt({ etData }: LogEntry, log: FileId): ShownCall {
  const options = etData === undefined ? '' : ' E';
  return {
    command: 'ET',
    commandId: '',
    options,
    file: { ...log, fnr: 0 },
    isn: 0,
    response: 0,
    format: '',
    record: etData ?? '',
  };
}

/** The record buffer is read back from the image. A load has no format buffer, and shows the whole record. */
function buffersOf(
  { formats, architecture }: LoggedCall,
  change: LoggedChange,
  fdt: Fdt,
): { format: Bytes; record: Bytes } {
  const layout = layoutOf(fdt);
  const slots = decodeImage(layout, change.image);
  try {
    const records = formats.map((format) => readRecord(compileFormat(layout, format, architecture), slots));
    if (formats.some((format) => format !== '')) return { format: formats.join(''), record: records.join('') };
  } catch (error) {
    // Some format buffers can only be written with.
    if (!(error instanceof ResponseError)) throw error;
  }
  const filled = slots.map((slot) => (slot === null || slot.length === 0 ? undefined : slot));
  return patchToBuffers(layout, filled);
}
