import { accessMessages } from '../../messages/access.js';
import { deckMessages } from '../../messages/dialog.js';
import { EtpError, located } from '../../messages/message.js';
import type { NamedText } from '../../text/input.js';
import { splitLines } from '../../text/lines.js';

/** One input record of a deck, with its continuations joined. */
export interface Card {
  /** Where it starts. */
  line: number;
  text: string;
  /** It follows `%*`, and is not printed. */
  secret: boolean;
  /** It is printed, and nothing else. */
  comment: boolean;
}

const STATEMENT_COLUMNS = 72;
const CARD_COLUMNS = 80;
/** Twice a page of the longest key ranges. It bounds the time that a pattern can take. */
const MAX_CARD_CHARACTERS = 16_000;

/** A `*` before a comma is a wildcard, and one alone is the dialogue function. */
const COMMENT = /^(\/\*|\*(?!\s*(,|$)))/;

export function readCards({ name, text }: NamedText): Card[] {
  const cards: Card[] = [];
  let open: Card | undefined;
  let secret = false;
  for (const [index, whole] of withoutSequenceNumbers(splitLines(text)).entries()) {
    const line = index + 1;
    const trimmed = whole.trim();
    if (trimmed === '') continue;
    if (open === undefined && COMMENT.test(trimmed)) {
      cards.push({ line, text: whole.trimEnd(), secret: false, comment: true });
    } else if (trimmed === '%*') {
      secret = true;
    } else {
      const data = trimmed.replace(/\s\/\*.*/, '').trimEnd();
      const card = open ?? { line, text: '', secret, comment: false };
      if (open === undefined) cards.push(card);
      card.secret ||= secret;
      secret = false;
      open = data.endsWith('%') && data !== '%%' ? card : undefined;
      card.text += open ? data.slice(0, -1) : data;
      if (card.text.length > MAX_CARD_CHARACTERS) {
        throw new EtpError(
          located(`${name}, line ${card.line}`, accessMessages.longCard({ limit: MAX_CARD_CHARACTERS })),
        );
      }
    }
  }
  if (open) throw new EtpError(located(`${name}, line ${open.line}`, deckMessages.openContinuation()));
  if (cards.every(({ comment }) => comment)) throw new EtpError(deckMessages.empty({ name }));
  return cards;
}

/**
 * Natural reads 72 columns. Cutting every line there would cut a long value in a deck that was never a card deck, so
 * columns 73 to 80 are dropped only where they stand apart, or look like the numbers of other lines that do.
 */
function withoutSequenceNumbers(lines: string[]): string[] {
  const fits = (line: string): boolean => line.length > STATEMENT_COLUMNS && line.length <= CARD_COLUMNS;
  const isNumber = (line: string): boolean => /^[A-Z#$@]*\s*\d+$/i.test(line.slice(STATEMENT_COLUMNS));
  const before = (line: string): string => line.slice(STATEMENT_COLUMNS - 2, STATEMENT_COLUMNS);
  const trimmed = lines.map((line) => line.trimEnd());
  const isNumbered = trimmed.some((line) => fits(line) && isNumber(line) && before(line) === '  ');
  return trimmed.map((line) => {
    const drops = fits(line) && (before(line) === '  ' || (isNumbered && isNumber(line)));
    return drops ? line.slice(0, STATEMENT_COLUMNS) : line;
  });
}
