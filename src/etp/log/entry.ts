import {
  type Bytes,
  bytesToText,
  itemEnd,
  itemStart,
  packItem,
  packItems,
  textToBytes,
  unpackItems,
} from '../../adabas/bytes.js';
import { type Architecture, type Call, NATIVE } from '../../adabas/call.js';
import type { Image } from '../../adabas/image.js';
import type { Stamp } from '../../adabas/stamp.js';
import { encodeNumber, NUMBER_BYTES, numberAt } from '../../store/keys.js';

/** A transaction's place in the chain of one master. */
export interface MasterLink {
  fnr: number;
  previous: Stamp;
  sequence: number;
}

export interface LoggedChange {
  action: 'store' | 'update' | 'delete';
  fnr: number;
  isn: number;
  /** The record after a store or update, and before a delete. */
  image: Image;
  /** Its place in the entry's calls. */
  call: number;
  /** Of an update: the earlier values of the descriptors' fields that it changed, as `overwrittenSlots` has them. */
  overwritten?: Bytes;
}

/** What one transaction did to the masters of one log. */
export interface LogEntry {
  stamp: Stamp;
  /** Empty for a user who opened without an ID. */
  user: string;
  etData?: Bytes;
  links: MasterLink[];
  /** The distinct calls, packed: replication has no need to unpack them. */
  calls: Bytes;
  changes: LoggedChange[];
}

/** A call without its record buffers, which follow from the formats and the image. */
export interface LoggedCall {
  command: string;
  commandId: Bytes;
  options: string;
  architecture: Architecture;
  formats: Bytes[];
}

const LETTERS = { store: 'N', update: 'A', delete: 'E' } as const;
const STAMP_BYTES = 16;
/** A letter and three numbers. */
const CHANGE_HEAD_BYTES = 1 + 3 * NUMBER_BYTES;

export function encodeEntry({ user, etData, links, calls, changes }: LogEntry): Bytes {
  let packedLinks = '';
  for (const { fnr, previous, sequence } of links) packedLinks += packItem(encodeNumber(fnr) + previous + sequence);
  let packed = packItems([textToBytes(user), etData === undefined ? '' : `=${etData}`, packedLinks, calls]);
  for (const { action, fnr, isn, call, image, overwritten = '' } of changes) {
    const head = LETTERS[action] + encodeNumber(fnr) + encodeNumber(isn) + encodeNumber(call);
    packed += packItem(head + (action === 'update' ? packItem(overwritten) : '') + image);
  }
  return packed;
}

export function decodeEntry(stamp: Stamp, packed: Bytes): LogEntry {
  let at = 0;
  const next = (): Bytes => {
    const start = itemStart(packed, at);
    at = itemEnd(packed, at);
    return packed.slice(start, at);
  };
  const [user, etData, links, calls] = [next(), next(), next(), next()];
  const changes: LoggedChange[] = [];
  while (at < packed.length) {
    const start = itemStart(packed, at);
    at = itemEnd(packed, at);
    changes.push(decodeChange(packed, start, at));
  }
  return {
    stamp,
    user: bytesToText(user),
    etData: etData === '' ? undefined : etData.slice(1),
    links: unpackItems(links).map(decodeLink),
    calls,
    changes,
  };
}

function decodeLink(item: Bytes): MasterLink {
  const end = NUMBER_BYTES + STAMP_BYTES;
  return { fnr: numberAt(item, 0), previous: item.slice(NUMBER_BYTES, end), sequence: Number(item.slice(end)) };
}

function decodeChange(packed: Bytes, start: number, end: number): LoggedChange {
  const letter = packed[start];
  const rest = start + CHANGE_HEAD_BYTES;
  const imageStart = letter === LETTERS.update ? itemEnd(packed, rest) : rest;
  return {
    action: letter === LETTERS.delete ? 'delete' : letter === LETTERS.store ? 'store' : 'update',
    overwritten: letter === LETTERS.update ? packed.slice(itemStart(packed, rest), imageStart) : undefined,
    fnr: numberAt(packed, start + 1),
    isn: numberAt(packed, start + 1 + NUMBER_BYTES),
    call: numberAt(packed, start + 1 + 2 * NUMBER_BYTES),
    image: packed.slice(imageStart, end),
  };
}

/** Passwords and cipher codes stay out of the log. */
export function encodeCall({
  command,
  commandId = '',
  options = '',
  architecture = NATIVE,
  buffers = [],
}: Call): Bytes {
  const letters = architecture.byteOrder.charAt(0) + architecture.charset.charAt(0);
  return packItems([command, commandId, options, letters, ...buffers.map((pair) => pair.format ?? '')]);
}

export function callOf(entry: LogEntry, change: LoggedChange): LoggedCall {
  const packed = unpackItems(entry.calls)[change.call] ?? '';
  const [command = '', commandId = '', options = '', letters = '', ...formats] = unpackItems(packed);
  const architecture: Architecture = {
    byteOrder: letters[0] === 'b' ? 'big' : 'little',
    charset: letters[1] === 'e' ? 'ebcdic' : 'ascii',
  };
  return { command, commandId, options, architecture, formats };
}
