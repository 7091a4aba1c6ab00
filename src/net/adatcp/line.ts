import type { Socket } from 'node:net';
import { type Bytes, fromBuffer } from '../../adabas/bytes.js';
import { type Architecture, type Call, type Connection, type Reply, ResponseError } from '../../adabas/call.js';
import { decodeAcbxReply, encodeAcbxCall, unpackAcbx } from '../../adabas/control/acbx.js';
import { EtpError } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { FRAME, type Frame, type FrameLimits, MalformedFrame } from '../frame.js';
import { Lost } from '../rpc/channel.js';
import { decodeValue } from '../rpc/codec.js';
import { message } from '../rpc/data.js';
import { MAX_GREETING_BYTES } from '../rpc/operations.js';
import { Silence } from '../silence.js';
import { type Receiver, Wire } from '../wire.js';
import {
  DISCONNECT_BYTES,
  decodeData,
  decodeGreeting,
  encodeData,
  encodeGreeting,
  GREETING_BYTES,
  type Greeting,
  MAX_CALL_BYTES,
  OUR_VERSION,
} from './payloads.js';

const MAX_REPLY_BYTES = 256 * 1024 * 1024;

/** The client's end of one ADATCP socket. Once that has ended, its calls reject with `Lost`. */
export class Line implements Connection, Receiver {
  limits: FrameLimits = {};
  /** It was given up because the server sent nothing. */
  timedOut = false;
  private readonly wire: Wire;
  private readonly silence: Silence;
  private waiting: { resolve(frame: Frame): void; reject(error: Lost): void } | undefined;
  private server: (Greeting & { identifier: Bytes }) | undefined;
  private lost: Lost | undefined;

  constructor(
    socket: Socket,
    private readonly architecture: Architecture,
    silenceMs: number,
  ) {
    this.wire = new Wire(socket, this);
    // Another make of server sends no heartbeats, and its silence may be a wait for a hold.
    const owesSign = (): boolean => this.waiting !== undefined && (this.server?.version ?? OUR_VERSION) === OUR_VERSION;
    this.silence = new Silence(silenceMs, owesSign, () => {
      this.timedOut = true;
      this.wire.drop();
    });
  }

  /** Gives the DBID that the server says it has, or 0. */
  async open({ user = '', node = '' }: { user?: string; node?: string }): Promise<number> {
    const greeting = encodeGreeting({ version: OUR_VERSION, user, node, dbid: 0, architecture: this.architecture });
    const answered = this.exchange(FRAME.connect, greeting, GREETING_BYTES);
    this.limits = { ...this.limits, [FRAME.refusal]: MAX_GREETING_BYTES };
    const { type, payload, identifier } = await answered;
    if (type === FRAME.refusal) {
      const reason = this.understand(() => decodeValue(fromBuffer(payload)));
      this.wire.drop();
      throw message(reason) ? new EtpError(reason) : new Lost(false);
    }
    this.server = this.understand(() => ({ ...decodeGreeting(payload), identifier }));
    return this.server.dbid;
  }

  async call(call: Call): Promise<Reply> {
    const { architecture } = this;
    const { byteOrder, charset } = call.architecture ?? architecture;
    if (byteOrder !== architecture.byteOrder || charset !== architecture.charset) {
      return { response: 22, reason: netMessages.otherArchitecture({ ...architecture }) };
    }
    let data: Bytes;
    try {
      data = encodeData(encodeAcbxCall(call, this.server?.dbid ?? 0, architecture), 'call', { architecture });
    } catch (error) {
      if (error instanceof ResponseError) return error.reply;
      throw error;
    }
    if (data.length > MAX_CALL_BYTES) {
      return { response: 146, reason: netMessages.tooLarge({ bytes: data.length, limit: MAX_CALL_BYTES }) };
    }
    const { payload } = await this.exchange(FRAME.data, data, MAX_REPLY_BYTES);
    return this.understand(() => {
      const { body, abdCount } = decodeData(payload, 'reply', architecture);
      return decodeAcbxReply(unpackAcbx(body, abdCount, 'reply', architecture), architecture);
    });
  }

  async close(): Promise<void> {
    // A call that waits for a hold would keep the server from reading a disconnect frame.
    if (this.waiting === undefined) {
      await this.exchange(FRAME.disconnect, '\0'.repeat(DISCONNECT_BYTES), DISCONNECT_BYTES).catch(() => {});
    }
    this.wire.drop();
    await this.wire.ended;
  }

  heard(): void {
    this.silence.reset();
  }

  receive(frame: Frame): void {
    if (frame.type === FRAME.heartbeat) return;
    this.limits = { [FRAME.heartbeat]: 0 };
    this.waiting?.resolve(frame);
    this.waiting = undefined;
    this.wire.socket.unref();
  }

  closed(cause?: Error): void {
    this.silence.stop();
    this.lost = new Lost(false, cause);
    this.waiting?.reject(new Lost(true, cause));
    this.waiting = undefined;
  }

  /** Each type of request is answered by the next type. */
  private exchange(type: number, payload: Bytes, limit: number): Promise<Frame> {
    if (this.lost !== undefined) return Promise.reject(this.lost);
    this.limits = { [type + 1]: limit, [FRAME.heartbeat]: 0 };
    this.wire.socket.ref();
    this.wire.send(type, payload, this.server?.identifier);
    return new Promise((resolve, reject) => {
      this.waiting = { resolve, reject };
    });
  }

  private understand<Result>(decode: () => Result): Result {
    try {
      return decode();
    } catch (error) {
      if (!(error instanceof MalformedFrame || error instanceof ResponseError)) throw error;
      const cause = new MalformedFrame('its reply is not valid');
      this.wire.drop(cause);
      throw new Lost(true, cause);
    }
  }
}
