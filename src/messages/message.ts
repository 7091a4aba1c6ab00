/** A warning is something that an operator must look at; finding nothing to do is none. */
export type Severity = 'info' | 'warning' | 'error';

/** Plain data, so that it crosses a socket and can be stored. The code is stable and the wording is not. */
export interface Message {
  code: string;
  severity: Severity;
  text: string;
  /** What to do next. */
  hint?: string;
  /** The Adabas response code behind it. */
  response?: number;
}

/** One row of the message table. `{name}` in `text` and `hint` is filled in when the message is made. */
export interface MessageEntry {
  number: number;
  /** `NAT` for the numbers that Natural gave to ETP. */
  prefix?: 'NAT';
  severity?: Severity;
  response?: number;
  text: string;
  hint?: string;
  /** `cause` and `cure` are for the manual. Where the hint says it all, it serves as the cure. */
  cause: string;
  cure?: string;
}

type Placeholders<Text> = Text extends `${string}{${infer Name}}${infer Rest}` ? Name | Placeholders<Rest> : never;
type Names<Entry extends MessageEntry> = Placeholders<Entry['text'] | Entry['hint']>;

export type MessageMaker<Entry extends MessageEntry = MessageEntry> = ([Names<Entry>] extends [never]
  ? () => Message
  : (values: Record<Names<Entry>, string | number>) => Message) & { code: string; entry: MessageEntry };

/** In `{count} record(s)`, the noun follows the number. */
function fill(template: string, values: Record<string, string | number>): string {
  return template.replace(/\{(\w+)\}(?:((?: [a-z]+){1,2})\(s\))?/g, (_, key: string, noun?: string) => {
    const value = String(values[key]);
    return noun === undefined ? value : `${value}${noun}${value === '1' ? '' : 's'}`;
  });
}

/** Turns a table into one typed function per message. Severity is `error` unless stated. */
export function defineMessages<const Table extends Record<string, MessageEntry>>(
  table: Table,
): { [Name in keyof Table]: MessageMaker<Table[Name]> } {
  const makers = Object.entries(table).map(([name, entry]) => {
    const code = `${entry.prefix ?? 'ETP'}${String(entry.number).padStart(4, '0')}`;
    const make = (values: Record<string, string | number> = {}): Message => {
      const message: Message = { code, severity: entry.severity ?? 'error', text: fill(entry.text, values) };
      if (entry.hint !== undefined) message.hint = fill(entry.hint, values);
      if (entry.response !== undefined) message.response = entry.response;
      return message;
    };
    return [name, Object.assign(make, { code, entry })];
  });
  return Object.fromEntries(makers);
}

/** A failure that we foresaw. It is shown as its message, never with a stack trace. */
export class EtpError extends Error {
  readonly detail: Message;

  constructor(detail: Message, options?: ErrorOptions) {
    super(`${detail.code} ${detail.text}`, options);
    this.name = 'EtpError';
    this.detail = detail;
  }

  get code(): string {
    return this.detail.code;
  }
}

/** Puts the place of a fault, such as `staff.csv, line 7`, in front of its message. */
export function located(place: string, message: Message): Message {
  return { ...message, text: `${place}: ${message.text}` };
}

/** The code and text, and under them the hint. */
export function messageLines(message: Message): string[] {
  const first = `${message.code} ${message.text}`;
  return message.hint === undefined ? [first] : [first, `${' '.repeat(message.code.length)} ${message.hint}`];
}
