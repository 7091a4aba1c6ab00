export type Format = 'A' | 'B' | 'F' | 'G' | 'P' | 'U' | 'W';

/** In bytes. */
export const MAX_LENGTH = { A: 253, W: 253, B: 126, F: 8, G: 8, P: 15, U: 29 } as const;
export const MAX_LA_LENGTH = 16_381;

export type FieldOption =
  'DE' | 'UQ' | 'XI' | 'NU' | 'FI' | 'NC' | 'NN' | 'MU' | 'PE' | 'LA' | 'LB' | 'NB' | 'NV' | 'HF' | 'TZ' | 'CR' | 'TR';

export type DateTimeMask =
  'DATE' | 'TIME' | 'DATETIME' | 'TIMESTAMP' | 'NATDATE' | 'NATTIME' | 'UNIXTIME' | 'XTIMESTAMP';

export type SystemFieldType = 'TIME' | 'SESSIONID' | 'OPUSER' | 'SESSIONUSER' | 'JOBNAME';

/** How a DDM shows a field. For N and P, `length` counts the digits before the point. */
export interface NaturalFormat {
  letter: 'A' | 'B' | 'D' | 'F' | 'I' | 'L' | 'N' | 'P' | 'T' | 'U';
  length: number;
  decimals: number;
}

export interface FieldDefinition {
  name: string;
  level: number;
  /** A group has none. */
  format?: Format;
  /** In bytes; 0 for a group and for variable length. */
  length: number;
  /** `PE` stands on the periodic group alone, not on its members. */
  options: FieldOption[];
  dateTime?: DateTimeMask;
  system?: SystemFieldType;
  longName?: string;
  /** Further long names that the DDM gives to the same field. */
  aliases?: string[];
  natural?: NaturalFormat;
}

/** Byte positions count from 1 and include both ends. */
export interface DerivedPart {
  parent: string;
  from: number;
  to: number;
}

/** A sub-, super- or phonetic descriptor, or without `DE` a subfield or superfield. */
export interface DerivedDefinition {
  kind: 'sub' | 'super' | 'phonetic';
  name: string;
  format: Format;
  length: number;
  /** Of `DE`, `UQ` and `XI`. What it inherits from its parents is not listed. */
  options: FieldOption[];
  parts: DerivedPart[];
  longName?: string;
}

/** A file's field definition table, with what its DDM adds. Plain data: it is stored as JSON. */
export interface Fdt {
  /** The DDM's name. */
  name?: string;
  fields: FieldDefinition[];
  derived: DerivedDefinition[];
}
