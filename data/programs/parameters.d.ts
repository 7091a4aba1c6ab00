// Types for exits and programs. Copy this file beside them, and an editor checks and completes their parameters.

type Value = string | number | boolean;

/** As `etp file unload --long-names` writes it. Empty fields are left out. */
export interface AdabasRecord {
  [field: string]: Value | Value[] | AdabasRecord[];
}

/** Files are written `DBID/FNR`. */
export interface RecordExitParameters {
  master: string;
  replicate: string;
  isn: number;
  record: AdabasRecord;
  /** What the key ranges decided. */
  selected: boolean;
}

export interface MessageExitParameters {
  /** Such as `ETP0412`, whose number is 412. */
  code: string;
  number: number;
  severity: 'info' | 'warning' | 'error';
  text: string;
  hint?: string;
  /** The Adabas response code behind it. */
  response?: number;
}

export interface EtProgramParameters {
  administration: string;
  masters: string[];
  logs: string[];
  /** The transaction's STCK value, in 16 hexadecimal digits. */
  stamp: string;
  user: string;
  terminalId: string;
}

/** WADUSER2. Gives whether the record belongs in the replicate, or nothing to agree with the key ranges. */
export type RecordExit = (parameters: RecordExitParameters) => boolean | undefined | Promise<boolean | undefined>;

/** WADUSER3. Gives another text, false to hide the message, or true or nothing to show it as it is. */
export type MessageExit = (
  parameters: MessageExitParameters,
) => string | boolean | undefined | Promise<string | boolean | undefined>;

export type EtProgram = (parameters: EtProgramParameters) => void | Promise<void>;

/** A buffer is a string with one byte in each character, and its numbers are little-endian. */
export interface DirectCall {
  command: string;
  commandId?: string;
  fnr?: number;
  isn?: number;
  isnLowerLimit?: number;
  isnQuantity?: number;
  /** A character each. */
  options?: string;
  additions1?: string;
  additions5?: string;
  buffers?: { format?: string; record?: string; recordSize?: number; multifetchSize?: number }[];
  search?: string;
  value?: string;
  isns?: number[];
  /** How many ISNs the reply may have. */
  isnRoom?: number;
}

export interface DirectReply {
  response: number;
  subcode?: number;
  commandId?: string;
  isn?: number;
  isnLowerLimit?: number;
  isnQuantity?: number;
  /** One for each of the call's `buffers`. */
  records?: string[];
  multifetch?: string[];
  isns?: number[];
}

/** A program for the NATURAL command. It gets the words after its name, and what it prints is shown. */
export type NaturalProgram = (
  words: string[],
  database: { call(dbid: number, call: DirectCall): Promise<DirectReply> },
) => void | Promise<void>;
