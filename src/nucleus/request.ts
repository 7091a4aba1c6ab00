import type { Caller } from '../adabas/buffers/caller.js';
import type { Bytes } from '../adabas/bytes.js';
import { type Call, NATIVE, type Reply, ResponseError } from '../adabas/call.js';
import { accessMessages } from '../messages/access.js';
import { callMessages } from '../messages/calls.js';
import { EtpError } from '../messages/message.js';
import type { DataFile } from './catalog.js';
import type { Hold, HoldMode } from './holds.js';
import type { Nucleus } from './nucleus.js';
import { verifyPassword, wasVerified } from './password.js';
import type { User, UserSession } from './user.js';

/** Gives a promise only where it has to wait, so that the usual call stays synchronous. */
export type Command = (request: Request) => Reply | Promise<Reply>;

/**
 * Thrown by a command that cannot go on yet, and has changed nothing so far. It is run again from its start
 * afterwards, so it finds the file and the record as they are by then.
 */
export class Wait {
  constructor(readonly until: Promise<void>) {}
}

const GENERATE = '\xff\xff\xff\xff';

/** Blanks, in either character set, or binary zeros. */
export function isBlank(bytes: Bytes | undefined): boolean {
  return bytes === undefined || /^(?:[ \0]*|@{4,})$/.test(bytes);
}

/** One call, while it runs. */
export class Request {
  readonly session: UserSession;
  /** How its buffers are written. */
  readonly caller: Caller;
  /** Four bytes, or undefined for none. */
  readonly commandId: Bytes | undefined;
  readonly generatedId: boolean;
  /** The holds that this call has added, each with what the user had before. */
  private taken: (Hold & { before: HoldMode | undefined; wanted: boolean })[] = [];

  constructor(
    readonly nucleus: Nucleus,
    readonly user: User,
    readonly call: Call,
  ) {
    this.session = user.session;
    const { architecture = NATIVE } = call;
    this.caller = this.session.settings === undefined ? architecture : { ...architecture, ...this.session.settings };
    this.generatedId = call.commandId === GENERATE;
    if (this.generatedId) this.commandId = this.binaryId(++this.session.commandIds.lastGenerated);
    else this.commandId = isBlank(call.commandId) ? undefined : call.commandId?.padEnd(4);
  }

  /** A command option, counted from 1. None is a blank. */
  option(number: number): string {
    const letter = this.call.options?.[number - 1];
    return letter === undefined || letter === '\0' ? ' ' : letter;
  }

  /** Clients differ on which of the first two options takes a letter. */
  hasOption(letter: string): boolean {
    return this.option(1) === letter || this.option(2) === letter;
  }

  requireCommandId(): Bytes {
    if (this.commandId === undefined) throw new ResponseError(20);
    return this.commandId;
  }

  /** A number as the command ID field carries it. */
  binaryId(value: number): Bytes {
    const [a, b, c, d] = [value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff];
    const { byteOrder } = this.call.architecture ?? NATIVE;
    return byteOrder === 'big' ? String.fromCharCode(a, b, c, d) : String.fromCharCode(d, c, b, a);
  }

  /** The file, if this user may use it in that way. */
  file(use: 'read' | 'hold' | 'change', fnr = this.call.fnr ?? 0): DataFile {
    const { nucleus, session } = this;
    const { catalog } = nucleus;
    if (use !== 'read' && session.type === 'access') {
      throw use === 'change' ? new ResponseError(19) : new ResponseError(22, { subcode: 2 });
    }
    if (fnr === 0) throw new ResponseError(17, { subcode: this.call.command === 'E1' ? 6 : 4 });
    const file = use === 'change' ? catalog.writableFile(fnr) : catalog.readableFile(fnr);
    if (session.restricted) {
      const usage = session.files.get(fnr);
      if (usage === undefined) throw new ResponseError(17, { subcode: 8 });
      if (usage === 'ACC' && use === 'change') throw new ResponseError(19);
    }
    const owner = nucleus.exclusiveUsers.get(fnr);
    if (owner !== undefined && owner !== this.user && (use !== 'read' || owner.session.files.get(fnr) === 'EXF')) {
      throw new ResponseError(17, { subcode: 10, reason: callMessages.exclusiveUse({ file: catalog.nameOf(fnr) }) });
    }
    if (use === 'change' && file.passwordHash !== undefined)
      this.requirePassword(catalog.nameOf(fnr), file.passwordHash);
    return file;
  }

  /** Letter case does not count, as the screen that takes a replicate's password keeps none. */
  private requirePassword(file: string, hash: string): void {
    const password = (this.call.additions3 ?? '').replaceAll('\0', ' ').trim().toUpperCase();
    if (password === '') throw new EtpError(accessMessages.fileProtected({ file }));
    if (wasVerified(password, hash)) return;
    const refusal = new EtpError(accessMessages.wrongFilePassword({ file }));
    throw new Wait(verifyPassword(password, hash).then((isRight) => (isRight ? undefined : Promise.reject(refusal))));
  }

  /** Gives false if another user is in the way. */
  tryHold(hold: Hold): boolean {
    const { holds } = this.nucleus;
    const before = holds.modeOf(this.user, hold.fnr, hold.isn);
    if (before === 'exclusive' || before === hold.mode) {
      const [granted] = this.taken;
      if (granted?.fnr === hold.fnr && granted.isn === hold.isn) granted.wanted = true;
      return true;
    }
    if (!holds.tryAcquire(this.user, hold)) return false;
    this.taken.push({ fnr: hold.fnr, isn: hold.isn, mode: hold.mode, before, wanted: true });
    return true;
  }

  /** Holds the record or, where another user is in the way, throws response 145 or a `Wait`. */
  hold(fnr: number, isn: number, mode: HoldMode = 'exclusive'): void {
    const hold = { fnr, isn, mode };
    if (this.tryHold(hold)) return;
    if (this.returnsIfHeld()) throw new ResponseError(145, { subcode: 2 });
    const { holds } = this.nucleus;
    this.settleHolds(false);
    const before = holds.modeOf(this.user, fnr, isn);
    const granted = holds.wait(this.user, hold);
    throw new Wait(granted.then(() => void this.taken.push({ ...hold, before, wanted: false })));
  }

  returnsIfHeld(): boolean {
    return this.hasOption('R') || this.option(1) === 'O';
  }

  /** Whether this call took the hold that it asked for last, which the user did not have in any mode. */
  hasJustTaken(isn: number): boolean {
    const last = this.taken.at(-1);
    return last?.isn === isn && last.before === undefined;
  }

  /** Gives back what the call took and did not use, which is everything if it failed. */
  settleHolds(succeeded: boolean): void {
    for (const { fnr, isn, before, wanted } of this.taken) {
      if (!succeeded || !wanted) this.nucleus.holds.weaken(this.user, fnr, isn, before && 'shared');
    }
    this.taken = [];
  }
}
