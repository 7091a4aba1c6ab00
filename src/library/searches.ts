import type { Bytes } from '../adabas/bytes.js';
import { type Call, NATIVE } from '../adabas/call.js';
import { decodeMultifetch } from '../adabas/control/lists.js';
import { type FileId, MAX_ISN } from '../adabas/file-id.js';
import { checked, replyFailure } from './failures.js';
import type { Turns } from './turns.js';
import type { StoredRecord } from './types.js';
import type { WholeRecord } from './whole-record.js';

/** A loop that wants only the first record pays for few more. */
const FIRST_PAGE = 16;
const LARGEST_PAGE = 1024;
const END_OF_FILE = 3;
const ID_DIGITS = 3;

interface Search {
  file: FileId;
  table: WholeRecord;
  call: Call | 'all' | 'none';
  descending: boolean;
}

/** A client's running searches. Each page takes a turn, so that the loop's body can use the client too. */
export class Searches {
  private readonly commandIds = new Set<Bytes>();
  /** The program has command IDs of its own. */
  sharesSession = false;

  constructor(private readonly turns: Turns) {}

  async *run(prepare: () => Promise<Search>): AsyncGenerator<StoredRecord> {
    const search = await this.turns.take(prepare);
    const { file, call, descending } = search;
    if (call === 'none') return;
    if (call === 'all') {
      const options = descending ? 'MJ' : 'MI';
      const after = (isn: number): number => isn + (descending ? -1 : 1);
      yield* this.pages(search, (last) => ({ options, isn: last === undefined ? +descending * MAX_ISN : after(last) }));
      return;
    }
    const commandId = this.newCommandId();
    try {
      const find = () => this.turns.call(file.dbid, { ...call, fnr: file.fnr, commandId }).then(checked);
      const { isnQuantity } = await this.turns.take(find);
      if (isnQuantity) yield* this.pages(search, () => ({ options: 'MN', commandId }));
    } finally {
      await this.release(file.dbid, commandId);
    }
  }

  private async *pages(
    { file, table }: Search,
    position: (lastIsn: number | undefined) => Partial<Call>,
  ): AsyncGenerator<StoredRecord> {
    let lastIsn: number | undefined;
    for (let size = FIRST_PAGE; ; size = Math.min(4 * size, LARGEST_PAGE)) {
      const buffers = [{ format: table.format }];
      const call = { command: 'L1', fnr: file.fnr, isnLowerLimit: size, buffers, ...position(lastIsn) };
      const page = await this.turns.take(async () => {
        const reply = await this.turns.call(file.dbid, call);
        if (reply.response === END_OF_FILE) return [];
        return decodeMultifetch(checked(reply).multifetch?.[0] ?? '', reply.records?.[0] ?? '', NATIVE);
      });
      if (page.length === 0) return;
      for (const { response, isn, record } of page) {
        if (response === END_OF_FILE) return;
        if (response !== 0) throw replyFailure({ response });
        yield table.decode(isn, record);
        lastIsn = isn;
      }
    }
  }

  private newCommandId(): Bytes {
    for (let number = 0; ; number++) {
      const id = `~${number.toString(36).padStart(ID_DIGITS, '0')}`;
      if (!this.commandIds.has(id) && this.commandIds.add(id)) return id;
    }
  }

  /** It fails only where the list is gone anyway. */
  private async release(dbid: number, id: Bytes): Promise<void> {
    const release = (): Promise<unknown> => {
      this.commandIds.delete(id);
      // A session that is known to have no command ID can go on after a broken line.
      const all = this.commandIds.size === 0 && !this.sharesSession;
      return this.turns.call(dbid, all ? { command: 'RC' } : { command: 'RC', commandId: id });
    };
    await this.turns.take(release).catch(() => {});
  }
}
