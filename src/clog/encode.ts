import { type Bytes, textToBytes } from '../adabas/bytes.js';
import type { Reply } from '../adabas/call.js';
import { LARGE_NUMBERS, lengthPlace } from '../adabas/control/acb.js';
import { ABD, ABD_BYTES, ACBX } from '../adabas/control/acbx.js';
import type { Place } from '../adabas/control/block.js';
import { commandTypeOf } from './commands.js';
import type { CallEvent, Identity } from './event.js';
import {
  ABD_FOLLOWING,
  ACB_BUFFERS,
  ARCHITECTURE_FLAGS,
  type BufferName,
  COMMON,
  HEADER_BYTES,
  type Layout,
  PARTS_PRESENT,
  RECORD_TYPES,
  STCK_EPOCH_MS,
  TRAILER_BYTES,
} from './layout.js';
import { contentOf, joinSegments, type Segment, segmentsOf } from './segments.js';

const WORD = 2 ** 32;
const NAME_BYTES = 8;

/**
 * Collects records in one block of memory. It is on the path of every call, so it copies a template of what does not
 * change for a user, and writes the rest in place, where the control block codecs would allocate.
 */
export class Encoder {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  readonly #templates = new WeakMap<Identity, Buffer>();
  #last: { identity: Identity; template: Buffer } | undefined;
  #used = 0;
  #time = { ms: Number.NaN, high: 0, low: 0, differential: 0 };

  /** The caller must `take` once `batchBytes` are `used`. */
  constructor(
    private readonly layout: Layout,
    private readonly buffers: readonly BufferName[],
    batchBytes = 0,
  ) {
    this.#bytes = Buffer.alloc(batchBytes + layout.mostRecordBytes);
    this.#view = new DataView(this.#bytes.buffer, this.#bytes.byteOffset, this.#bytes.length);
  }

  get used(): number {
    return this.#used;
  }

  /** Valid until the next `add`. */
  take(): Buffer {
    const records = this.#bytes.subarray(0, this.#used);
    this.#used = 0;
    return records;
  }

  add(event: CallEvent, sequence: number, timeMs: number): void {
    const { layout } = this;
    const start = this.#used;
    const { identity } = event;
    if (this.#last?.identity !== identity) {
      this.#last = { identity, template: this.#templates.get(identity) ?? this.#template(identity) };
    }
    this.#bytes.set(this.#last.template, start);
    this.#header(start, event, sequence, timeMs);
    this.#block(start + HEADER_BYTES, event);
    let end = start + HEADER_BYTES + layout.blockBytes;
    if (this.buffers.length > 0) end = this.#segments(start, end, segmentsOf(event, this.buffers));
    this.#used = end + TRAILER_BYTES;
    this.#number(start, layout.length, this.#used - start);
    this.#view.setUint32(end, this.#used - start);
  }

  #template(identity: Identity): Buffer {
    const { layout } = this;
    const { block, communicationId } = layout;
    const template = Buffer.alloc(HEADER_BYTES + layout.blockBytes);
    const name = (offset: number, text = ''): void =>
      void template.write(textToBytes(text).padEnd(NAME_BYTES), offset, NAME_BYTES, 'latin1');
    template.writeUInt16BE(RECORD_TYPES.call, COMMON.recordType);
    template[COMMON.layout] = layout.number;
    template[COMMON.parts] = PARTS_PRESENT.CB;
    template.writeUInt16BE(identity.dbid & 0xffff, layout.dbid);
    name(layout.job, identity.job);
    name(layout.userId, identity.userId);
    name(communicationId, identity.node);
    name(communicationId + 8, identity.login);
    template.writeUInt32BE(process.pid, communicationId + 16);
    template.writeUInt32BE(identity.connection % WORD, communicationId + 20);
    name(layout.operation);
    name(COMMON.message);
    // Additions 3 and 4, the password and the cipher code, stay blank.
    const { command, commandId, options, additions1, additions3, additions4, additions5 } = block;
    for (const [offset, length] of [command, commandId, options, additions1, additions3, additions4, additions5]) {
      template.fill(' ', HEADER_BYTES + offset, HEADER_BYTES + offset + length);
    }
    if (layout.number === 5) template[HEADER_BYTES] = LARGE_NUMBERS;
    else {
      template.write('F2', HEADER_BYTES + ACBX.version[0]);
      template.writeUInt16BE(layout.blockBytes, HEADER_BYTES + ACBX.length[0]);
      template.writeUInt32BE(identity.dbid, HEADER_BYTES + ACBX.dbid[0]);
    }
    this.#templates.set(identity, template);
    return template;
  }

  #header(at: number, { call, reply, startMs, endMs, operation }: CallEvent, sequence: number, timeMs: number): void {
    const { layout } = this;
    const view = this.#view;
    const time = timeMs === this.#time.ms ? this.#time : this.#setTime(timeMs);
    view.setUint32(at + COMMON.time, time.high);
    view.setUint32(at + COMMON.time + 4, time.low);
    if (layout.differential !== undefined) view.setInt16(at + layout.differential, time.differential);
    const duration = Math.round((endMs - startMs) * 1000 * layout.durationUnitsPerUs);
    this.#number(at, layout.duration, duration);
    this.#number(at + HEADER_BYTES, layout.block.commandTime, duration);
    this.#long(at + layout.sequence, sequence);
    const { architecture } = call;
    const order = architecture?.byteOrder === 'big' ? 0 : ARCHITECTURE_FLAGS.littleEndian;
    view.setUint8(
      at + layout.architecture,
      order | (architecture?.charset === 'ebcdic' ? ARCHITECTURE_FLAGS.ebcdic : 0),
    );
    view.setUint8(at + layout.commandType, commandTypeOf(call));
    if (reply.reason !== undefined) this.#text(at, [COMMON.message, NAME_BYTES], reply.reason.code);
    if (operation === undefined) return;
    view.setUint16(at + COMMON.recordType, RECORD_TYPES.bulk);
    this.#text(at, [layout.operation, NAME_BYTES], operation);
  }

  #setTime(ms: number): { high: number; low: number; differential: number } {
    // Asking for it is slow, and it changes only on the minute.
    const isSameMinute = Math.floor(ms / 60_000) === Math.floor(this.#time.ms / 60_000);
    const differential = isSameMinute ? this.#time.differential : -Math.round(new Date(ms).getTimezoneOffset());
    const shiftMs = this.layout.differential === undefined ? differential * 60_000 : 0;
    const us = Math.floor((ms + shiftMs - STCK_EPOCH_MS) * 1000);
    this.#time = { ms, high: Math.floor(us / 2 ** 20), low: (us % 2 ** 20) * 4096, differential };
    return this.#time;
  }

  /** The control block as the caller finds it after the call, but big-endian and in ASCII. */
  #block(at: number, { call, reply }: CallEvent): void {
    const { block } = this.layout;
    this.#text(at, block.command, call.command);
    this.#text(at, block.commandId, reply.commandId ?? call.commandId);
    this.#text(at, block.options, call.options);
    this.#text(at, block.additions1, reply.additions1 ?? call.additions1);
    this.#text(at, block.additions5, call.additions5);
    this.#number(at, block.fnr, call.fnr);
    this.#number(at, block.response, reply.response);
    this.#number(at, block.isn, reply.isn ?? call.isn);
    this.#number(at, block.isnLowerLimit, reply.isnLowerLimit ?? call.isnLowerLimit);
    this.#number(at, block.isnQuantity, reply.isnQuantity ?? call.isnQuantity);
    const failed = reply.response !== 0;
    const additions2 = at + block.additions2[0];
    this.#half(additions2, failed ? reply.offset : reply.compressedLength);
    this.#half(additions2 + 2, failed ? reply.subcode : reply.decompressedLength);
    if (failed) this.#text(additions2, [0, 2], reply.field);
    if (this.layout.number === 8) this.#extension(at, reply);
  }

  #extension(at: number, reply: Reply): void {
    this.#number(at, ACBX.compressedLength, reply.compressedLength);
    this.#number(at, ACBX.decompressedLength, reply.decompressedLength);
    this.#number(at, ACBX.subcode, reply.subcode);
    if (reply.response === 0) return;
    this.#number(at, ACBX.offset, reply.offset);
    this.#number(at, ACBX.bufferNumber, reply.bufferNumber);
    this.#text(at, ACBX.field, reply.field);
    this.#text(at, ACBX.buffer, reply.buffer);
  }

  /** Gives where they end. */
  #segments(start: number, first: number, segments: Segment[]): number {
    const { layout } = this;
    const prefixBytes = layout.number === 8 ? ABD_BYTES : 2;
    let at = first;
    for (const segment of layout.number === 8 ? segments : joinSegments(segments)) {
      const room = start + layout.mostRecordBytes - TRAILER_BYTES - at - prefixBytes;
      if (room < 0) break;
      const data = contentOf(segment).slice(0, Math.min(room, layout.mostBufferBytes));
      if (layout.number === 8) this.#abd(at, segment, data.length);
      else {
        this.#half(at, prefixBytes + data.length);
        this.#number(start + HEADER_BYTES, lengthPlace(ACB_BUFFERS[segment.name]), segment.size);
      }
      this.#view.setUint8(
        start + COMMON.parts,
        this.#view.getUint8(start + COMMON.parts) | PARTS_PRESENT[segment.name],
      );
      at += prefixBytes + this.#bytes.write(data, at + prefixBytes, 'latin1');
    }
    return at;
  }

  #abd(at: number, { name, size, sent, received }: Segment, following: number): void {
    this.#bytes.fill(0, at, at + ABD_BYTES);
    this.#number(at, ABD.length, ABD_BYTES);
    this.#text(at, ABD.version, 'G2');
    this.#text(at, ABD.kind, name);
    this.#text(at, ABD.location, ' ');
    this.#number(at, ABD.size, size);
    this.#number(at, ABD.call, sent.length);
    this.#number(at, ABD.reply, received.length);
    this.#number(at, ABD_FOLLOWING, following);
  }

  #text(at: number, place: Place, text: Bytes | undefined): void {
    if (text === undefined) return;
    const [bytes, start, length] = [this.#bytes, at + place[0], Math.min(place[1], text.length)];
    for (let index = 0; index < length; index++) bytes[start + index] = text.charCodeAt(index);
  }

  /** A number beyond the field's range gives the greatest that it holds. The field must be zero before. */
  #number(at: number, place: Place, number: number | undefined): void {
    if (number === undefined || !(number > 0)) return;
    if (place[1] === 8) this.#long(at + place[0], Math.min(number, Number.MAX_SAFE_INTEGER));
    else if (place[1] === 4) this.#view.setUint32(at + place[0], Math.min(number, WORD - 1));
    else this.#half(at + place[0], number);
  }

  #half(at: number, number = 0): void {
    this.#view.setUint16(at, Math.min(number, 0xffff));
  }

  #long(at: number, number: number): void {
    this.#view.setUint32(at, number / WORD);
    this.#view.setUint32(at + 4, number);
  }
}
