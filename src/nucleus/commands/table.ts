import type { Command } from '../request.js';
import { deleteRecord, storeRecord, storeRecordAt, updateRecord } from './change.js';
import { backOutTransaction, close, endTransaction } from './end.js';
import { readFieldTable } from './field-table.js';
import { holdRecord, releaseRecord } from './hold.js';
import { combineLists, sortList } from './isn-lists.js';
import { open } from './open.js';
import { readByIsn } from './read-isn.js';
import { readLogical } from './read-logical.js';
import { readPhysical } from './read-physical.js';
import { readValues } from './read-values.js';
import { releaseCommandId } from './release.js';
import { search } from './search.js';
import { checkpoint, exclusiveCheckpoint, noteUserData, readUserData } from './user-data.js';

export const COMMANDS = new Map<string, Command>(
  Object.entries({
    A1: updateRecord,
    A4: updateRecord,
    BT: backOutTransaction,
    C1: checkpoint,
    C3: exclusiveCheckpoint,
    C5: noteUserData,
    CL: close,
    E1: deleteRecord,
    E4: deleteRecord,
    ET: endTransaction,
    HI: holdRecord,
    L1: readByIsn,
    L2: readPhysical,
    L3: readLogical,
    L4: readByIsn,
    L5: readPhysical,
    L6: readLogical,
    L9: readValues,
    LF: readFieldTable,
    N1: storeRecord,
    N2: storeRecordAt,
    OP: open,
    RC: releaseCommandId,
    RE: readUserData,
    RI: releaseRecord,
    S1: search,
    S2: search,
    S4: search,
    S8: combineLists,
    S9: sortList,
  }),
);
