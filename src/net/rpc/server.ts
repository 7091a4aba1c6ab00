import { fromBuffer } from '../../adabas/bytes.js';
import type { Reply } from '../../adabas/call.js';
import type { Database } from '../../etp/database.js';
import { EtpError, type Message } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { FRAME, type Frame, MalformedFrame } from '../frame.js';
import { HEARTBEAT_MS } from '../silence.js';
import type { Receiver, Wire } from '../wire.js';
import { decodeValue, encodeValue } from './codec.js';
import { type Estate, Handles, type Receipts } from './handles.js';
import {
  hello,
  invokeOn,
  MAX_MESSAGE_BYTES,
  OPERATIONS,
  type Operation,
  PROTOCOL_VERSION,
  request,
} from './operations.js';

export interface Service {
  /** Set where it has only one. */
  dbid?: number;
  database(dbid: number): Database;
  /** Shared by all of its peers. */
  receipts: Receipts;
  estate?: Estate;
}

/** Past these, a peer's further requests wait in its socket. */
const MAX_RUNNING = 256;
const MAX_RUNNING_BYTES = 32 * 1024 * 1024;
/** They may wait for what only a later request brings about, so they must not keep that one out. */
const WAITING = new Set(['connection.call', 'logging.waitForLog']);
/** They can take minutes, bear being cut off and may be sent again, so nobody waits for their end. */
const ABANDONED = new Set(['logging.waitForLog', 'database.alterFile', 'database.checkIndex', 'database.checkStore']);
/** For a peer to read its last answers. One that is stopped must not hold us up. */
const FAREWELL_MS = 300;
const FAREWELL_WITH_RESTS_MS = 5000;

export function refuse(wire: Wire, reason: Message): undefined {
  wire.send(FRAME.refusal, encodeValue(reason));
  wire.finish();
}

/** Answers a hello frame, and from then on serves the wire. Gives nothing if it has refused the peer. */
export function greet(wire: Wire, frame: Frame, service: Service): Peer | undefined {
  const greeting = decodeValue(fromBuffer(frame.payload));
  if (!hello(greeting)) throw new MalformedFrame('its greeting has no version');
  if (greeting.version !== PROTOCOL_VERSION) {
    return refuse(wire, netMessages.otherVersion({ server: PROTOCOL_VERSION, client: greeting.version }));
  }
  wire.send(FRAME.welcome, encodeValue({ dbid: service.dbid }));
  return new Peer(wire, service);
}

/** Starts one peer's requests in the order of their arrival, and answers each when it ends. */
export class Peer implements Receiver {
  readonly limits = { [FRAME.request]: MAX_MESSAGE_BYTES };
  /** Resolves when the socket has closed and all that the peer held is free. */
  readonly gone: Promise<void>;
  private readonly handles: Handles;
  private readonly running = new Map<Promise<void>, string>();
  private readonly load = { requests: 0, bytes: 0 };
  private leaving = false;

  constructor(
    private readonly wire: Wire,
    private readonly service: Service,
  ) {
    wire.receiver = this;
    this.handles = new Handles(service.receipts, service.estate);
    // Lets the peer tell a long wait, as for a hold, from a server that has stopped.
    const heartbeat = setInterval(() => {
      if ((this.running.size > 0 || wire.hasUnread) && !wire.isCongested) wire.send(FRAME.heartbeat);
    }, HEARTBEAT_MS).unref();
    this.gone = wire.ended.then(async () => {
      clearInterval(heartbeat);
      await this.windUp();
      await this.handles.releaseAll();
    });
  }

  get isWorking(): boolean {
    return this.running.size > 0;
  }

  isBusy(): boolean {
    if (this.leaving) return false;
    return this.wire.isCongested || this.load.requests >= MAX_RUNNING || this.load.bytes >= MAX_RUNNING_BYTES;
  }

  receive({ payload }: Frame): void {
    if (this.leaving) return;
    const value = decodeValue(fromBuffer(payload));
    if (!request(value)) throw new MalformedFrame('it is no request');
    const [id, name, target, given] = value;
    const operation = OPERATIONS.get(name);
    if (operation === undefined) throw new MalformedFrame('it names no known operation');
    const [requests, bytes] = WAITING.has(name) ? [0, 0] : [1, payload.length];
    this.load.requests += requests;
    this.load.bytes += bytes;
    const work = this.answer(id, operation, target, given).then(() => {
      this.running.delete(work);
      this.load.requests -= requests;
      this.load.bytes -= bytes;
      this.wire.proceed();
    });
    this.running.set(work, name);
  }

  /** Says goodbye, from which the peer knows that what has no answer was never started. */
  async leave(): Promise<void> {
    await this.windUp();
    const rests = await this.handles.leaveRests();
    this.wire.send(FRAME.goodbye, encodeValue(rests));
    const timer = setTimeout(() => this.wire.drop(), rests.length === 0 ? FAREWELL_MS : FAREWELL_WITH_RESTS_MS);
    this.wire.proceed();
    await this.gone;
    clearTimeout(timer);
  }

  /** Ends what has begun, and starts nothing more. */
  async windUp(): Promise<void> {
    this.leaving = true;
    const ending = [...this.running].filter(([, name]) => !ABANDONED.has(name)).map(([work]) => work);
    await Promise.all([this.handles.releaseWriters(), ...ending]);
  }

  private async answer(id: number, operation: Operation, target: number, given: unknown[]): Promise<void> {
    try {
      const result = await this.perform(id, operation, target, given);
      // Our leaving may be what ended it. The peer asks the next server.
      if (this.leaving && operation.part === 'connection' && (result as Reply | undefined)?.response) return;
      const payload = encodeValue([id, 'result', result]);
      if (payload.length > MAX_MESSAGE_BYTES) {
        throw new EtpError(netMessages.tooLarge({ bytes: payload.length, limit: MAX_MESSAGE_BYTES }));
      }
      this.wire.send(FRAME.reply, payload);
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      const failure = error instanceof EtpError ? ['failure', error.detail] : ['fault', reason];
      this.wire.send(FRAME.reply, encodeValue([id, ...failure]));
    }
  }

  private async perform(id: number, operation: Operation, target: number, given: unknown[]): Promise<unknown> {
    const { name, part, method } = operation;
    if (!operation.given(given)) throw new EtpError(netMessages.badArguments({ operation: name }));
    if (
      part === 'connection' ||
      part === 'load' ||
      part === 'restoration' ||
      part === 'snapshot' ||
      part === 'inspection'
    ) {
      return this.handles.use(target, part, method, given);
    }
    const database = this.service.database(this.service.dbid ?? target);
    if (part === 'open') return this.handles.open(id, database, method, given);
    // An ET that is still under way on a socket that the peer has given up must end before its receipt is read.
    if (name === 'database.receipt') await this.service.receipts.get(String(given[0]))?.();
    return invokeOn(part === 'database' ? database : database[part], method, given);
  }
}
