import { ACB_BYTES, ACB_PLACES, FNR } from '../adabas/control/acb.js';
import { ACBX, ACBX_BYTES, ACBX_PLACES } from '../adabas/control/acbx.js';
import type { Place, Places } from '../adabas/control/block.js';

export type LayoutNumber = 5 | 8;

export const BUFFER_NAMES = ['FB', 'RB', 'SB', 'VB', 'IB', 'MB'] as const;
export type BufferName = (typeof BUFFER_NAMES)[number];
export const ACB_BUFFERS = { FB: 'format', RB: 'record', SB: 'search', VB: 'value', IB: 'isn', MB: 'isn' } as const;

export const MAGIC = 'ETP CLOG';
export const FORMAT_VERSION = 1;
export const FILE_HEADER_BYTES = 16;

export const HEADER_BYTES = 0x68;
/** The record's length once more, so that a file can be read from its end. */
export const TRAILER_BYTES = 4;
export const RECORD_TYPES = { call: 0x0001, bulk: 0x0100 } as const;
export const COMMAND_TYPES = { complex: 0x01, simple: 0x02, update: 0x04 } as const;
export const PARTS_PRESENT = { CB: 0x01, FB: 0x02, RB: 0x04, SB: 0x08, VB: 0x10, IB: 0x20, MB: 0x80 } as const;
export const ARCHITECTURE_FLAGS = { littleEndian: 0x01, ebcdic: 0x02 } as const;

/** Where an ABD has its address, a log says how many bytes follow. */
export const ABD_FOLLOWING: Place = [40, 8];

/** Offsets that both layouts share. */
export const COMMON = { recordType: 0x04, layout: 0x06, parts: 0x07, time: 0x08, message: 0x60 } as const;

export interface Layout {
  number: LayoutNumber;
  length: Place;
  mostRecordBytes: number;
  /** A longer buffer is cut. */
  mostBufferBytes: number;
  duration: Place;
  durationUnitsPerUs: number;
  /** Minutes that local time is ahead of GMT. Without it, the time stamp is local. */
  differential?: number;
  /** Offsets, from here on. */
  dbid: number;
  architecture: number;
  commandType: number;
  sequence: number;
  job: number;
  userId: number;
  /** Node (8), login ID (8), process (4), connection (4). */
  communicationId: number;
  operation: number;
  blockBytes: number;
  /** Within the control block. */
  block: Places & { fnr: Place };
}

/** The nucleus IDs, at X'4D' and X'58' or at X'1C' and X'1A', stay zero: there are no clusters. */
export const LAYOUTS: Record<LayoutNumber, Layout> = {
  5: {
    number: 5,
    length: [0x00, 2],
    mostRecordBytes: 0xffff,
    mostBufferBytes: 12_000,
    architecture: 0x10,
    commandType: 0x12,
    duration: [0x14, 4],
    durationUnitsPerUs: 1 / 16,
    sequence: 0x18,
    job: 0x20,
    userId: 0x28,
    communicationId: 0x30,
    dbid: 0x48,
    operation: 0x50,
    blockBytes: ACB_BYTES,
    block: { ...ACB_PLACES, fnr: FNR },
  },
  8: {
    number: 8,
    length: [0x00, 4],
    mostRecordBytes: 0x40_0000,
    mostBufferBytes: 0x10_0000,
    duration: [0x10, 8],
    durationUnitsPerUs: 4096,
    differential: 0x18,
    dbid: 0x1e,
    architecture: 0x22,
    commandType: 0x23,
    sequence: 0x28,
    job: 0x30,
    userId: 0x38,
    communicationId: 0x40,
    operation: 0x58,
    blockBytes: ACBX_BYTES,
    block: { ...ACBX_PLACES, fnr: ACBX.fnr },
  },
};

export function fileHeader(layout: LayoutNumber): Buffer {
  const header = Buffer.alloc(FILE_HEADER_BYTES);
  header.write(MAGIC + String.fromCharCode(FORMAT_VERSION, layout), 'latin1');
  return header;
}

/** The STCK clock counts from 1900, and bit 51 is a microsecond. */
export const STCK_EPOCH_MS = Date.UTC(1900, 0, 1);
