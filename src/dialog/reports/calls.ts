import { type Bytes, bytesToText, toHex } from '../../adabas/bytes.js';
import { formatFileId } from '../../adabas/file-id.js';
import type { ShownCall } from '../../etp/definitions.js';
import { pieces } from '../model/wrap.js';
import { labelled } from './layout.js';

export interface BufferChoice {
  controlBlock: boolean;
  formatBuffer: boolean;
  recordBuffer: boolean;
}

const DUMP_BYTES = 16;
const FORMAT_WIDTH = 72;

/** One line on the call, and under it the buffers that were asked for. */
export function callLines(call: ShownCall, choice: BufferChoice): string[] {
  const { command, file, isn, format, record } = call;
  const lines = [`  ${command}${file.fnr === 0 ? '' : `  file ${formatFileId(file)}  ISN ${isn}`}`];
  const section = (heading: string, content: string[]): void => {
    lines.push(`    ${heading}${content.length === 0 ? ': empty' : ''}`);
    for (const line of content) lines.push(`      ${line}`);
  };
  if (choice.controlBlock) section('Control block', controlBlock(call));
  if (choice.formatBuffer) section('Format buffer', pieces(bytesToText(format), FORMAT_WIDTH));
  if (choice.recordBuffer) section('Record buffer', dump(record));
  return lines;
}

function controlBlock({ command, commandId, options, file, isn, response, format, record }: ShownCall): string[] {
  return labelled({
    'Command code': command,
    'Command ID': commandId === '' ? '' : `${asText(commandId)} (${toHex(commandId)})`,
    'DBID, FNR': `${file.dbid}, ${file.fnr}`,
    'Response code': response,
    ISN: isn,
    'FB, RB length': `${format.length}, ${record.length}`,
    'Command options': options,
  });
}

function dump(bytes: Bytes): string[] {
  return pieces(bytes, DUMP_BYTES).map((piece, index) => {
    const offset = (index * DUMP_BYTES).toString(16).toUpperCase().padStart(4, '0');
    return `${offset}  ${pieces(toHex(piece), 8).join(' ').padEnd(35)}  *${asText(piece)}*`;
  });
}

function asText(bytes: Bytes): string {
  return bytes.replace(/[^ -~]/g, '.');
}
