import { prilogMessages } from '../../messages/clog.js';
import { EtpError, located, type Message } from '../../messages/message.js';
import type { NamedText } from '../../text/input.js';
import { splitLines } from '../../text/lines.js';
import { type Parameters, withParameter } from './parameters.js';

const LAST_COLUMN = 71;
const PROGRAM = /^PRILOGC?(?=\s|$)/i;
/** `/*` ends the cards of a job. */
const COMMENT = /^\s*(\*|\/\*|$)/;
const STARTS_PARAMETER = /^(-[a-z0-9]|[a-z_]+\s*=)/i;

/** Reads the arguments of `etp prilog`. Each may hold a whole statement. */
export function readArguments(words: string[], before: Parameters = { items: new Set() }): Parameters {
  return words
    .flatMap((word) => wordsOf(word.trim().replace(PROGRAM, '')))
    .flatMap(({ text }) => parametersIn(text))
    .reduce(withParameter, before);
}

/** Reads PRILOG's statements, and PRILOGC's lines, which need no program name. */
export function readCards({ name, text }: NamedText, onWarning: (message: Message) => void): Parameters {
  let parameters: Parameters = { items: new Set() };
  for (const [index, line] of splitLines(text).entries()) {
    const place = `${name}, line ${index + 1}`;
    if (COMMENT.test(line.slice(0, LAST_COLUMN + 1))) continue;
    try {
      const words = wordsOnCard(line, (warning) => onWarning(located(place, warning)));
      parameters = words.flatMap(parametersIn).reduce(withParameter, parameters);
    } catch (error) {
      throw error instanceof EtpError ? new EtpError(located(place, error.detail)) : error;
    }
  }
  return parameters;
}

function wordsOnCard(line: string, onWarning: (message: Message) => void): string[] {
  const program = PROGRAM.exec(line)?.[0].toUpperCase() ?? '';
  if (program === '' && /^\s*PRILOG/i.test(line)) throw new EtpError(prilogMessages.misplacedName());
  const all = wordsOf(' '.repeat(program.length) + line.slice(program.length));
  // Columns 73 to 80 hold a card's sequence number.
  const [first, ...others] = all.filter(({ start, text }) => start <= LAST_COLUMN || STARTS_PARAMETER.test(text));
  if (first === undefined) throw new EtpError(prilogMessages.noParameter());
  const comment = others.findIndex(({ text }) => program === 'PRILOG' || !STARTS_PARAMETER.test(text));
  const words = [first, ...(comment < 0 ? others : others.slice(0, comment))];
  if (words.some(({ start, text }) => start + text.length > LAST_COLUMN)) {
    throw new EtpError(prilogMessages.pastColumn({ column: LAST_COLUMN }));
  }
  const remark = others[comment]?.text ?? '';
  if (/^[a-z_]+=/i.test(remark)) onWarning(prilogMessages.takenAsComment({ text: remark.slice(0, 60) }));
  return words.map(({ text }) => text);
}

/** A blank ends a word, but not inside parentheses or apostrophes, nor after a comma or around an equals sign. */
function wordsOf(line: string): { start: number; text: string }[] {
  const words = line.matchAll(/(?:\([^)]*\)?|'[^']*'|,\s*|\s*=\s*|[^\s(])+/g);
  return [...words].map(({ 0: text, index: start }) => ({ start, text: text.trimEnd() }));
}

function parametersIn(word: string): string[] {
  const parameters = word.split(/,\s*(?=[a-z_]+\s*=)/i);
  const open = parameters.find((one) => /(\([^)]*|,)$/.test(one) && !/^DATE\s*=[^(]*$/i.test(one));
  if (open !== undefined) throw new EtpError(prilogMessages.continued({ text: open.slice(0, 60) }));
  return parameters;
}
