import { etcMessages } from '../messages/etc.js';
import { EtpError } from '../messages/message.js';
import type { NamedText } from '../text/input.js';

/** The operands of the ETCPARM statement, joined and in upper case. */
export interface Statement {
  line: number;
  operands: string;
  /** The line of each of their characters. */
  lines: number[];
}

/** A line without its continuation mark and sequence number. */
interface Card {
  line: number;
  text: string;
  isMarked: boolean;
}

const TEXT_COLUMNS = 71;
const TAB_COLUMNS = 8;
const SEQUENCE_NUMBER = /^[\w ]{5}\d{3}$/;
const CONTINUATION = /^ {15}(?! *END\b) *\S/;
/** Comments, and the job control around an inline source. */
const SKIPPED = /^(?: *\*(?![,\w])|\*|\.\*|\/[/*&]| *$)/;
const HARMLESS = new Set(['TITLE', 'PRINT', 'SPACE', 'EJECT', 'COPY', 'CSECT', 'START', 'AMODE', 'RMODE']);
const OPERANDS = /^(?:[^ ']|'[^']*(?:'|$))*/;
/** The assembler would take it for a remark, and drop it without a word. */
const LIKE_AN_OPERAND = /^(?:,|\w+=|\(\d+,|\d+(?:,|$))/;

export function findStatement({ name, text }: NamedText): Statement {
  const refuse = (line: number, reason: string): never => {
    throw new EtpError(etcMessages.badEtcSource({ name, line, reason }));
  };
  const cards = cardsOf(text);
  let statement: Statement | undefined;
  for (let card = cards.pop(); card !== undefined; card = cards.pop()) {
    if (SKIPPED.test(card.text)) continue;
    const { operation, rest } = fieldsOf(card.text);
    if (operation === 'END') break;
    if (operation === 'ETCPARM') {
      if (statement !== undefined) refuse(card.line, `there is an ETCPARM statement in line ${statement.line} already`);
      statement = readOperands({ ...card, text: rest }, cards, refuse);
    } else if (!HARMLESS.has(operation)) {
      const cause = statement === undefined ? '' : '. To continue a line, end it with a comma and mark column 72';
      refuse(card.line, `this is no ETCPARM statement, comment or END${cause}`);
    } else while (card?.isMarked) card = cards.pop();
  }
  if (statement === undefined) throw new EtpError(etcMessages.noEtcparm({ name }));
  return statement;
}

/** The last first. Columns count only where a line looks like a card: one that was typed may simply be long. */
function cardsOf(source: string): Card[] {
  const lines = source.split(/\r\n|[\r\n\x85]/).map((line) => untabbed(line).trimEnd());
  return lines
    .map((whole, index): Card => {
      const line = index + 1;
      const [text, mark, tail] = [
        whole.slice(0, TEXT_COLUMNS),
        whole[TEXT_COLUMNS] ?? ' ',
        whole.slice(TEXT_COLUMNS + 1),
      ];
      if (mark === ' ') return { line, text: text.trimEnd(), isMarked: false };
      const standsApart = text.endsWith(' ') && !/^\S/.test(tail);
      const isContinued = tail === '' && mark !== ',' && CONTINUATION.test(lines[index + 1] ?? '');
      if (standsApart || isContinued || SEQUENCE_NUMBER.test(tail)) return { line, text, isMarked: true };
      return { line, text: whole, isMarked: false };
    })
    .reverse();
}

/** In upper case too, one character for each. */
function untabbed(line: string): string {
  const spaced = line
    .split('\t')
    .reduce((done, part) => done + ' '.repeat(TAB_COLUMNS - (done.length % TAB_COLUMNS)) + part);
  return spaced.replace(/\s/g, ' ').replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

/** A word in column 1 is a label, unless it is an operation that no other follows. */
function fieldsOf(text: string): { operation: string; rest: string } {
  const [, label = '', second = '', rest = ''] = /^(\S*) *(\S*) *(.*)$/s.exec(text) ?? [];
  const isOperation = (word: string): boolean => word === 'ETCPARM' || word === 'END' || HARMLESS.has(word);
  const hasLabel = !isOperation(label) || (label !== 'END' && isOperation(second));
  return hasLabel ? { operation: second, rest } : { operation: label, rest: text.slice(label.length).trimStart() };
}

/** Operands go on in the next line after a comma, or where they reach column 71. Other lines continue the remarks. */
function readOperands(first: Card, cards: Card[], refuse: (line: number, reason: string) => never): Statement {
  const statement: Statement = { line: first.line, operands: '', lines: [] };
  let [card, goesOn] = [first, true];
  for (;;) {
    const text = card.text.trimStart();
    const openQuote = statement.operands.split("'").length % 2 === 0 ? "'" : '';
    const piece: string = goesOn ? (OPERANDS.exec(openQuote + text)?.[0] ?? '').slice(openQuote.length) : '';
    const remark = text.slice(piece.length).trim();
    const endsWithComma = piece.endsWith(',');
    if (LIKE_AN_OPERAND.test(remark) || (endsWithComma && remark !== '' && !card.isMarked)) {
      const cause = goesOn ? 'a blank ends the operands, and more follow it' : 'the line before it lacks its comma';
      refuse(card.line, cause);
    }
    statement.operands += piece;
    for (let count = piece.length; count > 0; count--) statement.lines.push(card.line);
    goesOn &&= endsWithComma || statement.operands === '' || piece === text;
    if (!card.isMarked && !endsWithComma) return statement;
    const next = cards.pop();
    if (next === undefined || !/^ +(?!END\b)\S/.test(next.text)) {
      refuse(
        card.line,
        `${card.isMarked ? 'column 72 is marked' : 'it ends with a comma'}, but no indented line continues it`,
      );
    }
    card = next;
  }
}
