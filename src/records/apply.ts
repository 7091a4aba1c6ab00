import { patchToBuffers } from '../adabas/buffers/patch.js';
import { type Call, type Reply, ResponseError } from '../adabas/call.js';
import { type FileId, formatFileId } from '../adabas/file-id.js';
import { parseJson } from '../adabas/json/parse.js';
import { jsonToPatch } from '../adabas/json/record.js';
import { type Layout, layoutOf } from '../adabas/layout.js';
import type { Stamp } from '../adabas/stamp.js';
import { Session } from '../etp/session.js';
import type { Site } from '../etp/site.js';
import { EtpError } from '../messages/message.js';
import { netMessages } from '../messages/net.js';
import { transactionMessages } from '../messages/records.js';
import { describeReply } from '../messages/responses.js';
import { decodeStream } from '../text/decode.js';
import type { Input } from '../text/input.js';
import { readLines } from './lines.js';
import { placeOf, relocate, untilAborted } from './source.js';
import { type Operation, readTransaction, type Transaction } from './transaction.js';

interface Acknowledgement {
  line: number;
  /** Null for a line without operations. */
  stamp: Stamp | null;
  isns: number[];
}

interface ApplyRequest {
  site: Pick<Site, 'database'>;
  input: Input;
  encoding?: string | undefined;
  /** Stops the run between two transactions. */
  signal?: AbortSignal;
  /** Called once a transaction is durable. The next one waits for it, and does not begin if it rejects. */
  acknowledge(acknowledgement: Acknowledgement): Promise<void>;
}

/** Runs each line as it arrives. The first that fails is backed out and ends the run. */
export async function applyTransactions({ site, input, encoding, signal, acknowledge }: ApplyRequest): Promise<void> {
  const { name } = input;
  const application = new Application(site);
  let doneLine = 0;
  const stopped = (cause: unknown): EtpError =>
    new EtpError(transactionMessages.stopped({ name, line: doneLine }), { cause });
  try {
    for await (const lines of readLines(decodeStream(untilAborted(input.chunks, signal), { name, encoding }), name)) {
      for (const { line, text } of lines) {
        signal?.throwIfAborted();
        const committed = await application.run(text, placeOf(name, { line }));
        doneLine = line;
        if (committed) await acknowledge({ line, ...committed }).catch((error) => Promise.reject(stopped(error)));
      }
    }
  } catch (error) {
    throw signal?.aborted && error === signal.reason ? stopped(error) : error;
  } finally {
    await application.close();
  }
}

/** Does with direct calls what a program would. After a failure it is only closed, which backs out. */
class Application {
  readonly #layouts = new Map<string, Layout>();
  #session: Session;
  #user: string | undefined;

  constructor(private readonly site: Pick<Site, 'database'>) {
    this.#session = new Session(site);
  }

  async run(text: string, linePlace: string): Promise<Omit<Acknowledgement, 'line'> | undefined> {
    let place = linePlace;
    let mayStartAgain = true;
    try {
      if (text === '{' || text.startsWith('[')) throw new EtpError(transactionMessages.notOneLine());
      const transaction = readTransaction(parseJson(text));
      await this.#signOn(transaction.user);
      const isns: number[] = [];
      for (const operation of transaction.operations) {
        place = `${linePlace}, operation ${isns.length + 1} on file ${formatFileId(operation.file)}`;
        const call = await this.#callFor(operation);
        const reply = checked(await this.#session.call(operation.file.dbid, call));
        isns.push(call.isn ?? reply.isn ?? 0);
      }
      place = linePlace;
      // With several databases, one may have committed before another fails.
      mayStartAgain = new Set(transaction.operations.map(({ file }) => file.dbid)).size === 1;
      return await this.#end(transaction, isns);
    } catch (error) {
      // The home has changed hands, and nothing of the line has been acknowledged.
      const cutOff = error instanceof EtpError && error.code === netMessages.backedOut.code;
      if (cutOff && mayStartAgain) return this.run(text, linePlace);
      throw relocate(withResponse(error), place);
    }
  }

  close(): Promise<void> {
    return this.#session.close();
  }

  async #signOn(user: string | undefined): Promise<void> {
    if (user === this.#user) return;
    await this.#session.close();
    this.#session = new Session(this.site, user);
    this.#user = user;
  }

  async #end({ end, etData }: Transaction, isns: number[]): Promise<Omit<Acknowledgement, 'line'> | undefined> {
    if (end === 'ET') return { stamp: checked(await this.#session.commit(etData)).stamp ?? null, isns };
    await this.#session.backOut();
    return undefined;
  }

  async #callFor(operation: Operation): Promise<Call> {
    const { fnr } = operation.file;
    if (operation.op === 'delete') return { command: 'E1', fnr, isn: operation.isn };
    const layout = await this.#layoutOf(operation.file);
    const { isn: other, patch } = jsonToPatch(layout, operation.record);
    const isn = operation.isn ?? other;
    if (isn !== undefined && other !== undefined && isn !== other) {
      throw new EtpError(transactionMessages.twoIsns({ isn, other }));
    }
    if (operation.op === 'update' && patch.every((slot) => slot === undefined)) return { command: 'HI', fnr, isn };
    const buffers = [patchToBuffers(layout, patch)];
    if (operation.op === 'update') return { command: 'A1', fnr, isn, options: 'H', buffers };
    return { command: isn === undefined ? 'N1' : 'N2', fnr, isn, buffers };
  }

  async #layoutOf(file: FileId): Promise<Layout> {
    const key = formatFileId(file);
    const layout = this.#layouts.get(key) ?? layoutOf(await this.site.database(file.dbid).fdt(file.fnr));
    this.#layouts.set(key, layout);
    return layout;
  }
}

function checked(reply: Reply): Reply {
  if (reply.response !== 0) throw new EtpError(describeReply(reply));
  return reply;
}

/** What is refused before it becomes a call gets the response code that the call would have had. */
function withResponse(error: unknown): unknown {
  if (error instanceof ResponseError) return new EtpError(describeReply(error.reply));
  if (!(error instanceof EtpError) || error.detail.response === undefined) return error;
  if (/response \d/.test(error.detail.text)) return error;
  return new EtpError(describeReply({ response: error.detail.response, reason: error.detail }), { cause: error });
}
