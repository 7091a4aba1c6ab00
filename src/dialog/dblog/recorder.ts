import type { Clock } from '../../adabas/stamp.js';
import { decodeRecord, type LogRecord } from '../../clog/decode.js';
import { Encoder } from '../../clog/encode.js';
import type { CallEvent, Observer } from '../../clog/event.js';
import { BUFFER_NAMES, type BufferName, LAYOUTS } from '../../clog/layout.js';
import type { Range } from '../../clog/prilog/parameters.js';

/** The program and source line that a call comes from. */
export interface Source {
  program: string;
  line: number;
}

export type Entry = LogRecord & Source;

/** What is left out does not select. */
export interface Criteria {
  /** A code, or the start of some with `*` after it. */
  command?: string;
  skip?: number;
  program?: string;
  dbid?: number;
  fnr?: number;
  line?: number;
  responses?: Range[];
  buffers?: BufferName[];
}

/** Beyond these, the oldest entries go. */
const MOST_ENTRIES = 10_000;
const MOST_BUFFER_BYTES = 16 * 2 ** 20;
const PROGRAM_NAME_LENGTH = 8;

export const UTILITY: Source = { program: 'SYSETP', line: 0 };

/** What TEST DBLOG logs without its menu. */
export const EVERYTHING: Criteria = { buffers: [...BUFFER_NAMES] };

const bytesOf = ({ buffers }: Entry): number => buffers.reduce((sum, { data }) => sum + data.length, 0);

/** One session's DBLOG: a trace of calls, or a snapshot of one. */
export class Recorder implements Observer {
  isOn = false;
  mode: 'trace' | 'snapshot' = 'trace';
  entries: Entry[] = [];
  /** It has entries that have not been shown. */
  isUnseen = false;
  /** Of the call in hand. */
  source = UTILITY;
  /** What the menu's fields held when it was last used. */
  menuTexts: Record<string, string> = {};
  readonly #encoder = new Encoder(LAYOUTS[8], BUFFER_NAMES);
  #criteria: Criteria = EVERYTHING;
  #met = 0;
  #bytes = 0;

  constructor(
    private readonly clock: Clock,
    private readonly onSnapshot: (entry: Entry) => void,
  ) {}

  /** Clears the log. */
  begin(mode: Recorder['mode'], criteria = this.#criteria): void {
    [this.isOn, this.mode, this.#criteria] = [true, mode, criteria];
    [this.entries, this.isUnseen, this.#met, this.#bytes] = [[], false, 0, 0];
  }

  observe(event: CallEvent): void {
    const { skip = 0, buffers = [] } = this.#criteria;
    if (!this.#meets(event) || ++this.#met <= skip) return;
    this.#encoder.add(event, this.#met, this.clock());
    const record = decodeRecord(LAYOUTS[8], this.#encoder.take());
    if (record === undefined) return;
    const entry = { ...record, ...this.source };
    this.isUnseen = true;
    if (this.mode === 'snapshot') {
      [this.isOn, this.entries] = [false, [entry]];
      this.onSnapshot(entry);
      return;
    }
    // The control block still shows the length of a buffer that is not kept.
    for (const buffer of entry.buffers) if (!buffers.includes(buffer.name)) buffer.data = '';
    this.entries.push(entry);
    this.#bytes += bytesOf(entry);
    while (this.entries.length > MOST_ENTRIES || this.#bytes > MOST_BUFFER_BYTES) {
      this.#bytes -= bytesOf(this.entries.shift() ?? entry);
    }
  }

  /** Whether an entry would show this buffer, had the call had it. */
  keeps(name: BufferName): boolean {
    return this.mode === 'snapshot' || (this.#criteria.buffers ?? []).includes(name);
  }

  #meets({ identity, call, reply, operation }: CallEvent): boolean {
    const { command = '*', program, dbid, fnr, line, responses } = this.#criteria;
    const code = operation ?? call.command;
    const found = [this.source.program.slice(0, PROGRAM_NAME_LENGTH), identity.dbid, call.fnr ?? 0, this.source.line];
    return (
      (command.endsWith('*') ? code.startsWith(command.slice(0, -1)) : code === command) &&
      [program, dbid, fnr, line].every((wanted, at) => wanted === undefined || wanted === found[at]) &&
      (responses?.some(([low, high]) => reply.response >= low && reply.response <= high) ?? true)
    );
  }
}
