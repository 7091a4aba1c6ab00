import { fromBuffer } from '../../adabas/bytes.js';
import { EtpError, type Message } from '../../messages/message.js';
import type { Credentials } from '../address.js';
import { FRAME, type Frame, type FrameLimits, MalformedFrame } from '../frame.js';
import type { Gate, Pass } from '../gate.js';
import { decodeValue } from '../rpc/codec.js';
import { MAX_GREETING_BYTES } from '../rpc/operations.js';
import { object, text } from '../rpc/shape.js';
import { certificateOf } from '../tls.js';
import type { Receiver, Wire } from '../wire.js';
import { GREETING_BYTES } from './payloads.js';

export type Verdict = { pass: Pass } | { refusal: Message; gaveProof: boolean };

const GREETING: FrameLimits = { [FRAME.connect]: GREETING_BYTES, [FRAME.hello]: MAX_GREETING_BYTES };
const FIRST_FRAME: FrameLimits = { ...GREETING, [FRAME.signOn]: MAX_GREETING_BYTES };
const credentials = object<Credentials>({ user: text, password: text });

/** Reads a new connection's sign-on, if it has one, and its greeting. Further frames wait for the gate's verdict. */
export class Entrance implements Receiver {
  limits = FIRST_FRAME;
  private credentials: Credentials | undefined;
  private hasGreeting = false;

  constructor(
    private readonly wire: Wire,
    private readonly gate: Gate,
    private readonly onVerdict: (greeting: Frame, verdict: Verdict) => void,
  ) {}

  isBusy(): boolean {
    return this.hasGreeting;
  }

  receive(frame: Frame): void {
    if (frame.type === FRAME.signOn) {
      const value = decodeValue(fromBuffer(frame.payload));
      if (!credentials(value)) throw new MalformedFrame('its sign-on is not valid');
      [this.credentials, this.limits] = [value, GREETING];
      return;
    }
    this.hasGreeting = true;
    this.decide(frame).catch((error) => this.wire.drop(error));
  }

  private async decide(greeting: Frame): Promise<void> {
    const { socket } = this.wire;
    const proof = this.credentials ? { ...this.credentials, kind: 'password' as const } : certificateOf(socket);
    const verdict = await this.gate.admit(proof, socket.remoteAddress ?? '').then(
      (pass) => ({ pass }),
      (error) => {
        if (!(error instanceof EtpError)) throw error;
        return { refusal: error.detail, gaveProof: proof.kind !== 'none' };
      },
    );
    if (socket.destroyed) return;
    this.onVerdict(greeting, verdict);
    this.wire.proceed();
  }
}
