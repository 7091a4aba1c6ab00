import type { Socket } from 'node:net';
import { fromBuffer } from '../../adabas/bytes.js';
import type { Database } from '../../etp/database.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { FRAME, type Frame, type FrameLimits, MalformedFrame } from '../frame.js';
import { Silence } from '../silence.js';
import { type Receiver, Wire } from '../wire.js';
import { decodeValue, encodeValue } from './codec.js';
import { message } from './data.js';
import {
  answer,
  goodbye,
  MAX_GREETING_BYTES,
  MAX_MESSAGE_BYTES,
  OPERATIONS,
  type Operation,
  PROTOCOL_VERSION,
  welcome,
} from './operations.js';
import { databaseOn } from './proxy.js';
import type { Rest } from './rest.js';

/** The channel has ended before the answer came. */
export class Lost extends Error {
  constructor(
    /** False where it is certain that the request had no effect. */
    readonly mayHaveRun: boolean,
    override readonly cause?: Error,
  ) {
    super('The line broke');
  }
}

interface Waiting<Result> {
  resolve(result: Result): void;
  reject(error: Error): void;
}

interface Patience {
  limitMs: number;
  /** The server has owed an answer for that long, and has not even sent a heartbeat. */
  onSilence(): void;
}

const GREETING: FrameLimits = { [FRAME.welcome]: MAX_GREETING_BYTES, [FRAME.refusal]: MAX_GREETING_BYTES };
const WORKING: FrameLimits = { [FRAME.reply]: MAX_MESSAGE_BYTES, [FRAME.heartbeat]: 0, [FRAME.goodbye]: 1024 * 1024 };

/** The client's end of one socket. It keeps the process alive only while it waits for an answer. */
export class Channel implements Receiver {
  limits = GREETING;
  readonly watchers = new Map<number, (rest?: Rest) => void>();
  /** From the welcome until the moment that all requests have been rejected. */
  isOpen = false;
  /** Gives the server's welcome. Rejects with `Lost`, or with the server's refusal. */
  readonly ready: Promise<{ dbid?: number }>;
  readonly ended: Promise<Error | undefined>;
  private readonly wire: Wire;
  private readonly silence: Silence;
  private readonly waiting = new Map<number, Waiting<unknown> & { operation: Operation }>();
  private greeting: Waiting<{ dbid?: number }> | undefined;
  private readonly databases = new Map<number, Database>();
  private lastId = 0;
  /** Set by the server's goodbye. */
  private rests: Map<number, Rest> | undefined;

  constructor(socket: Socket, { limitMs, onSilence }: Patience) {
    this.wire = new Wire(socket, this);
    this.ended = this.wire.ended;
    this.ready = new Promise((resolve, reject) => {
      this.greeting = { resolve, reject };
    });
    const isWaiting = (): boolean => this.greeting !== undefined || this.waiting.size > 0;
    this.silence = new Silence(limitMs, isWaiting, onSilence);
    this.wire.send(FRAME.hello, encodeValue({ version: PROTOCOL_VERSION }));
  }

  database(dbid: number): Database | undefined {
    if (!this.isOpen) return undefined;
    const database = this.databases.get(dbid) ?? databaseOn(this, dbid);
    this.databases.set(dbid, database);
    return database;
  }

  nextId(): number {
    return ++this.lastId;
  }

  async request(name: string, target: number, given: unknown[], id = this.nextId()): Promise<unknown> {
    const operation = OPERATIONS.get(name);
    if (operation === undefined) throw new Error(`${name} is not in the table of operations`);
    if (!this.isOpen) throw new Lost(false);
    const payload = encodeValue([id, name, target, given]);
    if (payload.length > MAX_MESSAGE_BYTES) {
      throw new EtpError(netMessages.tooLarge({ bytes: payload.length, limit: MAX_MESSAGE_BYTES }));
    }
    if (this.waiting.size === 0) this.wire.socket.ref();
    this.wire.send(FRAME.request, payload);
    return new Promise((resolve, reject) => this.waiting.set(id, { operation, resolve, reject }));
  }

  close(cause?: Error): void {
    this.wire.drop(cause);
  }

  heard(): void {
    this.silence.reset();
  }

  receive({ type, payload }: Frame): void {
    if (type === FRAME.heartbeat) return;
    const value = decodeValue(fromBuffer(payload));
    if (type === FRAME.reply) this.settle(value);
    else if (type === FRAME.goodbye && goodbye(value)) {
      this.rests = new Map(value);
      this.close();
    } else if (type === FRAME.refusal && message(value)) this.greeting?.reject(new EtpError(value));
    else if (type === FRAME.welcome && welcome(value)) {
      this.limits = WORKING;
      this.isOpen = true;
      this.greeting?.resolve(value);
      this.greeting = undefined;
    } else throw new MalformedFrame('its greeting is not valid');
    if (this.waiting.size === 0 && !this.wire.socket.destroyed) this.wire.socket.unref();
  }

  closed(cause?: Error): void {
    this.isOpen = false;
    this.silence.stop();
    this.greeting?.reject(new Lost(false, cause));
    for (const { operation, reject } of this.waiting.values()) {
      reject(new Lost(this.rests === undefined || operation.part === 'connection', cause));
    }
    this.waiting.clear();
    for (const [id, watcher] of this.watchers) watcher(this.rests?.get(id));
  }

  private settle(value: unknown): void {
    if (!answer(value)) throw new MalformedFrame('it is no answer');
    const [id, kind, content] = value;
    const waiting = this.waiting.get(id);
    if (waiting === undefined) throw new MalformedFrame('it answers no request');
    if (kind === 'result' && waiting.operation.result(content)) waiting.resolve(content);
    else if (kind === 'failure' && message(content)) waiting.reject(new EtpError(content));
    else if (kind === 'fault') waiting.reject(new Error(String(content)));
    else throw new MalformedFrame(`its answer does not fit ${waiting.operation.name}`);
    this.waiting.delete(id);
  }
}
