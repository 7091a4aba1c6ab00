import { formatFileId } from '../../../src/adabas/file-id.js';
import { FIRST_STAMP } from '../../../src/adabas/stamp.js';
import { fileKey, KIND } from '../../../src/etp/documents.js';
import { decodeEntry } from '../../../src/etp/log/entry.js';
import { definitionMessages } from '../../../src/messages/core.js';
import { decodeNumber, documentPrefix, recordPrefix, SPACE } from '../../../src/store/keys.js';
import { BY_COUNTRY, id, imageOf, only } from '../../support/core.js';
import type { Contents, Writes } from './disk.js';
import { Violation } from './time.js';
import type { World } from './world.js';

export const MASTER_DBID = 10;
export const MASTERS = {
  '10/11': BY_COUNTRY,
  '10/12': { key: { field: 'AA', format: 'A8' } },
  '10/13': { logFnr: 154 },
};
export const REPLICATES = ['20/11', '20/12', '20/13', '10/21', '30/11'];

const MIDDLE = [{ start: '2', end: '6' }];
const inMiddle = ({ AA = '' }) => AA >= '2' && AA <= '6';
const share = (master, holds, rest = {}) => ({ master, holds, rest: { criterion: 'I', ranges: [], ...rest } });
/** What a replicate may be defined as, with the records that it must then hold. */
export const SHARES = [
  share('10/11', () => true),
  share('10/11', ({ AL }) => AL === 'D' || AL === 'F', only('D', 'F')),
  share('10/11', ({ AL }) => AL === 'USA', only('USA')),
  share('10/12', inMiddle, { ranges: MIDDLE }),
  share('10/12', inMiddle, { criterion: 'K', ranges: MIDDLE }),
  share('10/12', () => true, { criterion: 'K' }),
  share('10/13', () => true),
];

type Records = Map<number, { record: object; image: string }>;

export interface Transaction {
  ops: { op: string; file: string; isn: number; record?: object }[];
  /** Once its log entry is on the disk. */
  stamp?: string;
  refused?: boolean;
}

interface Load {
  file: string;
  size: number;
  /** By image, those that have not reached the disk. */
  waiting: Map<string, object>;
}

const recordsIn = (contents: Contents, area: number): [number, string][] =>
  contents.under(recordPrefix(area)).map(([key, image]) => [decodeNumber(key), image]);
const text = (rows: [number, string][], criterion = 'I') =>
  JSON.stringify(criterion === 'K' ? rows.map(([, image]) => image).sort() : rows);

/**
 * What the users meant to do, and the judge of every write that reaches a disk. From the log it takes only the order
 * of the transactions, and the ISNs of a load.
 */
export class Model {
  readonly transactions: Transaction[] = [];
  readonly loads: Load[] = [];
  /** DELETE REPLICATE may have freed these files, and not got as far as their definitions. */
  readonly deleting = new Set<string>();
  /** The masters after each transaction. */
  private readonly history: { stamp: string; files: Record<string, Records> }[] = [
    { stamp: FIRST_STAMP, files: Object.fromEntries(Object.keys(MASTERS).map((name) => [name, new Map()])) },
  ];
  private readonly disks = new Map<number, Contents>();
  private readonly confirmed = new Map<string, { area: number; stamp: string }>();

  constructor(private readonly world: World) {}

  recordsOf(master: string): Records {
    return this.history.at(-1).files[master];
  }

  landed(dbid: number, contents: Contents, writes: Writes) {
    this.disks.set(dbid, contents);
    this.judge(() => {
      const logged = [...writes].filter(([key, value]) => key[0] === SPACE.log && value !== undefined);
      const entries = logged.map(([key, value]) => decodeEntry(key.slice(-FIRST_STAMP.length), value));
      // A transaction has an entry in each of its logs.
      for (const entry of new Map(entries.map((one) => [one.stamp, one])).values()) this.follow(entry);
      if (dbid === MASTER_DBID) this.checkMasters(contents);
      const definitionsChange = [...writes.keys()].some((key) => key[0] === SPACE.document);
      for (const name of REPLICATES) if (definitionsChange || id(name).dbid === dbid) this.checkReplicate(name);
    });
  }

  reopened(dbid: number, contents: Contents) {
    this.landed(dbid, contents, new Map());
  }

  /** Undefined while a new copy is owed. */
  private settledDefinition(name: string) {
    const { dbid, fnr } = this.world.admin;
    const contents = this.disks.get(dbid);
    const area = contents?.json(SPACE.file + fnr)?.area;
    if (area === undefined) return undefined;
    const read = (kind) => contents.json(documentPrefix(area) + kind + fileKey(id(name)));
    const { error, copyAnew } = read(KIND.state) ?? {};
    const isFreed = this.deleting.has(name) && error?.message.code === definitionMessages.replicateNotEmpty.code;
    if (error?.transient === false && !isFreed)
      throw new Violation(`replicate ${name} is in error: ${error.message.text}`);
    return copyAnew ? undefined : read(KIND.replicate);
  }

  private judge(check: () => void) {
    try {
      check();
    } catch (error) {
      this.world.time.fail(error);
    }
  }

  private follow(entry) {
    const { stamp, files: before } = this.history.at(-1);
    if (entry.stamp <= stamp) throw new Violation(`stamp ${entry.stamp} does not follow ${stamp}`);
    const files = { ...before };
    for (const { op, file, isn, record: patch } of this.opsOf(entry)) {
      if (files[file] === before[file]) files[file] = new Map(before[file]);
      if (files[file].has(isn) === (op === 'store')) throw new Violation(`${op} of ISN ${isn} in ${file} was taken`);
      const record = { ...files[file].get(isn)?.record, ...patch };
      if (op === 'delete') files[file].delete(isn);
      else files[file].set(isn, { record, image: imageOf(record) });
    }
    this.history.push({ stamp: entry.stamp, files });
  }

  private opsOf({ stamp, etData, changes }): Transaction['ops'] {
    if (etData === undefined) {
      return changes.map(({ isn, image }) => {
        const load = this.loads.find(({ waiting }) => waiting.has(image));
        if (load === undefined) throw new Violation(`ISN ${isn} was loaded twice`);
        const record = load.waiting.get(image);
        load.waiting.delete(image);
        return { op: 'store', file: load.file, isn, record };
      });
    }
    const transaction = this.transactions[Number(etData)];
    if (transaction.stamp !== undefined) throw new Violation(`transaction ${etData} was committed twice`);
    if (transaction.refused) throw new Violation(`transaction ${etData} was refused, and then committed`);
    transaction.stamp = stamp;
    return transaction.ops;
  }

  private checkMasters(contents: Contents) {
    for (const name of Object.keys(MASTERS)) {
      const file = contents.json(SPACE.file + id(name).fnr);
      const found = text(file === undefined ? [] : recordsIn(contents, file.area));
      const wanted = text(this.rows(this.recordsOf(name), () => true));
      if (found !== wanted) throw new Violation(`master ${name} differs from its transactions\n${found}\n${wanted}`);
    }
  }

  private checkReplicate(name: string) {
    const { dbid, fnr } = id(name);
    const definition = this.settledDefinition(name);
    const contents = this.disks.get(dbid);
    const confirmation = contents?.json(SPACE.confirmation + fnr);
    if (confirmation === undefined) return;
    const { stamp, copiedThrough = Number.POSITIVE_INFINITY } = confirmation;
    const { area, incomplete = false } = contents.json(SPACE.file + fnr);
    const before = this.confirmed.get(name);
    if (before?.area === area && before.stamp > stamp) throw new Violation(`replicate ${name} has gone back in time`);
    this.confirmed.set(name, { area, stamp });
    if (incomplete !== Number.isFinite(copiedThrough)) throw new Violation(`replicate ${name} is readable in part`);
    // A copy that is not readable need only be right once it is whole, as it may yet be begun again.
    const wanted = definition && !incomplete ? definition : contents.json(SPACE.replicate + fnr).definitions.replicate;
    const { master, holds, rest } = SHARES.find(
      (one) =>
        one.master === formatFileId(wanted.master) &&
        JSON.stringify([one.rest.criterion, one.rest.ranges]) === JSON.stringify([wanted.criterion, wanted.ranges]),
    );
    const records = this.history.findLast((state) => state.stamp <= stamp).files[master];
    const due = text(
      this.rows(records, holds).filter(([isn]) => isn <= copiedThrough),
      rest.criterion,
    );
    const found = text(recordsIn(contents, area), rest.criterion);
    if (found !== due) throw new Violation(`replicate ${name} differs from ${master} as of ${stamp}\n${found}\n${due}`);
  }

  private rows(records: Records, holds: (record: object) => boolean): [number, string][] {
    const held = [...records].filter(([, { record }]) => holds(record));
    return held.sort(([a], [b]) => a - b).map(([isn, { image }]) => [isn, image]);
  }
}
