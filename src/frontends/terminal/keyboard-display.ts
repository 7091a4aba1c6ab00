import type { Answer, Display, Frame } from '../../dialog/model/display.js';
import { answerOf, type Editing, edit, startEditing } from './editing.js';
import type { Key } from './keys.js';
import type { Turn } from './picture.js';

interface View {
  show(editing: Editing, turn: Turn): void;
  bell(): void;
}

/** Block mode over a stream of keys. Keys that come while the controller has the turn wait for the next frame. */
export class KeyboardDisplay implements Display {
  readonly device: string;
  readonly #view: View;
  #editing = startEditing({ fields: [], cursor: { row: 1, column: 1 } });
  #typedAhead: Key[] = [];
  #answer?: (answer: Answer | undefined) => void;
  #work?: AbortController;
  #gone = false;

  constructor(device: string, view: View) {
    this.device = device;
    this.#view = view;
  }

  exchange(frame: Frame): Promise<Answer | undefined> {
    if (this.#gone) return Promise.resolve(undefined);
    this.#work = undefined;
    return new Promise((resolve) => {
      this.#answer = resolve;
      this.#take(frame);
      this.#applyKeys();
    });
  }

  busy(frame: Frame): AbortSignal {
    if (this.#gone) return AbortSignal.abort();
    this.#work ??= new AbortController();
    this.#take(frame);
    this.show();
    return this.#work.signal;
  }

  press(keys: Key[]): void {
    if (this.#gone) return;
    for (const key of keys) this.#typedAhead.push(key);
    if (this.#answer) this.#applyKeys();
  }

  /** False when there is no work left to stop. What was typed ahead is dropped, as in a shell. */
  stopWork(): boolean {
    if (!this.#work || this.#work.signal.aborted) return false;
    this.#typedAhead = [];
    this.#work.abort();
    this.show();
    return true;
  }

  leave(): void {
    this.#gone = true;
    this.#work?.abort();
    this.#answer?.(undefined);
    this.#answer = undefined;
  }

  show(): void {
    if (!this.#gone) this.#view.show(this.#editing, this.#turn());
  }

  #turn(): Turn {
    if (this.#answer) return 'user';
    if (!this.#work) return 'system';
    return this.#work.signal.aborted ? 'stopping' : 'busy';
  }

  #take(frame: Frame): void {
    this.#editing = startEditing(frame);
    if (frame.alarm) this.#view.bell();
  }

  #applyKeys(): void {
    let used = 0;
    let refused = false;
    for (const key of this.#typedAhead) {
      used += 1;
      this.#editing = edit(this.#editing, key);
      refused ||= this.#editing.refusal !== undefined;
      if (key.kind === 'attention') {
        this.#answer?.(answerOf(this.#editing, key.key));
        this.#answer = undefined;
        break;
      }
    }
    this.#typedAhead.splice(0, used);
    if (refused) this.#view.bell();
    this.show();
  }
}
