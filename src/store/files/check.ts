import { open, readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Damage } from './damage.js';
import { type Manifest, replayManifest } from './manifest.js';
import { readRecords, withoutRoom } from './record-file.js';
import { SEAL_NAME, type Seal } from './seal.js';
import { checkTable } from './table-file.js';

const MANIFEST_PREFIX = 'MANIFEST-';
/** A batch starts with the sequence number of its first write, and the count of its writes. */
const BATCH_HEADER_BYTES = 12;

const fileName = (number: number, ending: string): string => `${String(number).padStart(6, '0')}.${ending}`;
const manifestNumber = (name: string): number => Number(name.slice(MANIFEST_PREFIX.length));

/**
 * Checks what LevelDB takes on trust: it reads tables without their checksums, skips bad records of a write-ahead log,
 * and starts afresh where CURRENT is missing. Gives nothing for a database that has yet to be created.
 */
export async function checkFiles(path: string, seal: Partial<Seal> = {}): Promise<Seal | undefined> {
  const known = { ...seal, tables: { ...seal.tables } };
  for (;;) {
    const before = await generationOf(path);
    try {
      return await checkOnce(path, known);
    } catch (error) {
      // An open database may have compacted a file away meanwhile.
      if ((await generationOf(path)) !== before) continue;
      const { code, path: file = '' } = error as NodeJS.ErrnoException;
      throw code === 'ENOENT' ? new Damage(`${file.slice(path.length + 1)} is missing`) : error;
    }
  }
}

/** Differs once the set of files has changed. */
async function generationOf(path: string): Promise<string> {
  const current = await readFile(join(path, 'CURRENT'), 'latin1').catch(() => '');
  const manifest = await stat(join(path, current.trim() || 'CURRENT')).catch(() => undefined);
  return `${current}${manifest?.size}`;
}

async function checkOnce(path: string, known: Partial<Seal> & Pick<Seal, 'tables'>): Promise<Seal | undefined> {
  const present = await namesIn(path);
  if (!present.some((one) => one === 'CURRENT' || one === SEAL_NAME || /^\d+\.(ldb|log)$/.test(one))) return undefined;
  const current = await readFile(join(path, 'CURRENT'), 'latin1');
  const name = current.slice(0, -1);
  if (!/^MANIFEST-\d{1,20}\n$/.test(current) || manifestNumber(name) < manifestNumber(known.manifest ?? '')) {
    throw new Damage('CURRENT does not name the manifest');
  }
  // Each opening starts a new manifest and a new log, and so outdates these lengths.
  const lengths = name === known.manifest ? known.lengths : undefined;
  const { records, end } = readRecords(name, await readFile(join(path, name)), lengths?.[name]);
  const manifest = replayManifest(name, records);
  const seal: Seal = {
    manifest: name,
    lengths: { [name]: end, ...(await checkLogs(path, manifest, lengths)) },
    tables: {},
  };
  const room = { buffer: Buffer.alloc(0) };
  for (const [number, bytes] of manifest.tables) {
    const table = fileName(number, 'ldb');
    const { size, mark } = await markOf(join(path, table));
    if (size !== bytes) throw new Damage(`${table} has ${size} bytes, and had ${bytes}`);
    if (known.tables[table] !== mark) checkTable(table, await readInto(room, join(path, table), size));
    known.tables[table] = mark;
    seal.tables[table] = mark;
  }
  return seal;
}

/** The newest first. */
export async function tablesIn(path: string): Promise<string[]> {
  const names = await namesIn(path).catch(() => []);
  return names
    .filter((name) => name.endsWith('.ldb'))
    .sort()
    .reverse();
}

/** Adds those that are whole by now to a seal, while the database is open. The rest is left to `checkFiles`. */
export async function checkTables(path: string, names: string[], seal: Seal | undefined): Promise<Seal> {
  const tables = { ...seal?.tables };
  const room = { buffer: Buffer.alloc(0) };
  for (const table of names) {
    try {
      const { size, mark } = await markOf(join(path, table));
      if (tables[table] !== mark) checkTable(table, await readInto(room, join(path, table), size));
      tables[table] = mark;
    } catch {
      delete tables[table];
    }
  }
  return { manifest: '', lengths: {}, ...seal, tables };
}

async function markOf(path: string): Promise<{ size: number; mark: string }> {
  const { size, ino, mtimeNs, ctimeNs } = await stat(path, { bigint: true });
  return { size: Number(size), mark: [size, ino, mtimeNs, ctimeNs].join(' ') };
}

/** Fresh memory for each table would cost more than checking it. */
async function readInto(room: { buffer: Buffer }, path: string, size: number): Promise<Buffer> {
  if (room.buffer.length < size) room.buffer = Buffer.allocUnsafeSlow(2 * size);
  const file = await open(path);
  try {
    let end = 0;
    for (let got = -1; end < size && got !== 0; end += got) {
      ({ bytesRead: got } = await file.read(room.buffer, end, size - end, end));
    }
    return room.buffer.subarray(0, end);
  } finally {
    await file.close();
  }
}

async function checkLogs(path: string, manifest: Manifest, known: Seal['lengths'] = {}): Promise<Seal['lengths']> {
  const numbers = [...(await namesIn(path)), ...Object.keys(known)]
    .filter((name) => /^\d+\.log$/.test(name))
    .map((name) => Number.parseInt(name, 10))
    .concat(manifest.logNumber)
    .filter((number) => number > 0 && number >= manifest.logNumber);
  const lengths: Seal['lengths'] = {};
  let next: number | undefined;
  for (const number of new Set(numbers.sort((a, b) => a - b))) {
    const name = fileName(number, 'log');
    const { records, end } = readRecords(name, withoutRoom(await readFile(join(path, name))), known[name]);
    for (const fragments of records) {
      const header = Buffer.concat(fragments, BATCH_HEADER_BYTES);
      const sequence = Number(header.readBigUInt64LE(0));
      if (next === undefined ? sequence > manifest.lastSequence + 1 : sequence !== next) {
        throw new Damage(`commits are missing in or before ${name}`);
      }
      next = sequence + header.readUInt32LE(8);
    }
    lengths[name] = end;
  }
  return lengths;
}

function namesIn(path: string): Promise<string[]> {
  return readdir(path).catch((error: NodeJS.ErrnoException) => (error.code === 'ENOENT' ? [] : Promise.reject(error)));
}
