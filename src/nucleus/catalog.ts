import type { Bytes } from '../adabas/bytes.js';
import type { Fdt } from '../adabas/fdt.js';
import { type FileId, formatFileId } from '../adabas/file-id.js';
import { accessMessages } from '../messages/access.js';
import { EtpError } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import type { CommitQueue, Writer } from '../store/commit-queue.js';
import { documentPrefix, indexPrefix, logPrefix, recordPrefix, SPACE } from '../store/keys.js';
import { pages, prefixRange, type Reader, type Store } from '../store/store.js';
import { Table } from '../store/table.js';

export type Role = 'master' | 'replicate' | 'administration' | 'log' | 'confirmation';

export interface DataFile {
  fnr: number;
  fdt: Fdt;
  area: number;
  definedMs: number;
  roles: Role[];
  /** A replicate whose initial copy has not ended. */
  incomplete?: boolean;
  /** It was a replicate of this master and has not been changed since, so a new copy loses nothing. */
  copyOf?: FileId;
  /** The password that it had as a replicate, which a change now needs. */
  passwordHash?: string | undefined;
}

/** An administration, log or confirmation file, or several of these in one. */
export interface SystemFile {
  fnr: number;
  fdt?: undefined;
  area: number;
  roles: Role[];
}

export type FileEntry = DataFile | SystemFile;

export interface FileCounts {
  records: number;
  topIsn: number;
}

const NO_RECORDS: FileCounts = { records: 0, topIsn: 0 };

/** A database's files, and the areas that hold their records. */
export class Catalog {
  private constructor(
    readonly dbid: number,
    private readonly store: Store,
    private readonly queue: CommitQueue,
    readonly files: Table<FileEntry>,
    readonly counts: Table<FileCounts>,
    /** Areas that no file owns. Those found at opening were left by a crash. */
    private readonly garbage: Table<true>,
    private readonly lastArea: Table<number>,
  ) {}

  static async load(dbid: number, store: Store, queue: CommitQueue): Promise<Catalog> {
    return new Catalog(
      dbid,
      store,
      queue,
      await Table.load(store, SPACE.file),
      await Table.load(store, SPACE.fileCounts),
      await Table.load(store, SPACE.garbage),
      await Table.load(store, `${SPACE.sequence}area`),
    );
  }

  nameOf(fnr: number): string {
    return formatFileId({ dbid: this.dbid, fnr });
  }

  /** As of the last queued commit, or as a reader sees it. Refuses a missing file and ETP's own. */
  dataFile(fnr: number, reader?: Reader): DataFile {
    const entry = reader === undefined ? this.files.get(fnr) : this.files.read(reader, fnr);
    if (entry?.fdt !== undefined) return entry;
    const file = this.nameOf(fnr);
    if (entry === undefined) throw new EtpError(nucleusMessages.noSuchFile({ file }));
    throw new EtpError(nucleusMessages.systemFile({ file, roles: entry.roles.join(' and ') }));
  }

  readableFile(fnr: number, reader?: Reader): DataFile {
    const file = this.dataFile(fnr, reader);
    if (file.incomplete) throw new EtpError(nucleusMessages.incomplete({ file: this.nameOf(fnr) }));
    return file;
  }

  writableFile(fnr: number): DataFile {
    const file = this.dataFile(fnr);
    if (file.roles.includes('replicate')) throw new EtpError(nucleusMessages.readOnly({ file: this.nameOf(fnr) }));
    return file;
  }

  /** For a load or refresh, which have no place for a password. */
  unprotectedFile(fnr: number): DataFile {
    const file = this.writableFile(fnr);
    if (file.passwordHash !== undefined) throw new EtpError(accessMessages.fileProtected({ file: this.nameOf(fnr) }));
    return file;
  }

  /** For a missing file it is 0, which holds nothing. */
  areaOf(fnr: number, reader?: Reader): number {
    return (reader === undefined ? this.files.get(fnr) : this.files.read(reader, fnr))?.area ?? 0;
  }

  countsOf(fnr: number): FileCounts {
    return this.counts.get(fnr) ?? NO_RECORDS;
  }

  /** Records what a commit did to a file's records. */
  noteChange(writer: Writer, file: DataFile, growth: number, highestIsn: number): void {
    const { records, topIsn } = this.countsOf(file.fnr);
    if (growth !== 0 || highestIsn > topIsn) {
      this.counts.set(writer, file.fnr, { records: records + growth, topIsn: Math.max(topIsn, highestIsn) });
    }
    if (file.copyOf !== undefined) this.files.set(writer, file.fnr, { ...file, copyOf: undefined });
  }

  /** The area counts as garbage until a file is installed on it, so that a crash leaves nothing behind. */
  newArea(writer: Writer): number {
    const area = (this.lastArea.get('') ?? 0) + 1;
    this.lastArea.set(writer, '', area);
    this.discardArea(writer, area);
    return area;
  }

  keepArea(writer: Writer, area: number): void {
    this.garbage.delete(writer, area);
  }

  discardArea(writer: Writer, area: number): void {
    this.garbage.set(writer, area, true);
  }

  /** Puts a file in place of whatever has its number, or with no entry removes that. Then sweep what it gives. */
  install(writer: Writer, fnr: number, entry: FileEntry | undefined, counts = NO_RECORDS): number[] {
    const old = this.files.get(fnr);
    if (entry === undefined) this.files.delete(writer, fnr);
    else this.files.set(writer, fnr, entry);
    if (entry?.fdt === undefined) this.counts.delete(writer, fnr);
    else this.counts.set(writer, fnr, counts);
    if (entry !== undefined) this.keepArea(writer, entry.area);
    if (old === undefined || old.area === entry?.area) return [];
    this.discardArea(writer, old.area);
    return [old.area];
  }

  /** Deletes discarded areas. By default all of them, which is right only while no load is running. */
  async sweep(areas = this.garbage.entries().map(([area]) => Number(area))): Promise<void> {
    for (const area of areas) {
      for (const prefix of [recordPrefix(area), indexPrefix(area), logPrefix(area), documentPrefix(area)]) {
        await this.deleteAll(prefix);
      }
      await this.queue.commit((writer) => this.garbage.delete(writer, area));
    }
  }

  /** Deletes every key with this prefix, a page to a commit. */
  async deleteAll(prefix: Bytes): Promise<void> {
    for await (const entries of pages(this.store, prefixRange(prefix), 10_000)) {
      await this.queue.commit((writer) => {
        for (const [key] of entries) writer.delete(key);
      });
    }
  }
}
