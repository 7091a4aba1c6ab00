import { type Bytes, bytesToText, packItem, packItems, textToBytes, unpackItems } from '../../adabas/bytes.js';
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
  /** An update of a record whose index entries are the same after the transaction as before it. */
  keepsIndex?: boolean;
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
const KEEPS_INDEX = 'U';
const STAMP_BYTES = 16;
const HEAD_ITEMS = 4;

export function encodeEntry({ user, etData, links, calls, changes }: LogEntry): Bytes {
  let packedLinks = '';
  for (const { fnr, previous, sequence } of links) packedLinks += packItem(encodeNumber(fnr) + previous + sequence);
  let packed = packItems([textToBytes(user), etData === undefined ? '' : `=${etData}`, packedLinks, calls]);
  for (const { action, fnr, isn, call, image, keepsIndex } of changes) {
    const letter = keepsIndex ? KEEPS_INDEX : LETTERS[action];
    packed += packItem(letter + encodeNumber(fnr) + encodeNumber(isn) + encodeNumber(call) + image);
  }
  return packed;
}

export function decodeEntry(stamp: Stamp, packed: Bytes): LogEntry {
  const items = unpackItems(packed);
  const [user = '', etData = '', links = '', calls = ''] = items;
  return {
    stamp,
    user: bytesToText(user),
    etData: etData === '' ? undefined : etData.slice(1),
    links: unpackItems(links).map(decodeLink),
    calls,
    changes: items.slice(HEAD_ITEMS).map(decodeChange),
  };
}

function decodeLink(item: Bytes): MasterLink {
  const end = NUMBER_BYTES + STAMP_BYTES;
  return { fnr: numberAt(item, 0), previous: item.slice(NUMBER_BYTES, end), sequence: Number(item.slice(end)) };
}

function decodeChange(item: Bytes): LoggedChange {
  return {
    action: item[0] === LETTERS.delete ? 'delete' : item[0] === LETTERS.store ? 'store' : 'update',
    keepsIndex: item[0] === KEEPS_INDEX,
    fnr: numberAt(item, 1),
    isn: numberAt(item, 1 + NUMBER_BYTES),
    call: numberAt(item, 1 + 2 * NUMBER_BYTES),
    image: item.slice(1 + 3 * NUMBER_BYTES),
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
