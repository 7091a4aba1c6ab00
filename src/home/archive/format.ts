import { bytesToText, fromBuffer, unpackItems } from '../../adabas/bytes.js';
import { formatFileId, isDbid, isFnr } from '../../adabas/file-id.js';
import { parseStamp } from '../../adabas/stamp.js';
import type { ArchiveWriter } from '../../etp/archive/save.js';
import {
  type Archive,
  type ArchiveContents,
  type SavedDatabase,
  type SavedFile,
  type SavedPage,
  SECTIONS,
  sectionsOf,
} from '../../etp/archive/saved.js';
import { EtpError } from '../../messages/message.js';
import { recoveryMessages } from '../../messages/recovery.js';
import { count, stamp } from '../../net/rpc/data.js';
import { savedFile } from '../../net/rpc/saved.js';
import { flag, listOf, matching, number, object, text } from '../../net/rpc/shape.js';
import { decodeNumber, NUMBER_BYTES } from '../../store/keys.js';
import { FRAME_KINDS, type Frame, frameWriter, type ReadAt, readFrames } from './frames.js';

const PAGE_HEAD_BYTES = 9;

const isContents = object<ArchiveContents>({
  savedMs: number,
  user: text,
  identity: matching(/^[\x20-\x7e]+$/),
  remotes: listOf(object({ dbid: count, url: text })),
  databases: listOf(object<SavedDatabase>({ dbid: count, stamp, whole: flag, files: listOf(savedFile) })),
});

export function archiveWriter(write: (bytes: Buffer) => Promise<void>): ArchiveWriter & { end(): Promise<void> } {
  const writeFrame = frameWriter(write);
  return {
    begin: (contents) => writeFrame(FRAME_KINDS.contents, Buffer.from(JSON.stringify(contents))),
    add({ dbid, fnr, section, entries, count }) {
      const payload = Buffer.allocUnsafe(PAGE_HEAD_BYTES + entries.length);
      payload.writeUInt16BE(dbid, 0);
      payload.writeUInt16BE(fnr, 2);
      payload.writeUInt8(SECTIONS.indexOf(section), 4);
      payload.writeUInt32BE(count, 5);
      payload.write(entries, PAGE_HEAD_BYTES, 'latin1');
      return writeFrame(FRAME_KINDS.page, payload);
    },
    end: () => writeFrame(FRAME_KINDS.end, Buffer.alloc(0)),
  };
}

/** Reads all of it, and refuses it unless it is whole and has exactly what its table of contents says. */
export async function checkArchive(name: string, read: ReadAt, signal?: AbortSignal): Promise<Archive> {
  const malformed = (what: string): EtpError => new EtpError(recoveryMessages.archiveMalformed({ name, what }));
  let found: { contents: ArchiveContents; position: number; tallies: Map<string, Tally> } | undefined;
  let lastDigest: Buffer | undefined;
  for await (const frame of readFrames(name, read)) {
    signal?.throwIfAborted();
    lastDigest = frame.digest;
    if (frame.kind === FRAME_KINDS.contents) {
      const contents = parseJson(frame.payload.toString());
      if (!isContents(contents) || !isCoherent(contents)) throw malformed('its table of contents');
      found = { contents, position: frame.position, tallies: talliesOf(contents) };
      continue;
    }
    const page = pageOf(frame);
    const tally = page && found?.tallies.get(sectionName(page));
    if (!page || !tally || !addToTally(tally, page)) throw malformed(`the frame at byte ${frame.position}`);
  }
  if (found === undefined) throw malformed('its table of contents');
  for (const [what, { count, expected = count }] of found.tallies) if (count !== expected) throw malformed(what);
  const { contents, position } = found;
  return {
    name,
    contents,
    async *pages() {
      let digest: Buffer | undefined;
      for await (const frame of readFrames(name, read)) {
        digest = frame.digest;
        const page = frame.position > position ? pageOf(frame) : undefined;
        if (page !== undefined) yield page;
      }
      // Another archive has been copied over it since it was checked.
      if (!lastDigest || !digest?.equals(lastDigest))
        throw new EtpError(recoveryMessages.archiveAltered({ name, position: 0 }));
    },
  };
}

interface Tally {
  count: number;
  expected?: number;
  topIsn?: number;
  lastKey?: string;
}

function sectionName(place: Pick<SavedPage, 'dbid' | 'fnr' | 'section'>): string {
  return `the ${place.section} section of ${formatFileId(place)}`;
}

function talliesOf({ databases }: ArchiveContents): Map<string, Tally> {
  const tallies = new Map<string, Tally>();
  for (const { dbid, files } of databases) {
    tallies.set(sectionName({ dbid, fnr: 0, section: 'etData' }), { count: 0 });
    for (const file of files) {
      for (const section of sectionsOf(file)) {
        const expected =
          section === 'records' ? file.data?.records : section === 'log' ? file.log?.transactions : undefined;
        tallies.set(sectionName({ dbid, fnr: file.fnr, section }), { count: 0, expected, topIsn: file.data?.topIsn });
      }
    }
  }
  return tallies;
}

function addToTally(tally: Tally, { section, entries, count }: SavedPage): boolean {
  // The empty item is found only if the last real one ends where the page does.
  const items = unpackItems(`${entries}\0`);
  if (items.length !== 2 * count + 1 || items.pop() !== '') return false;
  for (let at = 0; at < items.length; at += 2) {
    const [key = '', value = ''] = [items[at], items[at + 1]];
    if (tally.lastKey !== undefined && key <= tally.lastKey) return false;
    if (section === 'records' && (key.length !== NUMBER_BYTES || decodeNumber(key) > (tally.topIsn ?? 0))) return false;
    if (section === 'log' && parseStamp(key) !== key) return false;
    if (section === 'documents' && parseJson(bytesToText(value)) === undefined) return false;
    tally.lastKey = key;
  }
  tally.count += count;
  return true;
}

function pageOf({ kind, payload }: Frame): SavedPage | undefined {
  const section = payload.length >= PAGE_HEAD_BYTES ? SECTIONS[payload.readUInt8(4)] : undefined;
  if (kind !== FRAME_KINDS.page || section === undefined) return undefined;
  const [dbid, fnr, count] = [payload.readUInt16BE(0), payload.readUInt16BE(2), payload.readUInt32BE(5)];
  return { dbid, fnr, section, count, entries: fromBuffer(payload.subarray(PAGE_HEAD_BYTES)) };
}

function isCoherent({ databases, remotes, savedMs }: ArchiveContents): boolean {
  const areDistinct = (numbers: number[], isValid: (number: number) => boolean): boolean =>
    numbers.every(isValid) && new Set(numbers).size === numbers.length;
  const hasItsParts = (files: SavedFile[], { roles, data, master, replicate }: SavedFile): boolean =>
    roles.includes('master') === Boolean(master) &&
    roles.includes('replicate') === Boolean(replicate) &&
    (data ? roles.length === Number(Boolean(master ?? replicate)) : !master && !replicate) &&
    (!master || files.some(({ fnr, log }) => fnr === master.state.logFnr && log));
  return (
    !Number.isNaN(new Date(savedMs).getTime()) &&
    areDistinct(
      remotes.map(({ dbid }) => dbid),
      isDbid,
    ) &&
    areDistinct(
      databases.map(({ dbid }) => dbid),
      isDbid,
    ) &&
    databases.every(
      ({ files }) =>
        areDistinct(
          files.map(({ fnr }) => fnr),
          isFnr,
        ) && files.every((file) => hasItsParts(files, file)),
    )
  );
}

function parseJson(source: string): unknown {
  try {
    return JSON.parse(source);
  } catch {
    return undefined;
  }
}
