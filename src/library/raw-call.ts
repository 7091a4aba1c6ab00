import { type Bytes, fromBuffer, toBuffer } from '../adabas/bytes.js';
import { type Call, NATIVE, type Reply } from '../adabas/call.js';
import { ACB_BYTES, type AcbMessage, decodeAcbCall, encodeAcbReply } from '../adabas/control/acb.js';
import { ACBX_BYTES } from '../adabas/control/acbx.js';
import { badArgument } from './arguments.js';
import { readExtendedCall } from './extended-call.js';

const BUFFERS = ['format', 'record', 'search', 'value', 'isn'] as const;
const LENGTHS_AT = 24;

/** A program's control block and buffers, as they were when it called. */
export interface RawCall {
  dbid: number;
  call: Call;
  /** Set where the buffers do not fit their description. */
  fault: Reply | undefined;
  /** Fills the program's control block and buffers. */
  answer(reply: Reply, durationMs: number): void;
}

export function readRawCall(block: unknown, buffers: unknown[]): RawCall {
  if (block instanceof Uint8Array && block.length === ACBX_BYTES) return readExtendedCall(block, buffers);
  if (!(block instanceof Uint8Array) || block.length !== ACB_BYTES) {
    throw badArgument('The control block', `a Buffer of ${ACB_BYTES} or ${ACBX_BYTES} bytes`, block);
  }
  const lengths = Buffer.from(block);
  const message: AcbMessage = { block: fromBuffer(lengths) };
  const given: Partial<Record<(typeof BUFFERS)[number], Uint8Array>> = {};
  let fault: Reply | undefined;
  for (const [index, name] of BUFFERS.entries()) {
    const buffer = buffers[index];
    if (buffer !== undefined && !(buffer instanceof Uint8Array))
      throw badArgument(`The ${name} buffer`, 'a Buffer', buffer);
    // Programs leave old lengths in the block for the buffers that a command does not use.
    if (buffer === undefined) lengths.writeUInt16LE(0, LENGTHS_AT + 2 * index);
    else {
      const length = lengths.readUInt16LE(LENGTHS_AT + 2 * index);
      if (buffer.length < length) fault ??= { response: 146, subcode: index + 1 };
      message[name] = fromBuffer(Buffer.from(buffer.subarray(0, length)));
      given[name] = buffer.subarray(0, length);
    }
  }
  return {
    ...decodeAcbCall({ ...message, block: fromBuffer(lengths) }, NATIVE),
    fault,
    answer(reply, durationMs) {
      const after = encodeAcbReply(message, reply, NATIVE, durationMs * 1000);
      fill(block, after.block);
      fill(given.record, after.record);
      fill(given.isn, after.isn);
    },
  };
}

function fill(buffer: Uint8Array | undefined, bytes: Bytes = ''): void {
  buffer?.set(toBuffer(bytes.slice(0, buffer.length)));
}
