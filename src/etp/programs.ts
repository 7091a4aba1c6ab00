import type { Reply } from '../adabas/call.js';
import type { JsonRecord } from '../adabas/json/record.js';
import type { Message } from '../messages/message.js';

/** What WADUSER2 gets for each record. Files are written `DBID/FNR`. */
export interface RecordExitParameters {
  master: string;
  replicate: string;
  isn: number;
  /** With long names where the master has them. */
  record: JsonRecord;
  /** What the key ranges decided. */
  selected: boolean;
}

/** What the ET-time program gets. */
export interface EtProgramParameters {
  administration: string;
  masters: string[];
  logs: string[];
  stamp: string;
  user: string;
  terminalId: string;
}

/** A direct call as a program gave it, unchecked, and the line of its source. */
export interface ProgramCall {
  dbid: unknown;
  call: unknown;
  line: number;
}

/** Gets a program's calls one at a time. A rejection ends the program. */
export type ServeCall = (call: ProgramCall) => Promise<Reply>;

/**
 * The users' own code in the home's `programs/`. A method rejects with an EtpError when the program is missing,
 * throws or hangs.
 */
export interface Programs {
  /** Asks WADUSER2, for each record, whether it belongs in the replicate. */
  filterRecords(records: RecordExitParameters[]): Promise<boolean[]>;
  /** Hands a task's message to WADUSER3, and gives what to show, if anything. Without that exit it stays as it is. */
  filterMessage(message: Message): Promise<Message | undefined>;
  startAfterEt(name: string, parameters: EtProgramParameters): Promise<void>;
  /** Runs a program for the NATURAL command, and gives the lines that it wrote. */
  run(name: string, parameters: string[], signal?: AbortSignal, serve?: ServeCall): Promise<string[]>;
  /** The names of the programs. */
  list(): Promise<string[]>;
  close(): Promise<void>;
}
