import type {
  ConnectOptions,
  Database,
  DatabaseConnection,
  Documents,
  Load,
  Logging,
  Restoration,
  Snapshot,
} from '../../etp/database.js';
import type { Inspection, Target } from '../../etp/target.js';
import * as data from './data.js';
import type { Rest } from './rest.js';
import { restorationPlan, savedFile, section } from './saved.js';
import {
  either,
  flag,
  listOf,
  matching,
  nothing,
  number,
  object,
  oneOf,
  optional,
  type Shape,
  type Shapes,
  text,
  tuple,
} from './shape.js';

/** Raise it with any change of an operation, its data or the codec. Both ends must have the same. */
export const PROTOCOL_VERSION = 1;
/** Has room for a run or a log entry with the largest transaction. */
export const MAX_MESSAGE_BYTES = 320 * 1024 * 1024;
export const MAX_GREETING_BYTES = 4096;

/** Its arguments and its result. */
type Signature<Method> = Method extends (...given: infer Given) => Promise<infer Result>
  ? [Shapes<Given>, Shape<Result>]
  : never;
type Signatures<Part> = { [Name in keyof Part]: Signature<Part[Name]> };

type Opener = 'connect' | 'beginLoad' | 'beginRestore' | 'snapshot' | 'inspect';

/** What each part of the table is about. A request names a DBID for the first four, and a handle for the others. */
export interface Parts {
  database: Omit<Database, Opener | 'dbid' | 'documents' | 'logging' | 'replicates'>;
  documents: Documents;
  logging: Logging;
  replicates: Omit<Target, Opener>;
  connection: DatabaseConnection;
  load: Load;
  restoration: Restoration;
  snapshot: Snapshot;
  inspection: Omit<Inspection, 'partial'>;
}

const { fnr, admin, stamp, count, key, replicateSpecification: replicate } = data;
const messages = listOf(data.message);
const textOrNull = either(text, oneOf(null));

/** All that a peer can ask for. */
const PARTS: { [Part in keyof Parts]: Signatures<Parts[Part]> } = {
  database: {
    users: [[], listOf(data.connectedUser)],
    files: [[], listOf(data.fileSummary)],
    fdt: [[fnr], data.fdt],
    defineFile: [[fnr, data.fdt], nothing],
    dropFile: [[fnr], nothing],
    refreshFile: [[fnr], nothing],
    unprotectFile: [[fnr], nothing],
    alterFile: [[fnr, data.fdt], nothing],
    checkIndex: [[fnr, object({ repair: flag })], data.indexReport],
    checkStore: [[], nothing],
    setAside: [[], optional(text)],
    receipt: [[data.receiptName], optional(object({ number: count, stamp }))],
  },
  documents: {
    open: [[fnr], messages],
    get: [[fnr, listOf(text)], listOf(optional(text))],
    scan: [
      [fnr, object({ prefix: text, from: optional(text), reverse: optional(flag), limit: count })],
      listOf(object({ key: text, text })),
    ],
    write: [[fnr, listOf(object({ key: text, text: textOrNull, expected: optional(textOrNull) }))], flag],
  },
  logging: {
    checkMaster: [[fnr, object({ logFnr: fnr, key, admin }), flag], nothing],
    setMaster: [[fnr, object({ logFnr: fnr, key, settings: data.masterSettings })], messages],
    releaseMaster: [[fnr, admin], nothing],
    pins: [[fnr], listOf(data.pin)],
    pin: [[data.pin], nothing],
    advancePins: [[listOf(data.pin)], nothing],
    unpin: [[data.pinId], nothing],
    clean: [
      [fnr, object({ after: stamp, through: stamp, reads: number, updates: number })],
      object({ removed: count, last: optional(stamp) }),
    ],
    remove: [[fnr, listOf(stamp)], count],
    waitForLog: [[fnr, stamp, number], flag],
  },
  replicates: {
    check: [[replicate, object({ replicate: flag, confirmation: flag, password: optional(text) })], nothing],
    establish: [[replicate, data.confirmation, object({ replace: flag })], messages],
    amend: [[replicate], messages],
    confirmation: [[fnr], optional(data.confirmation)],
    apply: [[data.run], data.runOutcome],
    release: [[fnr, optional(text)], nothing],
  },
  connection: {
    call: [[data.call], data.reply],
    close: [[optional(object({ keepReceipt: optional(flag) }))], nothing],
  },
  load: {
    add: [
      [listOf(object({ isn: optional(number), image: data.bytes }))],
      optional(object({ index: count, message: data.message })),
    ],
    commit: [[], nothing],
    abort: [[], nothing],
  },
  restoration: {
    add: [[fnr, section, data.bytes], nothing],
    prepare: [[], nothing],
    exchange: [[], nothing],
    sweep: [[], nothing],
    abort: [[], nothing],
  },
  snapshot: {
    contents: [[], object({ stamp, files: listOf(savedFile), loading: listOf(fnr) })],
    readSection: [
      [fnr, section, optional(data.bytes)],
      optional(object({ entries: data.bytes, count, last: data.bytes })),
    ],
    fdt: [[fnr], data.fdt],
    readRecords: [[fnr, object({ afterIsn: count, limit: count })], listOf(data.storedRecord)],
    master: [[fnr], optional(data.masterState)],
    log: [[fnr], optional(data.logState)],
    readLog: [[fnr, data.logRange], listOf(data.logEntry)],
    close: [[], nothing],
  },
  inspection: {
    confirmation: [[], optional(data.confirmation)],
    compare: [[listOf(data.storedRecord)], listOf(data.difference)],
    excuse: [[listOf(data.storedRecord)], nothing],
    surplus: [[], listOf(data.recordChange)],
    close: [[], nothing],
  },
};

const receipt = optional(data.receiptName);
const connectOptions = object<ConnectOptions>({
  receipt,
  origin: optional(data.origin),
  limits: optional(object({ transactionMs: optional(number), inactivityMs: optional(number) })),
});

/** Each makes a handle, which takes the number of its request. */
const OPENERS: { [Name in Opener]: [Shapes<Parameters<(Database & Target)[Name]>>, Shape<void>] } = {
  connect: [[optional(connectOptions)], nothing],
  beginLoad: [[fnr, text, optional(object({ receipt }))], nothing],
  beginRestore: [[restorationPlan], nothing],
  snapshot: [[], nothing],
  inspect: [[fnr], nothing],
};

export interface Operation {
  /** `part.method`, as it travels. */
  name: string;
  part: keyof Parts | 'open';
  method: string;
  given: Shape<unknown[]>;
  result: Shape<unknown>;
}

export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.entries({ ...PARTS, open: OPENERS }).flatMap(([part, methods]) =>
    Object.entries(methods).map(([method, signature]): [string, Operation] => {
      const [given, result] = signature as [Shape<unknown>[], Shape<unknown>];
      const name = `${part}.${method}`;
      return [name, { name, part: part as Operation['part'], method, given: tuple<unknown[]>(...given), result }];
    }),
  ),
);

/** Makes an object with the methods of one part, which all go to `invoke`. */
export function partOf<Part extends keyof Parts>(
  part: Part,
  invoke: (method: keyof Parts[Part] & string, given: unknown[]) => Promise<unknown>,
): Parts[Part] {
  const methods = Object.keys(PARTS[part]) as (keyof Parts[Part] & string)[];
  const entries = methods.map((method) => [method, (...given: unknown[]) => invoke(method, given)]);
  return Object.fromEntries(entries);
}

/** The way back from `partOf`. The method's name must come from the table. */
export function invokeOn(part: object, method: string, given: unknown[]): Promise<unknown> {
  return Reflect.apply(Reflect.get(part, method), part, given);
}

/** The version comes first in both greetings, whatever a later version adds. */
export const hello = object<{ version: number }>({ version: count });
/** `dbid` is the one database of an ADATCP port. A home's socket serves them all. */
export const welcome = object<{ dbid?: number }>({ dbid: optional(count) });
/** The snapshots whose unread records have been left in a file, by their handles. */
export const goodbye = listOf(
  tuple<[number, Rest]>(count, object<Rest>({ fnr, afterIsn: count, name: matching(/^rest-[\w-]+$/) })),
);
/** Its number, the operation, a DBID or handle, and the arguments. */
export const request = tuple<[number, string, number, unknown[]]>(
  count,
  text,
  count,
  listOf((_): _ is unknown => true),
);
/** The request's number, and its result or failure. */
export const answer = tuple<[number, 'result' | 'failure' | 'fault', unknown]>(
  count,
  oneOf('result', 'failure', 'fault'),
  (_): _ is unknown => true,
);
