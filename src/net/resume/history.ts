import type { Call, Reply } from '../../adabas/call.js';
import { encodeValue } from '../rpc/codec.js';

/** They act on the open transaction alone, so a back-out undoes all that they did. */
const TRANSACTIONAL = new Set(['N1', 'N2', 'A1', 'A4', 'E1', 'E4', 'HI', 'RI', 'L4', 'L5', 'L6', 'S4']);
/** Without a command ID they leave nothing behind. */
const READING = new Set(['L1', 'L2', 'L3', 'L9', 'LF', 'RE', 'S1', 'S2', 'S8', 'S9']);
/** Options of ET and BT that keep holds, or end only a subtransaction. */
const KEEPING = /[HMPS]/;
/** EXU or EXF in the record buffer of OP, in ASCII or EBCDIC. */
const EXCLUSIVE = /EX[UF]|\xc5\xe7[\xe4\xc6]/i;
const MAX_BYTES = 128 * 1024 * 1024;
const CALL_BYTES = 400;

function hasCommandId({ commandId = '' }: Call): boolean {
  return commandId !== '' && !/^(\0*| *|@*)$/.test(commandId);
}

export function isEnding({ command }: Call): boolean {
  return command === 'ET' || command === 'CL';
}

/** What a caller can have seen of a reply. */
export function essenceOf({ response, isn, isnQuantity, records, multifetch, isns, logged }: Reply): string {
  return encodeValue([response, isn, isnQuantity, records, multifetch, isns, logged]);
}

/** What a new connection must be told, to stand where a lost one stood. */
export class History {
  opening: Call | undefined;
  /** The open transaction. */
  steps: { call: Call; reply: Reply }[] = [];
  private bytes = 0;
  /** The transaction has more to it than its steps. */
  private incomplete = false;
  /** Sequences and lists outlast transactions, and would start from the top without a word. */
  private usesCommandIds = false;
  /** Each change has been committed at once. */
  private exclusive = false;

  get canBeReplayed(): boolean {
    return !this.incomplete && !this.usesCommandIds;
  }

  get hasTransaction(): boolean {
    return this.incomplete || this.steps.length > 0;
  }

  /** Whether the call can have an effect that no back-out undoes and no receipt shows. */
  isIrrevocable(call: Call): boolean {
    // A refresh, and a back-out that commits one file.
    if ((call.command === 'E1' && !call.isn) || (call.command === 'BT' && call.options?.[1] === 'F')) return true;
    return this.exclusive ? /^[NAE][124]$/.test(call.command) : call.command === 'C5';
  }

  note(call: Call, reply: Reply): void {
    const { command } = call;
    const done = reply.response === 0;
    if (reply.response === 9) this.endTransaction();
    else if (command === 'OP' || command === 'CL') {
      if (done) this.beginSession(command === 'OP' ? call : undefined);
    } else if (command === 'ET' || command === 'BT') {
      if (KEEPING.test(call.options ?? '')) this.incomplete = true;
      else if (done) this.endTransaction();
      // The caller has given it up or does not know its fate. Run again, it would join the next transaction.
      else this.incomplete = this.hasTransaction;
    } else if (command === 'RC') this.usesCommandIds &&= hasCommandId(call) || (call.options ?? '').trim() !== '';
    else {
      this.usesCommandIds ||= hasCommandId(call);
      if (TRANSACTIONAL.has(command) && !this.isIrrevocable(call)) this.addStep(call, reply);
      else if (done && !READING.has(command)) this.incomplete = true;
    }
  }

  endTransaction(): void {
    [this.steps, this.bytes, this.incomplete] = [[], 0, false];
  }

  /** The caller has had response 9, and knows that it must start again. */
  forget(): void {
    this.endTransaction();
    this.usesCommandIds = false;
  }

  private addStep(call: Call, reply: Reply): void {
    if (this.incomplete) return;
    // The caller may fill the same control block and buffers again.
    const copy = { ...call };
    if (call.buffers !== undefined) copy.buffers = call.buffers.map((pair) => ({ ...pair }));
    this.steps.push({ call: copy, reply });
    this.bytes += CALL_BYTES;
    for (const { record } of call.buffers ?? []) this.bytes += record?.length ?? 0;
    for (const record of reply.records ?? []) this.bytes += record.length;
    if (this.bytes > MAX_BYTES) [this.steps, this.incomplete] = [[], true];
  }

  private beginSession(opening: Call | undefined): void {
    this.forget();
    this.opening = opening && structuredClone(opening);
    this.exclusive = EXCLUSIVE.test(opening?.buffers?.[0]?.record ?? '');
  }
}
