import type { Socket } from 'node:net';
import type { Bytes } from '../adabas/bytes.js';
import { encodeFrame, type Frame, type FrameLimits, FrameReader } from './frame.js';

/** One side of a protocol, in one of its states. */
export interface Receiver {
  readonly limits: FrameLimits;
  /** An exception ends the connection. */
  receive(frame: Frame): void;
  /** While true, frames stay unread. Call the wire's `proceed` when that may have changed. */
  isBusy?(): boolean;
  /** Some bytes have arrived. */
  heard?(): void;
  closed?(cause?: Error): void;
}

/** A busy receiver still reads this far ahead, so that it learns at once when its peer has gone. */
const READ_AHEAD_BYTES = 1024 * 1024;

/** A socket that carries frames. */
export class Wire {
  /** Resolves once the receiver has been told, with the fault if there was one. */
  readonly ended: Promise<Error | undefined>;
  private readonly reader = new FrameReader();
  private cause: Error | undefined;
  private delivering = false;

  constructor(
    readonly socket: Socket,
    public receiver: Receiver,
  ) {
    socket.on('data', (chunk) => {
      this.receiver.heard?.();
      this.reader.push(chunk);
      this.proceed();
    });
    socket.on('drain', () => this.proceed());
    socket.on('end', () => socket.destroy());
    socket.on('error', (error) => {
      this.cause ??= error;
    });
    this.ended = new Promise((resolve) =>
      socket.on('close', () => {
        this.receiver.closed?.(this.cause);
        resolve(this.cause);
      }),
    );
  }

  get hasUnread(): boolean {
    return this.reader.buffered > 0;
  }

  /** The peer is not reading what it has been sent. */
  get isCongested(): boolean {
    return this.socket.writableNeedDrain;
  }

  send(type: number, payload: Bytes = '', identifier?: Bytes): void {
    if (this.socket.writable) this.socket.write(encodeFrame(type, payload, identifier), 'latin1');
  }

  /** Closes when what was sent has left, or after `patienceMs` if the peer does not take it. */
  finish(patienceMs = 1000): void {
    const timer = setTimeout(() => this.drop(), patienceMs);
    void this.ended.then(() => clearTimeout(timer));
    this.socket.end(() => this.drop());
  }

  drop(cause?: Error): void {
    this.cause ??= cause;
    this.socket.destroy();
  }

  proceed(): void {
    if (this.delivering) return;
    this.delivering = true;
    try {
      while (this.socket.writable && !this.receiver.isBusy?.()) {
        const frame = this.reader.next(this.receiver.limits);
        if (frame === undefined) return void this.socket.resume();
        this.receiver.receive(frame);
      }
      if (this.reader.buffered > READ_AHEAD_BYTES) this.socket.pause();
    } catch (error) {
      this.drop(error instanceof Error ? error : new Error(String(error)));
    } finally {
      this.delivering = false;
    }
  }
}
