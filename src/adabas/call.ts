import type { Message } from '../messages/message.js';
import type { Bytes } from './bytes.js';
import type { Stamp } from './stamp.js';

/** How a caller writes numbers and text in its buffers. */
export interface Architecture {
  byteOrder: 'big' | 'little';
  charset: 'ascii' | 'ebcdic';
}

/** What a call that names no architecture gets. */
export const NATIVE: Architecture = { byteOrder: 'little', charset: 'ascii' };

/** A format buffer with its record buffer. OP, ET and others that take a record buffer alone leave `format` out. */
export interface BufferPair {
  format?: Bytes;
  record?: Bytes;
  /** The room for the reply. No limit if left out. */
  recordSize?: number;
  multifetchSize?: number;
}

/**
 * A direct call, whichever control block it came in. Whatever is left out is blank or zero.
 * The control block's own text is in ASCII; buffers are in the caller's architecture.
 */
export interface Call {
  command: string;
  commandId?: Bytes;
  fnr?: number;
  isn?: number;
  isnLowerLimit?: number;
  isnQuantity?: number;
  /** Command options 1 to 8, a character each. */
  options?: string;
  additions1?: Bytes;
  additions3?: Bytes;
  additions4?: Bytes;
  additions5?: Bytes;
  buffers?: BufferPair[];
  search?: Bytes;
  value?: Bytes;
  isns?: number[];
  /** How many ISNs the ISN buffer has room for. */
  isnRoom?: number;
  architecture?: Architecture;
}

/** Where in a buffer a fault lies. */
export interface FaultPlace {
  field?: string;
  offset?: number;
  buffer?: 'F' | 'R' | 'S' | 'V' | 'I' | 'M';
  /** Counts from 1. */
  bufferNumber?: number;
}

/** What a call changed. Whatever is left out stays as the caller sent it. */
export interface Reply extends FaultPlace {
  response: number;
  subcode?: number;
  /** The cause in words, where the code alone does not tell it. */
  reason?: Message;
  commandId?: Bytes;
  isn?: number;
  isnLowerLimit?: number;
  isnQuantity?: number;
  additions1?: Bytes;
  /** One for each of the call's buffer pairs. */
  records?: Bytes[];
  multifetch?: Bytes[];
  isns?: number[];
  compressedLength?: number;
  decompressedLength?: number;
  /** Of ET and CL: the transaction's stamp. */
  stamp?: Stamp;
  /** Of a change: the file is a master. */
  logged?: boolean;
}

/** Ends a call with a response code. */
export class ResponseError extends Error {
  readonly reply: Reply;

  constructor(response: number, detail: Omit<Reply, 'response'> = {}) {
    super(`Response ${response}${detail.subcode ? `/${detail.subcode}` : ''}`);
    this.name = 'ResponseError';
    this.reply = { response, ...detail };
  }
}

/** One user's line to one database. Calls go one at a time. */
export interface Connection {
  /** Failures come back as response codes; it rejects only on a fault of ours. */
  call(call: Call): Promise<Reply>;
  /** Backs out what is open and frees the user's holds and ID. */
  close(): Promise<void>;
}
