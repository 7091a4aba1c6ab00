import { sourceMessages } from '../../messages/sources.js';
import { Draft } from './draft.js';
import { excerpt, type Line } from './line.js';
import { compact, parseDerived, parseField, phonetic } from './statement.js';

const UNSUPPORTED = new Map([
  ['COLLATING', 'Collation descriptor'],
  ['HYPER', 'Hyperdescriptor'],
  ['REFINT', 'Referential constraint'],
]);

export function isOpenSystems(lines: Line[]): boolean {
  return lines.some(({ text }) => /^ *\d+ *, *[A-Za-z]\w? *(?:[,;]|$)/.test(text));
}

/** Reads an `.fdt` file as ADAFDU takes it. */
export function readOpenSystems(lines: Line[]): Draft {
  const draft = new Draft();
  for (const statement of statementsOf(lines)) {
    const { place, text } = statement;
    const [, name = '', keyword = '', operands = ''] = /^(\w+)(?:,[^=]*)?=(\w+)\((.*)\)$/.exec(text) ?? [];
    const kind = UNSUPPORTED.get(keyword.toUpperCase());
    if (isField(text)) draft.addField(place, parseField(statement));
    else if (kind !== undefined) draft.warn(place, sourceMessages.unsupported({ kind, field: excerpt(name) }));
    else if (keyword.toUpperCase() === 'PHON') draft.addDerived(place, phonetic(name, operands));
    else draft.addDerived(place, parseDerived(statement, { indexed: true }));
  }
  return draft;
}

function isField(text: string): boolean {
  return /^\d/.test(text) || !text.includes('=');
}

/** A derived descriptor goes on in the next line after a comma. */
function statementsOf(lines: Line[]): Line[] {
  const statements: Line[] = [];
  let open: Line | undefined;
  for (const line of lines) {
    const text = compact(line.text.split(';', 1)[0] ?? '').replace(/,-$/, ',');
    if (/^(?:$|[*#]|(?:END_OF_)?FIELDS$)/i.test(text)) continue;
    if (open !== undefined) open.text += text;
    else {
      const statement = { place: line.place, text };
      statements.push(statement);
      if (!isField(text)) open = statement;
    }
    if (!text.endsWith(',')) open = undefined;
  }
  return statements;
}
