import { formatStampTime, type Stamp } from '../../adabas/stamp.js';
import { inputMessages } from '../../messages/dialog.js';
import { InputError } from './form.js';
import type { Pattern } from './patterns.js';

export interface StampTexts {
  stamp: string;
  time: string;
}

interface StampForm<Value> {
  text(name: 'stamp' | 'time'): string;
  value(name: 'stamp' | 'time'): Value;
  set(texts: StampTexts): void;
}

/** A time stamp field and a time field for one value. The one that is changed counts, and the other follows it. */
export class StampPair<Value extends Stamp | Pattern<Stamp>> {
  /** The field that gave the value, once one has been changed. */
  source: 'stamp' | 'time' | undefined;
  readonly #form: StampForm<Value>;
  #value: Value;
  #shown: StampTexts;

  /** `value` is what the two fields stand for as they are now. */
  constructor(form: StampForm<Value>, value: Value) {
    this.#form = form;
    this.#value = value;
    this.#shown = { stamp: form.text('stamp'), time: form.text('time') };
  }

  get texts(): StampTexts {
    return this.#shown;
  }

  read(): Value {
    const form = this.#form;
    const changed = (['stamp', 'time'] as const).filter((name) => ![this.#shown[name], ''].includes(form.text(name)));
    const [source] = changed;
    if (source !== undefined) {
      const value = form.value(source);
      const texts = { ...textsOf(value, form.text(source)), [source]: form.text(source) };
      if (changed.length > 1 && texts.time !== form.text('time')) {
        throw new InputError(inputMessages.stampAndTime(), 'time');
      }
      [this.source, this.#value, this.#shown] = [source, value, texts];
    }
    form.set(this.#shown);
    return this.#value;
  }
}

function textsOf(value: Stamp | Pattern<Stamp>, typed: string): StampTexts {
  if (typed === '*') return { stamp: typed, time: typed };
  const sign = /[<>]$/.exec(typed)?.[0] ?? '';
  const stamp = typeof value === 'string' ? value : value[sign === '<' ? 'through' : 'from'];
  return { stamp: stamp + sign, time: formatStampTime(stamp) + sign };
}
