import { sourceMessages } from '../../messages/sources.js';
import { Draft } from './draft.js';
import { excerpt, faultAt, type Line } from './line.js';
import { compact, parseDerived, parseField, phonetic } from './statement.js';

interface Parameter extends Line {
  keyword: string;
}

const DEFINING = /^(?:FNDEF|SUBDE|SUPDE|SUBFN|SUPFN|PHONDE|COLDE|HYPDE)$/;
/** Comments, JCL, and the cards of other Adabas programs in the same job. */
const PASSED_OVER = /^ *(?:[*;]|\/[/*]|ADA(?!CMP)[A-Z]{3}\b)/i;
const PARAMETER = /(?:(\w+) *= *)?(?:'([^']*)'|([^ ,'=]+))(?=[ ,]|$)(, *)?/y;

export function isAdacmp(lines: Line[]): boolean {
  return lines.some(({ text }) => /^ *(?:ADACMP |FNDEF *=)/i.test(text));
}

/** Reads ADACMP cards, alone or inside their job. */
export function readAdacmp(lines: Line[]): Draft {
  const draft = new Draft();
  for (const parameter of parametersOf(lines)) {
    const { place, keyword } = parameter;
    const text = compact(parameter.text);
    if (keyword === 'FNDEF') draft.addField(place, parseField(parameter));
    else if (keyword === 'PHONDE') {
      const [, name, parent = ''] = /^(\w+)\((\w+)\)$/.exec(text) ?? [];
      if (name === undefined) throw faultAt(place, sourceMessages.badDerived({ text: excerpt(text) }));
      draft.addDerived(place, phonetic(name, parent));
    } else if (keyword === 'COLDE' || keyword === 'HYPDE') {
      const kind = keyword === 'COLDE' ? 'Collation descriptor' : 'Hyperdescriptor';
      draft.warn(place, sourceMessages.unsupported({ kind, field: excerpt(text.split(/[,=]/)[1] ?? text) }));
    } else draft.addDerived(place, parseDerived(parameter, { indexed: keyword.endsWith('DE') }));
  }
  return draft;
}

/** The defining parameters. A value that ends in `-` goes on in the next card's. */
function parametersOf(lines: Line[]): Parameter[] {
  const parameters: Parameter[] = [];
  let open: Parameter | undefined;
  for (const line of lines.filter(({ text }) => !PASSED_OVER.test(text))) {
    for (const { keyword, text, quoted } of operandsOf(line)) {
      const value = text.replace(/-$/, '');
      let parameter = open;
      if (parameter !== undefined && quoted && keyword === '') parameter.text += value;
      else if (parameter !== undefined) throw badCard(line);
      else if (DEFINING.test(keyword) && quoted) {
        parameter = { place: line.place, keyword, text: value };
        parameters.push(parameter);
      } else if (DEFINING.test(keyword || text.toUpperCase()) || (quoted && /^ *\d+ *,|=|^\w\w\(\w\w\)$/.test(text))) {
        // Passing over a misspelt definition would lose a field.
        throw badCard(line);
      }
      open = value === text ? undefined : parameter;
    }
  }
  if (open !== undefined) throw badCard(open);
  return parameters;
}

/** Operands end at the first blank that follows no comma. The rest of the card is a comment. */
function* operandsOf(line: Line): Iterable<{ keyword: string; text: string; quoted: boolean }> {
  const operands = line.text.trim().replace(/^ADACMP(?: +(?:DE)?COMPRESS\b,?)?(?: +|$)/i, '');
  const bare = operands === line.text.trim();
  for (let at = 0; at < operands.length; ) {
    PARAMETER.lastIndex = at;
    const [whole = '', keyword = '', quoted, plain = '', comma] = PARAMETER.exec(operands) ?? [];
    if (whole === '' || (bare && quoted === undefined)) throw badCard(line);
    yield { keyword: keyword.toUpperCase(), text: quoted?.trim() ?? plain, quoted: quoted !== undefined };
    if (comma === undefined) return;
    at += whole.length;
  }
}

function badCard({ place, text }: Line): Error {
  return faultAt(place, sourceMessages.badCard({ text: excerpt(text) }));
}
