import type { Socket } from 'node:net';
import type { Database } from '../../etp/database.js';
import type { Message } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { tuned } from '../address.js';
import { FRAME, type Frame, type FrameLimits, MalformedFrame } from '../frame.js';
import { MAX_GREETING_BYTES } from '../rpc/operations.js';
import { greet, Peer, refuse, type Service } from '../rpc/server.js';
import { Wire } from '../wire.js';
import { Caller, type CallService } from './caller.js';
import { GREETING_BYTES } from './payloads.js';

export interface AdatcpServerOptions {
  database: Database;
  /** Stands between client programs and the databases. Without it, every call goes to `database`. */
  connect?: CallService['connect'];
  /** The one gate to all that goes beyond direct calls: definitions, loads, logs and replication. */
  isPrivileged(socket: Socket): boolean;
  onNotice(message: Message): void;
}

const MAX_CONNECTIONS = 4096;
const FIRST_FRAME: FrameLimits = { [FRAME.connect]: GREETING_BYTES, [FRAME.hello]: MAX_GREETING_BYTES };

/** Serves one database. A connection's first frame tells a client program from another etp. */
export class AdatcpServer {
  private readonly wires = new Map<Wire, Promise<void>>();
  private readonly service: Service;
  private readonly callers: CallService;

  constructor(private readonly options: AdatcpServerOptions) {
    const { database } = options;
    const direct: CallService['connect'] = (how) => {
      const connection = database.connect(how);
      return { call: (call) => connection.call(call), close: () => connection.close() };
    };
    this.callers = { dbid: database.dbid, connect: options.connect ?? direct };
    this.service = { dbid: database.dbid, database: () => database, receipts: new Map() };
  }

  accept(socket: Socket): void {
    if (this.wires.size >= MAX_CONNECTIONS) return void socket.destroy();
    const peer = `${socket.remoteAddress}:${socket.remotePort}`;
    let party: Peer | Caller | undefined;
    const wire: Wire = new Wire(tuned(socket), {
      limits: FIRST_FRAME,
      receive: (frame) => {
        party = this.admit(wire, frame);
      },
    });
    const gone = async (cause: Error | undefined): Promise<void> => {
      // What the system reports, such as a reset, is a client's ordinary way to go.
      if (cause !== undefined && !('syscall' in cause)) this.report(peer, cause);
      await party?.gone.catch((error) => this.report(peer, error));
      this.wires.delete(wire);
    };
    this.wires.set(wire, wire.ended.then(gone));
  }

  /** Backs out every open transaction. Another etp first gets the answers to what it has under way. */
  async close(): Promise<void> {
    const closing = [...this.wires].map(async ([wire, gone]) => {
      if (wire.receiver instanceof Peer) await wire.receiver.leave();
      else wire.drop();
      await gone;
    });
    await Promise.all(closing);
  }

  private admit(wire: Wire, first: Frame): Peer | Caller | undefined {
    if (first.type === FRAME.connect) return new Caller(wire, first, this.callers);
    if (this.options.isPrivileged(wire.socket)) return greet(wire, first, this.service);
    return refuse(wire, netMessages.notPrivileged());
  }

  private report(peer: string, cause: Error): void {
    const make = cause instanceof MalformedFrame ? netMessages.malformedFrame : netMessages.callFailed;
    this.options.onNotice(make({ peer, reason: cause.message }));
  }
}
