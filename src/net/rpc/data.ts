import type { Architecture, BufferPair, Call, Reply } from '../../adabas/call.js';
import type { DerivedDefinition, DerivedPart, Fdt, FieldDefinition, NaturalFormat } from '../../adabas/fdt.js';
import { type FileId, MAX_DBID, MAX_FNR, MAX_ISN } from '../../adabas/file-id.js';
import type {
  ConnectedUser,
  Database,
  FileSummary,
  LogRange,
  LogState,
  MasterSettings,
  MasterState,
  Pin,
  PinId,
  StoredRecord,
} from '../../etp/database.js';
import type {
  AdminId,
  DistributionKey,
  KeyRange,
  MasterDefinition,
  ReplicateDefinition,
} from '../../etp/definitions.js';
import type { LogEntry, LoggedChange, MasterLink } from '../../etp/log/entry.js';
import type {
  ChainLink,
  Confirmation,
  Difference,
  RecordChange,
  ReplicateRun,
  ReplicateSpecification,
  Run,
  RunOutcome,
  StreamPosition,
} from '../../etp/target.js';
import type { Message } from '../../messages/message.js';
import { either, flag, listOf, matching, number, object, oneOf, optional, shape, text, whole } from './shape.js';

export const bytes = shape<string>((value) => typeof value === 'string' && !/[\u0100-\uffff]/.test(value));
export const count = whole(0);
export const fnr = whole(0, MAX_FNR);
export const isn = whole(0, MAX_ISN);
export const stamp = matching(/^[0-9A-F]{16}$/);
export const receiptName = matching(/^[\w-]{1,64}$/);
export const fileId = object<FileId>({ dbid: whole(1, MAX_DBID), fnr });

export const message = object<Message>({
  code: text,
  severity: oneOf('info', 'warning', 'error'),
  text,
  hint: optional(text),
  response: optional(count),
});

/** The nucleus answers a number that is out of range with a response code, so a call may have any. */
export const call = object<Call>({
  command: text,
  commandId: optional(bytes),
  fnr: optional(number),
  isn: optional(number),
  isnLowerLimit: optional(number),
  isnQuantity: optional(number),
  options: optional(text),
  additions1: optional(bytes),
  additions3: optional(bytes),
  additions4: optional(bytes),
  additions5: optional(bytes),
  buffers: optional(
    listOf(
      object<BufferPair>({
        format: optional(bytes),
        record: optional(bytes),
        recordSize: optional(number),
        multifetchSize: optional(number),
      }),
    ),
  ),
  search: optional(bytes),
  value: optional(bytes),
  isns: optional(listOf(number)),
  isnRoom: optional(number),
  architecture: optional(
    object<Architecture>({ byteOrder: oneOf('big', 'little'), charset: oneOf('ascii', 'ebcdic') }),
  ),
});

export const reply = object<Reply>({
  response: count,
  subcode: optional(number),
  reason: optional(message),
  field: optional(text),
  offset: optional(number),
  buffer: optional(oneOf('F', 'R', 'S', 'V', 'I', 'M')),
  bufferNumber: optional(number),
  commandId: optional(bytes),
  isn: optional(number),
  isnLowerLimit: optional(number),
  isnQuantity: optional(number),
  additions1: optional(bytes),
  records: optional(listOf(bytes)),
  multifetch: optional(listOf(bytes)),
  isns: optional(listOf(number)),
  compressedLength: optional(number),
  decompressedLength: optional(number),
  stamp: optional(stamp),
  logged: optional(flag),
});

const format = oneOf('A', 'B', 'F', 'G', 'P', 'U', 'W');

export const fdt = object<Fdt>({
  name: optional(text),
  fields: listOf(
    object<FieldDefinition>({
      name: text,
      level: count,
      format: optional(format),
      length: count,
      options: listOf(matching(/^[A-Z]{2}$/)),
      dateTime: optional(matching(/^[A-Z]+$/)),
      system: optional(matching(/^[A-Z]+$/)),
      longName: optional(text),
      aliases: optional(listOf(text)),
      natural: optional(object<NaturalFormat>({ letter: matching(/^[A-Z]$/), length: count, decimals: count })),
    }),
  ),
  derived: listOf(
    object<DerivedDefinition>({
      kind: oneOf('sub', 'super', 'phonetic'),
      name: text,
      format,
      length: count,
      options: listOf(matching(/^[A-Z]{2}$/)),
      parts: listOf(object<DerivedPart>({ parent: text, from: count, to: count })),
      longName: optional(text),
    }),
  ),
});

export const origin = object<ConnectedUser['origin']>({
  user: optional(text),
  node: optional(text),
  job: optional(text),
  activity: optional(text),
  pid: optional(count),
});
export const connectedUser = object<ConnectedUser>({ id: text, origin, connectedMs: number, holds: count });

export const roles = listOf(oneOf('master', 'replicate', 'administration', 'log', 'confirmation'));

export const fileSummary = object<FileSummary>({
  fnr,
  name: optional(text),
  roles,
  records: count,
  topIsn: isn,
  incomplete: flag,
});

export const indexReport = object<Awaited<ReturnType<Database['checkIndex']>>>({
  records: count,
  faults: count,
  examples: listOf(object({ descriptor: text, isn: count, kind: oneOf('missing', 'stray') })),
});

export const storedRecord = object<StoredRecord>({ isn, image: bytes });
export const key = optional(object<DistributionKey>({ field: text, format: text }));
export const admin = object<AdminId>({ dbid: whole(1, MAX_DBID), fnr, identity: text });
const masterDefinition = object<MasterDefinition>({
  file: fileId,
  logFnr: fnr,
  key,
  userExit: flag,
  startProgram: flag,
});

const replicateDefinition = object<ReplicateDefinition>({
  file: fileId,
  master: fileId,
  confirmationFnr: fnr,
  criterion: oneOf('I', 'K'),
  ranges: listOf(object<KeyRange>({ start: text, end: text })),
  passwordHash: optional(text),
  mapping: optional(text),
});

export const pinId = object<PinId>({ masterFnr: fnr, replicate: fileId, admin, token: optional(text) });
export const pin = object<Pin>({
  masterFnr: fnr,
  replicate: fileId,
  admin,
  token: optional(text),
  stamp,
  definition: replicateDefinition,
});
export const logState = object<LogState>({ head: stamp, transactions: count });
const chainLink = object<ChainLink>({ stamp, sequence: count });

export const masterSettings = object<MasterSettings>({
  admin,
  verifyConsistency: flag,
  startProgram: flag,
  userExit: flag,
  program: optional(object({ name: text, terminalId: text })),
});

export const masterState = object<MasterState>({
  logFnr: fnr,
  key,
  settings: listOf(masterSettings),
  altered: optional(stamp),
  head: chainLink,
  removedThrough: stamp,
  logged: count,
});

export const logRange = object<LogRange>({
  from: optional(stamp),
  after: optional(stamp),
  through: optional(stamp),
  reverse: optional(flag),
  limit: count,
});

export const logEntry = object<LogEntry>({
  stamp,
  user: text,
  etData: optional(bytes),
  links: listOf(object<MasterLink>({ fnr, previous: stamp, sequence: count })),
  calls: bytes,
  changes: listOf(
    object<LoggedChange>({
      action: oneOf('store', 'update', 'delete'),
      fnr,
      isn,
      image: bytes,
      call: count,
      overwritten: optional(bytes),
    }),
  ),
});

export const confirmation = object<Confirmation>({
  stamp,
  last: chainLink,
  copiedThrough: optional(isn),
  position: optional(object<StreamPosition>({ origin: text, number: count, id: text, sequence: count, copy: text })),
});

export const replicateSpecification = object<ReplicateSpecification>({
  fnr,
  confirmationFnr: fnr,
  admin,
  definitions: object({ master: masterDefinition, replicate: replicateDefinition }),
  master: fileId,
  fdt,
  criterion: oneOf('I', 'K'),
  keyField: optional(text),
  altered: optional(stamp),
});

export const recordChange = object<RecordChange>({
  action: oneOf('put', 'remove', 'discard'),
  isn,
  image: bytes,
  overwritten: optional(bytes),
});

export const difference = object<Difference>({
  isn,
  kind: oneOf('missing', 'different', 'surplus'),
  fields: optional(listOf(text)),
});

export const run = object<Run>({
  replicates: listOf(
    object<ReplicateRun>({
      fnr,
      expected: confirmation,
      next: confirmation,
      definition: optional(replicateDefinition),
      changes: listOf(recordChange),
      faithful: optional(flag),
    }),
  ),
  etData: optional(object({ user: text, data: bytes })),
});

export const runOutcome = either(
  either(
    object<Extract<RunOutcome, { outcome: 'applied' }>>({
      outcome: oneOf('applied'),
      warnings: optional(listOf(message)),
    }),
    object<{ outcome: 'overtaken' }>({ outcome: oneOf('overtaken') }),
  ),
  object<Extract<RunOutcome, { fnr: number }>>({ outcome: oneOf('refused'), fnr, isn: optional(isn), message }),
);
