import { EtpError, located, type Message } from '../../messages/message.js';
import { printable } from '../../messages/printable.js';
import { sourceMessages } from '../../messages/sources.js';
import type { NamedText } from '../../text/input.js';
import { expandTabs, splitLines } from '../../text/lines.js';

export interface Line {
  /** Such as `staff.fdt, line 7`. */
  place: string;
  text: string;
}

const CARD_COLUMNS = 72;
/** Far beyond any real line. It bounds the time that a pattern can take. */
const MAX_LINE_CHARACTERS = 4000;
const SHOWN_CHARACTERS = 60;

/** The lines that are not blank, with true columns and without sequence numbers. */
export function linesOf({ name, text }: NamedText): Line[] {
  return splitLines(text)
    .map((line, index) => {
      const place = `${name}, line ${index + 1}`;
      if (line.length > MAX_LINE_CHARACTERS)
        throw faultAt(place, sourceMessages.longLine({ limit: MAX_LINE_CHARACTERS }));
      return { place, text: tidy(line) };
    })
    .filter((line) => line.text !== '');
}

function tidy(line: string): string {
  // Files that were joined keep their byte-order marks, and printed ones their form feeds.
  const text = expandTabs(line.replace(/[\ufeff\f]/g, '').replaceAll('\u00a0', ' ')).trimEnd();
  const numbered = text.length === CARD_COLUMNS + 8 && /^[A-Z\d]{4}\d{4}$/i.test(text.slice(CARD_COLUMNS));
  return numbered ? text.slice(0, CARD_COLUMNS).trimEnd() : text;
}

export function faultAt(place: string, message: Message): EtpError {
  return new EtpError(located(place, message));
}

/** A piece of the user's file as a message quotes it. */
export function excerpt(text: string): string {
  const shown = text.replace(/\s+/g, ' ').trim();
  return printable(shown.length > SHOWN_CHARACTERS ? `${shown.slice(0, SHOWN_CHARACTERS)}...` : shown);
}
