import { fromBuffer, toBuffer } from '../adabas/bytes.js';
import { NATIVE, ResponseError } from '../adabas/call.js';
import {
  ABD,
  ABD_BYTES,
  ACBX_PLACES,
  type AcbxMessage,
  badLength,
  decodeAcbxCall,
  encodeAcbxReply,
  readAbd,
} from '../adabas/control/acbx.js';
import { Block } from '../adabas/control/block.js';
import { badArgument } from './arguments.js';
import type { RawCall } from './raw-call.js';

/** A Buffer has no address to give, so each ABD is followed by its buffer. */
export function readExtendedCall(block: Uint8Array, given: unknown[]): RawCall {
  const described = given.map((abd, index) => {
    if (abd instanceof Uint8Array && abd.length >= ABD_BYTES) return abd;
    throw badArgument(`ABD ${index + 1}`, `a Buffer of ${ABD_BYTES} bytes, followed by its buffer`, abd);
  });
  const message: AcbxMessage = { block: fromBuffer(Buffer.from(block)), abds: [] };
  const answer: RawCall['answer'] = (reply, durationMs) => {
    const after = encodeAcbxReply(message, reply, NATIVE, durationMs * 1000);
    block.set(toBuffer(after.block));
    for (const [index, { data }] of after.abds.entries()) {
      const abd = described[index] as Uint8Array;
      const description = descriptionOf(abd);
      description.setNumber(ABD.reply, data.length);
      abd.set(toBuffer(description.bytes() + data));
    }
  };
  try {
    message.abds = described.map((abd, index) => {
      const { kind, size, length } = readAbd(descriptionOf(abd), index, 'call');
      if (ABD_BYTES + size > abd.length) throw badLength(kind, index, 'the buffer is shorter than its size');
      return { kind, size, data: fromBuffer(Buffer.from(abd.subarray(ABD_BYTES, ABD_BYTES + length))) };
    });
    return { ...decodeAcbxCall(message, NATIVE), fault: undefined, answer };
  } catch (error) {
    if (!(error instanceof ResponseError)) throw error;
    const command = new Block(message.block, NATIVE).text(ACBX_PLACES.command);
    return { dbid: 0, call: { command }, fault: error.reply, answer };
  }
}

function descriptionOf(abd: Uint8Array): Block {
  return new Block(fromBuffer(Buffer.from(abd.subarray(0, ABD_BYTES))), NATIVE);
}
