import type { ColumnType } from './types.js';

export interface CatalogColumn {
  name: string;
  /** As the database writes it, such as `character varying(20)`. */
  type: string;
  required: boolean;
  /** The type without its length, where a statement has to name it. */
  cast?: string;
}

/** A table that exists in a target. */
export interface CatalogTable {
  name: string;
  columns: CatalogColumn[];
  /** Its storage engine, if that has no transactions. */
  unsafeEngine?: string | undefined;
}

/** The digits that always fit, by bytes. */
const INTEGER_DIGITS: Record<number, number> = { 1: 2, 2: 4, 3: 6, 4: 9, 8: 18 };
const INTEGER_BYTES: Record<string, number> = { tinyint: 1, smallint: 2, mediumint: 3, bigint: 8 };

/** Undefined for a type that we do not know, which is left to the database to judge. */
export function catalogType(declared: string): ColumnType | undefined {
  const text = declared.toLowerCase();
  const [, word = '', length = '0', scale = '0'] = /^(\w*)[^(]*(?:\((\d+)(?:, *(\d+))?\))?/.exec(text) ?? [];
  if (text === 'tinyint(1)' || word.startsWith('bool')) return { kind: 'boolean' };
  if (text.endsWith('(8 bytes)')) return { kind: 'integer', bytes: 8 };
  if (/char|text|clob/.test(word)) return { kind: 'text', length: Number(length) };
  if (/binary|blob|bytea/.test(word)) return { kind: 'binary', length: Number(length) };
  if (/^(?:tiny|small|medium|big)?int(?:eger)?$/.test(word))
    return { kind: 'integer', bytes: INTEGER_BYTES[word] ?? 4 };
  if (/^(?:real|float|double)/.test(word)) return { kind: 'float' };
  if (word === 'date' || word === 'time') return { kind: word };
  if (word === 'timestamp' || word === 'datetime') return { kind: 'timestamp', utc: false };
  if (word !== 'numeric' && word !== 'decimal') return undefined;
  return { kind: 'decimal', digits: Number(length) || 1000, decimals: length === '0' ? 100 : Number(scale) };
}

/** Whether the column takes every value of the type as it is. */
export function holds({ type: declared }: CatalogColumn, type: ColumnType): boolean {
  const own = catalogType(declared);
  if (own === undefined) return true;
  if (own.kind === 'text' || own.kind === 'binary') {
    if (type.kind === own.kind) return own.length === 0 || (type.length > 0 && type.length <= own.length);
    // That is how SQLite keeps dates and exact decimals.
    return own.kind === 'text' && own.length === 0 && type.kind !== 'binary';
  }
  const [room, need] = [digitsOf(own), digitsOf(type)];
  if (room !== undefined && need !== undefined) return room.whole >= need.whole && room.decimals >= need.decimals;
  return own.kind === type.kind;
}

export function digitsOf(type: ColumnType): { whole: number; decimals: number } | undefined {
  if (type.kind === 'integer') return { whole: INTEGER_DIGITS[type.bytes] ?? 0, decimals: 0 };
  return type.kind === 'decimal' ? { whole: type.digits - type.decimals, decimals: type.decimals } : undefined;
}
