import type { Bytes } from '../adabas/bytes.js';
import type { Call } from '../adabas/call.js';
import { MAX_ISN } from '../adabas/file-id.js';
import { type Image, MAX_IMAGE_BYTES } from '../adabas/image.js';
import { layoutOf } from '../adabas/layout.js';
import type { Stamp } from '../adabas/stamp.js';
import { EtpError, type Message } from '../messages/message.js';
import { nucleusMessages } from '../messages/nucleus.js';
import type { Writer } from '../store/commit-queue.js';
import { decodeNumber, indexPrefix, recordKey, recordPrefix, SPACE } from '../store/keys.js';
import { BEYOND, pages, prefixRange } from '../store/store.js';
import type { DataFile } from './catalog.js';
import { describeEntry } from './descriptors.js';
import type { Nucleus } from './nucleus.js';
import { findDuplicate, planWrite, type RecordWrite, writeRecords } from './record-writes.js';
import { Transaction } from './transaction.js';

/** Once this is stored the load has happened: after a crash, opening the database ends it. */
interface Journal {
  fnr: number;
  area: number;
  user: string;
  afterIsn: number;
}

const RECORDS_PER_TRANSACTION = 1000;
const LOAD_CALL: Call = { command: 'N2' };

/**
 * Records are checked and staged in an area of their own, so a load that fails leaves the file as it was. An empty
 * file then takes that area in one commit. A master, or a file with records, gets them as ordinary transactions.
 */
export class FileLoad {
  private staged = 0;
  private topIsn: number;
  private writing: Promise<void> | undefined;
  private ended = false;
  private readonly exchanges: boolean;

  private constructor(
    private readonly nucleus: Nucleus,
    private readonly file: DataFile,
    private readonly area: number,
    private readonly user: string,
    private readonly release: () => void,
    private readonly receipt: string | undefined,
  ) {
    const counts = nucleus.catalog.countsOf(file.fnr);
    this.topIsn = counts.topIsn;
    this.exchanges = counts.records === 0 && !file.roles.includes('master');
  }

  static async begin(nucleus: Nucleus, fnr: number, user: string, receipt?: string): Promise<FileLoad> {
    const { catalog, holds, queue } = nucleus;
    catalog.unprotectedFile(fnr);
    const release = await holds.takeFile(fnr, catalog.nameOf(fnr));
    try {
      const file = catalog.unprotectedFile(fnr);
      let area = 0;
      await queue.commit((writer) => {
        area = catalog.newArea(writer);
      });
      return new FileLoad(nucleus, file, area, user, release, receipt);
    } catch (error) {
      release();
      throw error;
    }
  }

  async add(records: { isn?: number; image: Image }[]): Promise<{ index: number; message: Message } | undefined> {
    if (this.ended) throw new Error('The load has ended');
    const layout = layoutOf(this.file.fdt);
    const writes: RecordWrite[] = [];
    const isns = new Set<number>();
    let refusal: { index: number; message: Message } | undefined;
    for (const [index, { isn = this.topIsn + 1, image }] of records.entries()) {
      const message = this.faultOf(isn, image, isns);
      if (message !== undefined) {
        refusal = { index, message };
        break;
      }
      isns.add(isn);
      this.topIsn = Math.max(this.topIsn, isn);
      const write = planWrite(layout, isn, { before: undefined, after: image });
      if (!this.exchanges) write.added = write.added.filter((entry) => entry.unique);
      writes.push(write);
    }
    const duplicate = findDuplicate(writes, (key) => this.stored((area) => indexPrefix(area) + key));
    if (duplicate !== undefined) {
      const message = nucleusMessages.duplicateValue({ ...describeEntry(duplicate.entry), isn: duplicate.owner });
      return { index: writes.indexOf(duplicate.write), message };
    }
    if (refusal !== undefined) return refusal;
    this.staged += writes.length;
    // One part is written while the caller reads the next.
    const earlier = this.writing;
    this.writing = this.nucleus.queue.commit((writer) => void writeRecords(writer, this.area, writes));
    this.writing.catch(() => undefined);
    await earlier;
    return undefined;
  }

  async commit(): Promise<void> {
    if (this.ended) throw new Error('The load has ended');
    const { nucleus, file, area, user, receipt } = this;
    const leaveReceipt = (writer: Writer, stamp: Stamp): void => {
      if (receipt !== undefined) nucleus.receipts.write(writer, receipt, { number: 1, stamp });
    };
    if (this.staged === 0) return this.abort();
    this.ended = true;
    let discarded = [area];
    try {
      await this.writing;
      if (this.exchanges) {
        await nucleus.queue.commit((writer) => {
          const counts = { records: this.staged, topIsn: this.topIsn };
          const current = nucleus.catalog.dataFile(file.fnr);
          discarded = nucleus.catalog.install(writer, file.fnr, { ...current, area, copyOf: undefined }, counts);
          if (receipt !== undefined) leaveReceipt(writer, nucleus.nextStamp(writer));
        });
      } else await rollForward(nucleus, { fnr: file.fnr, area, user, afterIsn: 0 }, leaveReceipt);
    } finally {
      this.release();
    }
    await nucleus.catalog.sweep(discarded);
  }

  async abort(): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    this.release();
    try {
      await this.writing;
      await this.nucleus.catalog.sweep([this.area]);
    } catch (error) {
      // The database takes no more writes, which the caller has heard. Opening it again sweeps the area.
      if (!(error instanceof EtpError)) throw error;
    }
  }

  private faultOf(isn: number, image: Image, isns: Set<number>): Message | undefined {
    if (!Number.isInteger(isn) || isn < 1 || isn > MAX_ISN) return nucleusMessages.isnOutOfRange({ isn, max: MAX_ISN });
    if (image.length > MAX_IMAGE_BYTES)
      return nucleusMessages.recordTooLong({ bytes: image.length, max: MAX_IMAGE_BYTES });
    const taken = isn <= this.topIsn && (isns.has(isn) || this.stored((area) => recordKey(area, isn)) !== undefined);
    return taken ? nucleusMessages.isnTaken({ isn, file: this.nucleus.catalog.nameOf(this.file.fnr) }) : undefined;
  }

  private stored(keyIn: (area: number) => Bytes): Bytes | undefined {
    const { queue } = this.nucleus;
    return queue.latest(keyIn(this.area)) ?? (this.exchanges ? undefined : queue.latest(keyIn(this.file.area)));
  }
}

/** Ends the loads that a crash interrupted. It must run before users come, and before the garbage is swept. */
export async function resumeLoads(nucleus: Nucleus): Promise<void> {
  for await (const entries of pages(nucleus.store, prefixRange(SPACE.loadJournal))) {
    for (const [, text] of entries) await rollForward(nucleus, JSON.parse(text));
  }
}

/** The staged area stays marked as garbage throughout. */
async function rollForward(
  nucleus: Nucleus,
  journal: Journal,
  alongside?: (writer: Writer, stamp: Stamp) => void,
): Promise<void> {
  const { fnr, area, user } = journal;
  const key = SPACE.loadJournal + fnr;
  const range = { gte: recordKey(area, journal.afterIsn + 1), lt: recordPrefix(area) + BEYOND };
  let writing: Promise<unknown> | undefined;
  for await (const entries of pages(nucleus.store, range, RECORDS_PER_TRANSACTION)) {
    const transaction = new Transaction();
    let afterIsn = 0;
    for (const [record, after] of entries) {
      afterIsn = decodeNumber(record);
      transaction.add({ fnr, isn: afterIsn, before: undefined, after, call: LOAD_CALL });
    }
    const earlier = writing;
    writing = nucleus.commit(transaction, { user }, (writer, stamp) => {
      writer.set(key, JSON.stringify({ ...journal, afterIsn }));
      alongside?.(writer, stamp);
    });
    writing.catch(() => undefined);
    await earlier;
  }
  await writing;
  await nucleus.queue.commit((writer) => writer.set(key, undefined));
}
