import type { Answer, Display, Frame } from '../../dialog/model/display.js';
import { keyOf, readAnswer } from './inbound.js';
import { type Abilities, frameRecord, UNLOCK } from './outbound.js';
import { isQueryReply } from './query.js';

interface Line {
  send(record: readonly number[]): void;
  /** Whether earlier records still wait to go out. */
  congested(): boolean;
  /** Called when the turn passes to the user, and when it comes back. */
  turn(whose: 'user' | 'system'): void;
}

/** The two turns of a 3270 at the other end of a line. */
export class RemoteDisplay implements Display {
  readonly device: string;
  readonly #abilities: Abilities;
  readonly #line: Line;
  #waiting?: { frame: Frame; resolve(answer: Answer | undefined): void };
  #work?: { frame: Frame; stop: AbortController; unsent: boolean };
  #gone = false;

  constructor(device: string, abilities: Abilities, line: Line) {
    this.device = device;
    this.#abilities = abilities;
    this.#line = line;
  }

  exchange(frame: Frame): Promise<Answer | undefined> {
    if (this.#gone) return Promise.resolve(undefined);
    this.#work = undefined;
    return new Promise((resolve) => {
      this.#waiting = { frame, resolve };
      this.#line.turn('user');
      this.paint(frame, 'free');
    });
  }

  busy(frame: Frame): AbortSignal {
    if (this.#gone) return AbortSignal.abort();
    const stop = this.#work?.stop ?? new AbortController();
    this.#work = { frame, stop, unsent: true };
    this.catchUp();
    return stop.signal;
  }

  paint(frame: Frame, keyboard: 'locked' | 'free'): void {
    this.#line.send(frameRecord(frame, this.#abilities, keyboard));
  }

  /** Work may report progress faster than a line carries it, so only the newest frame waits. */
  catchUp(): void {
    if (!this.#work?.unsent || this.#line.congested()) return;
    this.#work.unsent = false;
    this.paint(this.#work.frame, 'locked');
  }

  receive(record: Buffer): void {
    if (isQueryReply(record)) return;
    if (!this.#waiting) {
      this.#receiveOutOfTurn(record);
      return;
    }
    const { frame, resolve } = this.#waiting;
    const answer = readAnswer(record, frame, this.#abilities.codePage);
    if (!answer) {
      this.#line.send(UNLOCK);
      return;
    }
    this.#waiting = undefined;
    this.#line.turn('system');
    resolve(answer);
  }

  attention(): void {
    if (this.#waiting) this.#line.send(UNLOCK);
    else this.#work?.stop.abort();
  }

  leave(): void {
    this.#gone = true;
    this.#work?.stop.abort();
    this.#waiting?.resolve(undefined);
    this.#work = undefined;
    this.#waiting = undefined;
  }

  /** After Reset, a locked keyboard can send keys. They never answer the next frame, which their user has not seen. */
  #receiveOutOfTurn(record: Buffer): void {
    if (!this.#work) return;
    if (keyOf(record) === 'PA1') this.#work.stop.abort();
    else this.busy(this.#work.frame);
  }
}
