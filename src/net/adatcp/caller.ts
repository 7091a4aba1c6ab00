import { randomBytes } from 'node:crypto';
import { type Bytes, fromBuffer } from '../../adabas/bytes.js';
import { type Architecture, type Call, type Connection, type Reply, ResponseError } from '../../adabas/call.js';
import {
  ACBX_BYTES,
  type AcbxMessage,
  decodeAcbxCall,
  encodeAcbxReply,
  unpackAcbx,
} from '../../adabas/control/acbx.js';
import type { ConnectOptions } from '../../etp/database.js';
import { FRAME, type Frame, type FrameLimits, MalformedFrame } from '../frame.js';
import { HEARTBEAT_MS } from '../silence.js';
import type { Receiver, Wire } from '../wire.js';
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

/** A client program's calls, each with the DBID in its control block. */
export interface CallerConnection extends Pick<Connection, 'close'> {
  call(call: Call, dbid: number): Promise<Reply>;
}

export interface CallService {
  dbid: number;
  connect(options: ConnectOptions): CallerConnection;
}

const LIMITS: FrameLimits = {
  [FRAME.connect]: GREETING_BYTES,
  [FRAME.data]: MAX_CALL_BYTES,
  [FRAME.disconnect]: DISCONNECT_BYTES,
};

/** The server's end of a client program's connection: one user of the database, with one call at a time. */
export class Caller implements Receiver {
  readonly limits = LIMITS;
  /** Resolves when the socket has closed and the user's transaction has been backed out. */
  readonly gone: Promise<void>;
  private readonly identifier = fromBuffer(randomBytes(16));
  private readonly architecture: Architecture;
  private readonly connection: CallerConnection;
  private running = false;

  /** Takes over a wire whose first frame asks to connect. */
  constructor(
    private readonly wire: Wire,
    first: Frame,
    private readonly service: CallService,
  ) {
    const greeting = decodeGreeting(first.payload);
    const { architecture, user, node, version } = greeting;
    this.architecture = architecture;
    this.connection = service.connect({ origin: { user: user || undefined, node: node || undefined } });
    const heartbeat = version === OUR_VERSION ? setInterval(() => this.beat(), HEARTBEAT_MS).unref() : undefined;
    this.gone = wire.ended.then(() => {
      clearInterval(heartbeat);
      return this.connection.close();
    });
    wire.receiver = this;
    this.welcome(greeting);
  }

  get isWorking(): boolean {
    return this.running;
  }

  isBusy(): boolean {
    return this.running || this.wire.isCongested;
  }

  receive({ type, payload }: Frame): void {
    // The Node client connects twice when its first two calls overlap.
    if (type === FRAME.connect) this.welcome(decodeGreeting(payload));
    else if (type === FRAME.data) this.run(this.answer(decodeData(payload, 'call', this.architecture)));
    else this.run(this.disconnect());
  }

  private welcome({ architecture }: Greeting): void {
    if (architecture.byteOrder !== this.architecture.byteOrder || architecture.charset !== this.architecture.charset) {
      throw new MalformedFrame('it changes the byte order or character set');
    }
    const greeting = { version: OUR_VERSION, user: '', node: '', dbid: this.service.dbid, architecture };
    this.send(FRAME.connectReply, encodeGreeting(greeting));
  }

  private run(work: Promise<void>): void {
    this.running = true;
    work.then(
      () => {
        this.running = false;
        this.wire.proceed();
      },
      (error) => this.wire.drop(error),
    );
  }

  private async answer({ body, abdCount, eyecatcher }: ReturnType<typeof decodeData>): Promise<void> {
    const { architecture } = this;
    const startMs = performance.now();
    let request: AcbxMessage = { block: body.slice(0, ACBX_BYTES), abds: [] };
    let reply: Reply;
    try {
      request = unpackAcbx(body, abdCount, 'call', architecture);
      const { call, dbid } = decodeAcbxCall(request, architecture);
      reply = await this.connection.call(call, dbid);
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
      reply = error.reply;
    }
    const message = encodeAcbxReply(request, reply, architecture, (performance.now() - startMs) * 1000);
    this.send(FRAME.dataReply, encodeData(message, 'reply', { architecture, eyecatcher }));
  }

  /** Answered once the user is gone, so that the client can open again under the same ID at once. */
  private async disconnect(): Promise<void> {
    await this.connection.close();
    this.send(FRAME.disconnectReply, '\0'.repeat(DISCONNECT_BYTES));
    this.wire.finish();
  }

  private beat(): void {
    if ((this.running || this.wire.hasUnread) && !this.wire.isCongested) this.send(FRAME.heartbeat, '');
  }

  private send(type: number, payload: Bytes): void {
    this.wire.send(type, payload, this.identifier);
  }
}
