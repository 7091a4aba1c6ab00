import { DO, DONT, optionBytes, WILL, WONT } from './telnet.js';

type State = 'asked' | 'on' | 'off';

/**
 * The telnet options of one direction. An option is agreed at most once, and once off it stays off without another
 * word. So no client can draw the server into a loop.
 */
export class Options {
  readonly #yes: number;
  readonly #no: number;
  readonly #acceptable: readonly number[];
  readonly #send: (bytes: Buffer) => void;
  readonly #states = new Map<number, State>();

  constructor(side: 'client' | 'server', acceptable: readonly number[], send: (bytes: Buffer) => void) {
    this.#yes = side === 'client' ? DO : WILL;
    this.#no = side === 'client' ? DONT : WONT;
    this.#acceptable = acceptable;
    this.#send = send;
  }

  /** Undefined while neither side has spoken of the option. */
  state(option: number): State | undefined {
    return this.#states.get(option);
  }

  ask(option: number): void {
    if (!this.#states.has(option)) this.#announce(option, 'asked');
  }

  hear(option: number, wanted: boolean): void {
    const state = this.#states.get(option);
    if (state === 'asked') this.#states.set(option, wanted ? 'on' : 'off');
    else if (state === 'on' && !wanted) this.#announce(option, 'off');
    else if (state === undefined && wanted) this.#announce(option, this.#acceptable.includes(option) ? 'on' : 'off');
  }

  #announce(option: number, state: State): void {
    this.#states.set(option, state);
    this.#send(optionBytes(state === 'off' ? this.#no : this.#yes, option));
  }
}
