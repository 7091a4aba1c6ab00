import type { Socket } from 'node:net';
import type { Database } from '../../etp/database.js';
import { accessMessages } from '../../messages/access.js';
import { EtpError, located, type Message } from '../../messages/message.js';
import { netMessages } from '../../messages/net.js';
import { tuned } from '../address.js';
import { FRAME, type Frame, MalformedFrame } from '../frame.js';
import type { Gate } from '../gate.js';
import { greet, Peer, refuse, type Service } from '../rpc/server.js';
import { Wire } from '../wire.js';
import { Caller, type CallService } from './caller.js';
import { Entrance, type Verdict } from './entrance.js';
import { decodeGreeting, OUR_VERSION } from './payloads.js';

export const ADATCP_LIMITS = {
  connections: 4096,
  /** From the connection to the gate's verdict. */
  signOnMs: 30_000,
  /** All that a client may send until it has been let in. */
  strangerBytes: 64 * 1024,
  /** Without a call or an answer. */
  idleMs: 24 * 60 * 60_000,
};

interface AdatcpServerOptions {
  database: Database;
  /** Stands between client programs and the databases. Without it, every call goes to `database`. */
  connect?: CallService['connect'];
  gate: Gate;
  /** Lets a client program that gives no proof make direct calls, whatever the gate says. */
  takesAnonymousCalls?: boolean;
  limits?: Partial<typeof ADATCP_LIMITS>;
  onNotice(message: Message): void;
}

/** What Adabas answers when authentication has failed. */
const NOT_AUTHENTICATED = { response: 200, subcode: 31 };
const TURNED_AWAY: CallService = {
  dbid: 0,
  connect: () => ({ call: async () => NOT_AUTHENTICATED, close: async () => {} }),
};

/** Serves one database. A connection's greeting tells a client program from another etp. */
export class AdatcpServer {
  private readonly wires = new Map<Wire, Promise<void>>();
  private readonly limits: typeof ADATCP_LIMITS;
  private readonly service: Service;
  private readonly callers: CallService;
  private wasFull = false;

  constructor(private readonly options: AdatcpServerOptions) {
    const { database } = options;
    const direct: CallService['connect'] = (how) => {
      const connection = database.connect(how);
      return { call: (call) => connection.call(call), close: () => connection.close() };
    };
    this.limits = { ...ADATCP_LIMITS, ...options.limits };
    this.callers = { dbid: database.dbid, connect: options.connect ?? direct };
    this.service = { dbid: database.dbid, database: () => database, receipts: new Map() };
  }

  accept(socket: Socket): void {
    const peer = `${socket.remoteAddress}:${socket.remotePort}`;
    const wire = new Wire(tuned(socket), { limits: {}, receive() {}, isBusy: () => true });
    const stopProbation = this.putOnProbation(wire);
    if (this.refusesForRoom(wire)) return;
    let party: Peer | Caller | undefined;
    let stopWatching: (() => void) | undefined;
    wire.receiver = new Entrance(wire, this.options.gate, (greeting, given) => {
      const verdict = this.withAnonymousCalls(greeting, given);
      if ('refusal' in verdict) return turnAway(wire, greeting, verdict.refusal);
      if (greeting.type === FRAME.connect) party = new Caller(wire, greeting, this.callers);
      else if (verdict.pass.isPrivileged) party = greet(wire, greeting, this.service);
      else refuse(wire, netMessages.notPrivileged());
      if (party === undefined) return;
      stopProbation();
      stopWatching = verdict.pass.watch(() => wire.drop(new EtpError(accessMessages.accessWithdrawn())));
      this.endWhenIdle(wire, party);
    });
    const gone = async (cause: Error | undefined): Promise<void> => {
      stopWatching?.();
      // What the system reports, such as a reset, is a client's ordinary way to go.
      if (cause !== undefined && !('syscall' in cause || 'library' in cause)) this.report(peer, cause);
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

  private refusesForRoom(wire: Wire): boolean {
    const limit = this.limits.connections;
    const isFull = this.wires.size >= limit;
    if (isFull && !this.wasFull) this.options.onNotice(accessMessages.portFull({ limit }));
    if (isFull) refuse(wire, accessMessages.portFull({ limit }));
    this.wasFull = isFull;
    return isFull;
  }

  /** Bounds the time and memory that a stranger can take. Gives the way to lift that. */
  private putOnProbation(wire: Wire): () => void {
    const { signOnMs, strangerBytes } = this.limits;
    const overdue = (): void => wire.drop(new EtpError(accessMessages.signOnOverdue({ seconds: signOnMs / 1000 })));
    const timer = setTimeout(overdue, signOnMs).unref();
    let bytes = 0;
    const weigh = (chunk: Buffer): void => {
      bytes += chunk.length;
      if (bytes > strangerBytes) wire.drop(new MalformedFrame(`it sent over ${strangerBytes} bytes before a sign-on`));
    };
    wire.socket.on('data', weigh).once('close', () => clearTimeout(timer));
    return () => {
      clearTimeout(timer);
      wire.socket.off('data', weigh);
    };
  }

  private withAnonymousCalls(greeting: Frame, verdict: Verdict): Verdict {
    const isAnonymousCaller = 'refusal' in verdict && !verdict.gaveProof && greeting.type === FRAME.connect;
    if (!isAnonymousCaller || !this.options.takesAnonymousCalls) return verdict;
    return { pass: { isPrivileged: false, watch: () => () => {} } };
  }

  private endWhenIdle(wire: Wire, party: Peer | Caller): void {
    const { idleMs } = this.limits;
    wire.socket.setTimeout(idleMs).on('timeout', () => {
      if (party.isWorking) wire.socket.setTimeout(idleMs);
      else wire.drop(new EtpError(accessMessages.callerIdle({ minutes: Math.ceil(idleMs / 60_000) })));
    });
  }

  private report(peer: string, cause: Error): void {
    const make = cause instanceof MalformedFrame ? netMessages.malformedFrame : netMessages.callFailed;
    this.options.onNotice(
      cause instanceof EtpError ? located(`Client ${peer}`, cause.detail) : make({ peer, reason: cause.message }),
    );
  }
}

/** Our own client is told why. Another's understands only a response code, so each of its calls gets one. */
function turnAway(wire: Wire, greeting: Frame, reason: Message): void {
  const isOurs = greeting.type === FRAME.hello || decodeGreeting(greeting.payload).version === OUR_VERSION;
  if (isOurs) refuse(wire, reason);
  else new Caller(wire, greeting, TURNED_AWAY);
}
