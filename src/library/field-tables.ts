import { type Bytes, bytesToText } from '../adabas/bytes.js';
import { NATIVE } from '../adabas/call.js';
import { decodeFieldTable } from '../adabas/control/field-table.js';
import type { Fdt } from '../adabas/fdt.js';
import { type FileId, formatFileId } from '../adabas/file-id.js';
import { layoutOf } from '../adabas/layout.js';
import { fdt as isFdt } from '../net/rpc/data.js';
import { checked } from './failures.js';
import type { Turns } from './turns.js';
import { type WholeRecord, wholeRecord } from './whole-record.js';

/** How soon a file that has been altered, or defined anew, is seen as it is. */
const FRESH_MS = 1000;
/** A server that does not know an option gives one of these, or ignores it. */
const UNKNOWN_OPTION = [0, 22, 34];

/** What a client knows of the files that it has used, all from LF. */
export class FieldTables {
  private readonly known = new Map<string, { text: Bytes; table: WholeRecord; readMs: number }>();

  constructor(private readonly turns: Turns) {}

  async of(file: FileId): Promise<WholeRecord> {
    const key = formatFileId(file);
    const known = this.known.get(key);
    if (known !== undefined && performance.now() - known.readMs < FRESH_MS) return known.table;
    const { text, fdt } = await this.read(file);
    const table = known?.text === text ? known.table : wholeRecord(layoutOf(fdt));
    this.known.set(key, { text, table, readMs: performance.now() });
    return table;
  }

  private async read({ dbid, fnr }: FileId): Promise<{ text: Bytes; fdt: Fdt }> {
    const ask = (option: string) => this.turns.call(dbid, { command: 'LF', fnr, options: ` ${option}`, buffers: [{}] });
    const named = await ask('J');
    if (!UNKNOWN_OPTION.includes(named.response)) checked(named);
    const json = named.records?.[0] ?? '';
    const fdt = parsed(json);
    if (isFdt(fdt)) return { text: json, fdt };
    const text = checked(await ask('X')).records?.[0] ?? '';
    return { text, fdt: decodeFieldTable(text, NATIVE) };
  }
}

function parsed(json: Bytes): unknown {
  try {
    return JSON.parse(bytesToText(json));
  } catch {
    return undefined;
  }
}
