import { getSystemErrorMap } from 'node:util';
import type { Clock } from '../adabas/stamp.js';
import { clogMessages } from '../messages/clog.js';
import { EtpError, type Message } from '../messages/message.js';
import { numberAt } from './decode.js';
import { Encoder } from './encode.js';
import type { CallEvent, Observer } from './event.js';
import { LogFile, type LogSettings } from './file.js';
import { LAYOUTS } from './layout.js';

const BATCH_BYTES = 256 * 1024;
/** What a killed process loses at most, and how far `--follow` lags. */
const FLUSH_MS = 100;
/** How long one reading of the clock serves. It counts whole milliseconds, and reading it has its price. */
const CLOCK_MS = 0.05;
const DISK_FULL = ['ENOSPC', 'EDQUOT', 'EFBIG'];

interface Writing {
  settings: LogSettings;
  file: LogFile;
  encoder: Encoder;
  sequence: number;
}

/** A process's command log, which can be switched on and off. No failure of it reaches a caller of the database. */
export class CommandLog implements Observer {
  isOn = false;
  /** Why it went off by itself. */
  failure: Message | undefined;
  #writing: Writing | undefined;
  #time = { ms: 0, untilMs: 0 };
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly options: { clock: Clock; onNotice(message: Message): void }) {}

  get settings(): LogSettings | undefined {
    return this.#writing?.settings;
  }

  /** If the file is refused, the log stays as it was. A full disk is only a warning. */
  start(settings: LogSettings): void {
    this.flush();
    let file: LogFile;
    try {
      file = new LogFile(settings);
    } catch (error) {
      if (error instanceof EtpError) throw error;
      if (!DISK_FULL.includes((error as NodeJS.ErrnoException).code ?? '')) {
        throw new EtpError(clogMessages.cannotWrite({ path: settings.path, reason: reasonOf(error) }), {
          cause: error,
        });
      }
      this.#giveUp(settings, error);
      return;
    }
    this.stop();
    const encoder = new Encoder(LAYOUTS[settings.layout], settings.buffers, BATCH_BYTES);
    this.#writing = { settings, file, encoder, sequence: file.lastSequence };
    this.isOn = true;
    this.failure = undefined;
  }

  stop(): void {
    this.flush();
    this.#close();
  }

  observe(event: CallEvent): void {
    const writing = this.#writing;
    if (writing === undefined) return;
    if (event.endMs >= this.#time.untilMs) this.#time = { ms: this.options.clock(), untilMs: event.endMs + CLOCK_MS };
    writing.encoder.add(event, ++writing.sequence, this.#time.ms);
    if (writing.encoder.used >= BATCH_BYTES) this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), FLUSH_MS).unref();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const writing = this.#writing;
    if (writing === undefined) return;
    try {
      write(writing);
    } catch (error) {
      this.#giveUp(writing.settings, error);
    }
  }

  #giveUp({ path }: LogSettings, error: unknown): void {
    this.#close();
    this.failure = clogMessages.stopped({ path, reason: reasonOf(error) });
    this.options.onNotice(this.failure);
  }

  #close(): void {
    const writing = this.#writing;
    this.#writing = undefined;
    this.isOn = false;
    try {
      writing?.file.close();
    } catch (error) {
      // A network file system may report a full disk only now.
      if (writing) this.#giveUp(writing.settings, error);
    }
  }
}

function write({ settings, file, encoder }: Writing): void {
  const lengthAt = (records: Buffer, at: number): number => numberAt(records, at, LAYOUTS[settings.layout].length);
  for (let records = encoder.take(); records.length > 0; ) {
    let room = file.room();
    if (room < lengthAt(records, 0)) {
      file.rotate();
      room = file.room();
    }
    let end = records.length <= room ? records.length : lengthAt(records, 0);
    while (end < records.length && end + lengthAt(records, end) <= room) end += lengthAt(records, end);
    file.append(records.subarray(0, end));
    records = records.subarray(end);
  }
}

function reasonOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}
