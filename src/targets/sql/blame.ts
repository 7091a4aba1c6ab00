import { catalogType, digitsOf } from '../../mapping/catalog.js';
import type { Message } from '../../messages/message.js';
import { targetMessages } from '../../messages/targets.js';
import type { Cell, LiveTable } from './backend.js';
import { reasonOf, type Sql } from './line.js';
import type { Loss } from './rows.js';
import type { RowFault } from './write.js';

/** Names the column, which a database often does only by way of a constraint, or not at all. */
export async function describeRefusal(sql: Sql, isn: number, { fault, table, rows }: RowFault): Promise<Message> {
  const { columns = '', constraint } = fault.clues;
  const clue = columns + (constraint === undefined ? '' : ` ${await sql.describeConstraint(table.name, constraint)}`);
  const named = table.columns.filter(({ name }) => mentions(clue, name));
  const tooLarge = table.columns.filter((column, at) => rows.some((row) => exceeds(column, row[at] ?? null)));
  const names = (named.length > 0 ? named : tooLarge).map(({ name }) => name).join(', ');
  const place = names === '' ? `table ${table.name}` : `column ${names} of table ${table.name}`;
  return targetMessages.rowRefused({ isn, place, reason: reasonOf(fault) });
}

function mentions(text: string, name: string): boolean {
  const escaped = name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`(?<![\\p{L}\\p{N}_])${escaped}(?![\\p{L}\\p{N}_])`, 'iu').test(text);
}

function exceeds({ found }: LiveTable['columns'][number], cell: Cell): boolean {
  const type = catalogType(found.type);
  if (cell === null || type === undefined) return false;
  if (type.kind === 'text') return type.length > 0 && [...cell].length > type.length;
  return cell.replace(/^-|\..*/g, '').length > (digitsOf(type)?.whole ?? Number.POSITIVE_INFINITY);
}

/** One warning for each field or column, however many records have lost a value there. */
export function lossWarnings(file: string, lost: Map<number, Loss[]>): Message[] {
  const tally = new Map<Loss, { isn: number; count: number }>();
  for (const [isn, losses] of lost) {
    for (const loss of losses) {
      const known = tally.get(loss) ?? { isn, count: 0 };
      tally.set(loss, { ...known, count: known.count + 1 });
    }
  }
  return [...tally].map(([{ kind, table, name }, { isn, count }]) => {
    const isns = `ISN ${isn}${count > 1 ? ` and ${count - 1} more` : ''}`;
    if (kind === 'occurrence') return targetMessages.pastOccurrences({ file, isns, field: name });
    return targetMessages.invalidValue({ file, isns, column: name, table });
  });
}
