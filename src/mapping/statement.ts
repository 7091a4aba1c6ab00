import { mappingMessages } from '../messages/mapping.js';
import { EtpError } from '../messages/message.js';
import { printable } from '../messages/printable.js';

const TOKEN = /\s*(?:#(.*)|(?:([\w-]+)\s*=\s*)?("(?:[^"\\]|\\.)*"|[^\s"=]+)(?=\s|$))/y;

export function syntaxFault(reason: string): EtpError {
  return new EtpError(mappingMessages.badStatement({ reason: printable(reason).slice(0, 200) }));
}

/** A line of a mapping file: words, `name=value` pairs and a comment. What is read from it is taken away. */
export class Statement {
  readonly note: string | undefined;
  private readonly words: string[] = [];
  private readonly values = new Map<string, string>();

  constructor(line: string) {
    const text = line.trimEnd();
    for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
      TOKEN.lastIndex = at;
      const match = TOKEN.exec(text);
      if (match === null) throw syntaxFault(`${text.slice(at).trim()} is no word, quoted text or name=value`);
      const [, note, name, value = ''] = match;
      if (note !== undefined) this.note = note;
      else if (name === undefined) this.words.push(unquote(value));
      else if (this.values.has(name.toLowerCase())) throw syntaxFault(`${name}= stands there twice`);
      else this.values.set(name.toLowerCase(), unquote(value));
    }
  }

  isEmpty(): boolean {
    return this.words.length + this.values.size === 0;
  }

  word(what: string): string {
    const word = this.words.shift();
    if (word === undefined) throw syntaxFault(`${what} is missing`);
    return word;
  }

  rest(): string[] {
    return this.words.splice(0);
  }

  flag(name: string): boolean {
    const at = this.words.findIndex((word) => word.toLowerCase() === name);
    return at >= 0 && this.words.splice(at, 1).length > 0;
  }

  value(name: string): string | undefined {
    const value = this.values.get(name);
    this.values.delete(name);
    return value;
  }

  number(name: string): number | undefined {
    const value = this.value(name);
    return value === undefined ? undefined : wholeNumber(value);
  }

  /** Refuses whatever has not been read. */
  end(): void {
    const [left] = [...this.words, ...[...this.values.keys()].map((name) => `${name}=`)];
    if (left !== undefined) throw syntaxFault(`${left} does not belong in this statement`);
  }
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw syntaxFault(`${text} is no whole number`);
  return Number(text);
}

function unquote(token: string): string {
  if (!token.startsWith('"')) return token;
  try {
    return JSON.parse(token);
  } catch {
    throw syntaxFault(`in ${token}, write a backslash as \\\\ and a tab as \\t`);
  }
}
