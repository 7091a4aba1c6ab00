import { closeSync, fstatSync, openSync, readSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { clogMessages } from '../messages/clog.js';
import { EtpError } from '../messages/message.js';
import { decodeRecord, isRecordLength } from './decode.js';
import { type BufferName, FILE_HEADER_BYTES, fileHeader, LAYOUTS, type LayoutNumber, MAGIC } from './layout.js';
import { earlierFiles } from './rotation.js';

export interface LogSettings {
  path: string;
  layout: LayoutNumber;
  buffers: BufferName[];
  /** No file grows beyond this, unless one record alone does. */
  sizeBytes: number;
  /** How many earlier files stay. */
  keep: number;
}

/** It holds users' data. */
const OWNER_ONLY = 0o600;

/** The file under a log's name. Each write appends whole records, so several processes can share it. */
export class LogFile {
  /** Of the last record that the file had when it was opened. */
  readonly lastSequence: number = 0;
  #fd: number | undefined;

  /** Goes on with a log that is there. One in another layout, or with a broken end, is set aside as an earlier file. */
  constructor(private readonly settings: LogSettings) {
    const { path } = settings;
    const status = statSync(path, { throwIfNoEntry: false });
    if (status?.isFile() && status.size > 0) {
      if (!isLog(path)) throw new EtpError(clogMessages.wouldOverwrite({ path }));
      const sequence = lastSequenceIn(path, status.size, settings.layout);
      if (sequence === undefined) this.#setAside();
      this.lastSequence = sequence ?? 0;
    }
    this.#open();
  }

  /** How many bytes of records fit before the file is full. To be asked before each `append`. */
  room(): number {
    const { path, sizeBytes } = this.settings;
    const own = fstatSync(this.#current());
    if (!own.isFile()) return Number.POSITIVE_INFINITY;
    // Another writer, or an operator, may have moved the file away or emptied it.
    const isNamed = own.size > 0 && statSync(path, { throwIfNoEntry: false })?.ino === own.ino;
    return sizeBytes - (isNamed ? own : fstatSync(this.#open())).size;
  }

  append(records: Buffer): void {
    writeAll(this.#current(), records);
  }

  rotate(): void {
    if (fstatSync(this.#current()).size <= FILE_HEADER_BYTES) return;
    this.#setAside();
    this.#open();
  }

  close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    if (fd !== undefined) closeSync(fd);
  }

  #current(): number {
    return this.#fd ?? this.#open();
  }

  #open(): number {
    this.close();
    const { path, layout } = this.settings;
    const fd = openSync(path, 'a', OWNER_ONLY);
    try {
      if (fstatSync(fd).size === 0) writeAll(fd, fileHeader(layout));
      else if (!hasHeader(path, layout)) throw new Error('another file has taken its name');
    } catch (error) {
      closeSync(fd);
      throw error;
    }
    this.#fd = fd;
    return fd;
  }

  #setAside(): void {
    const { path, keep } = this.settings;
    this.close();
    renameSync(path, `${path}.${(earlierFiles(path).at(-1)?.number ?? 0) + 1}`);
    const logs = earlierFiles(path).filter((earlier) => isLog(earlier.path));
    for (const old of logs.slice(0, Math.max(0, logs.length - keep))) rmSync(old.path, { force: true });
  }
}

function writeAll(fd: number, bytes: Buffer): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(fd, bytes, done);
}

function readPart(path: string, position: number, length: number): Buffer {
  const fd = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(fd, bytes, 0, length, position));
  } finally {
    closeSync(fd);
  }
}

export function isLog(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  return readPart(path, 0, MAGIC.length).toString('latin1') === MAGIC;
}

function hasHeader(path: string, layout: LayoutNumber): boolean {
  return readPart(path, 0, FILE_HEADER_BYTES).equals(fileHeader(layout));
}

/** Nothing if records of this layout cannot be added to the file. */
function lastSequenceIn(path: string, size: number, number: LayoutNumber): number | undefined {
  if (!hasHeader(path, number)) return undefined;
  if (size === FILE_HEADER_BYTES) return 0;
  const length = readPart(path, size - 4, 4).readUInt32BE();
  if (!isRecordLength(LAYOUTS[number], length) || length > size) return undefined;
  return decodeRecord(LAYOUTS[number], readPart(path, size - length, length))?.sequence;
}
