import { parseJson, showJson } from '../adabas/json/parse.js';
import { jsonMessages, recordMessages } from '../messages/records.js';
import { faultAt, lineTooLong, MAX_LINE_CHARACTERS, type SourceRecord } from './source.js';

/** Gives the objects of an array, or objects that follow each other, however they are spread over lines. */
export async function* readJsonValues(pieces: AsyncIterable<string>, name: string): AsyncIterable<SourceRecord[]> {
  const splitter = new ObjectSplitter(name);
  for await (const piece of pieces) {
    const records: SourceRecord[] = [];
    try {
      splitter.split(piece, records);
    } finally {
      // What precedes a fault may have an earlier one.
      yield records;
    }
  }
  splitter.end();
}

/** Finds where each object ends, and leaves the rest of the syntax to the parser. */
class ObjectSplitter {
  #line = 1;
  #ordinal = 0;
  #previous = '';
  #arrayLine: number | undefined;
  #objectLine = 0;
  /** The open object's text from earlier pieces. */
  #text = '';
  #depth = 0;
  #inString = false;
  #escaped = false;

  constructor(private readonly name: string) {}

  split(piece: string, records: SourceRecord[]): void {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece.charAt(at);
      if (character === '\r' || (character === '\n' && this.#previous !== '\r')) this.#line++;
      this.#previous = character;
      if (this.#depth === 0) {
        start = at;
        this.#between(piece, at);
      } else if (this.#closes(character)) {
        const text = this.#text + piece.slice(start, at + 1);
        records.push({ line: this.#objectLine, ordinal: ++this.#ordinal, json: () => parseJson(text) });
        this.#text = '';
      }
    }
    if (this.#depth > 0) this.#text += piece.slice(start);
    if (this.#text.length > MAX_LINE_CHARACTERS) throw lineTooLong(this.name, this.#objectLine);
  }

  end(): void {
    if (this.#depth > 0) throw faultAt(this.name, this.#objectLine, jsonMessages.cutShort({ what: 'record' }));
    if (this.#arrayLine) throw faultAt(this.name, this.#arrayLine, jsonMessages.cutShort({ what: 'array' }));
  }

  #between(piece: string, at: number): void {
    const character = piece.charAt(at);
    if (character === '{') {
      this.#depth = 1;
      this.#objectLine = this.#line;
    } else if (character === '[' && this.#arrayLine === undefined) this.#arrayLine = this.#line;
    else if (character === ']' && this.#arrayLine !== undefined) this.#arrayLine = undefined;
    else if (!/[\s,]/.test(character)) {
      const value = showJson(/^[^,\r\n]*/.exec(piece.slice(at))?.[0]);
      throw faultAt(this.name, this.#line, recordMessages.notARecord({ value }));
    }
  }

  #closes(character: string): boolean {
    if (this.#escaped) this.#escaped = false;
    else if (character === '"') this.#inString = !this.#inString;
    else if (this.#inString) {
      this.#escaped = character === '\\';
      // No string spans lines. Stopping here lets the parser name the fault in the record that has it.
      if (character === '\n' || character === '\r') this.#depth = 0;
    } else if (character === '{' || character === '[') this.#depth++;
    else if (character === '}' || character === ']') this.#depth--;
    return this.#depth === 0;
  }
}
