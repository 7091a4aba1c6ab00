import { inputMessages } from '../../messages/dialog.js';
import { EtpError, type Message } from '../../messages/message.js';
import type { FrameField } from './display.js';
import type { Field, Fields, ValueOf } from './fields.js';
import type { ScreenMap, Slot } from './map.js';
import type { Panel, View } from './view.js';

/** Bad input, and the field for the cursor. */
export class InputError extends EtpError {
  constructor(
    detail: Message,
    readonly field: string,
  ) {
    super(detail);
  }
}

type Name<Of extends Fields> = keyof Of & string;
export type Texts<Of extends Fields> = { [Key in keyof Of]?: string | number | boolean };
export type Values<Of extends Fields> = { [Key in keyof Of]: ValueOf<Of[Key]> };

/** A map with the text that its fields hold. */
export class Form<Of extends Fields = Fields> implements Panel {
  readonly map: ScreenMap<Of>;
  /** Whether a field has been typed in since this was last cleared. */
  changed = false;
  readonly #texts = new Map<string, string>();
  readonly #protected = new Set<string>();

  constructor(map: ScreenMap<Of>, texts: Texts<Of> = {}) {
    this.map = map;
    this.set(texts);
  }

  get help(): string[] {
    return this.map.help;
  }

  explain(name: string): string[] {
    const { label, help, expects } = this.#slot(name).field;
    return [`${label}: ${help}`, ...(expects === 'text' ? [] : [`Enter ${expects}.`])];
  }

  text(name: Name<Of>): string {
    return this.#texts.get(name) ?? this.#slot(name).field.initial ?? '';
  }

  set(texts: Texts<Of>): void {
    for (const [name, value] of Object.entries(texts)) {
      if (typeof value === 'boolean') this.#texts.set(name, value ? 'Y' : 'N');
      else if (value !== undefined) this.#texts.set(name, String(value));
    }
  }

  /** Protects these fields, and no others. */
  protect(names: Name<Of>[]): void {
    this.#protected.clear();
    for (const name of names) this.#protected.add(name);
  }

  /** Protects all fields but these. */
  protectAllBut(names: Name<Of>[]): void {
    this.protect(this.map.slots.map(({ name }) => name).filter((name) => !names.includes(name)));
  }

  /** A deck can give more than a field shows. That is refused, unless `longest` allows it, and never cut. */
  value<Key extends Name<Of>>(name: Key, longest = this.#slot(name).width): ValueOf<Of[Key]> {
    const { field } = this.#slot(name);
    const text = this.text(name);
    const value = field.parse(text);
    const { label, expects } = field;
    if (value === undefined) {
      const fault = text === '' ? inputMessages.missing({ label, expects }) : undefined;
      throw new InputError(fault ?? inputMessages.invalid({ label, text, expects }), name);
    }
    if (text.length > longest && field.use !== 'output') {
      throw new InputError(inputMessages.tooLong({ label, longest }), name);
    }
    return value as ValueOf<Of[Key]>;
  }

  /** Checks the fields in screen order. */
  values(): Values<Of> {
    return Object.fromEntries(this.map.slots.map(({ name }) => [name, this.value(name)])) as Values<Of>;
  }

  accept(changes: Record<string, string>): void {
    for (const slot of this.map.slots) {
      const typed = changes[slot.name];
      if (typed === undefined || !this.#isInput(slot)) continue;
      this.#texts.set(slot.name, withoutFillers(slot.field, typed, this.text(slot.name)));
      this.changed = true;
    }
  }

  view(): View {
    const { title, titleColumn, banner, ownKeys, box, keys, literals, slots } = this.map;
    return {
      title,
      titleColumn,
      banner,
      ownKeys,
      box,
      keys,
      fields: [...literals, ...slots.map((slot) => this.#show(slot))],
    };
  }

  #show(slot: Slot): FrameField {
    const { row, column, name, width, field } = slot;
    const hidden = field.use === 'password';
    const isInput = this.#isInput(slot);
    const text = hidden ? '' : this.text(name).slice(0, width);
    const filler = field.plain || hidden || (!isInput && text !== '') ? ' ' : '_';
    const shown = { row, column, text: field.numeric ? text.padStart(width, filler) : text.padEnd(width, filler) };
    return isInput ? { ...shown, input: { name, filler, ...(hidden && { hidden }) } } : { ...shown, intensified: true };
  }

  #isInput({ name, field }: Slot): boolean {
    return field.use !== 'output' && !this.#protected.has(name);
  }

  #slot(name: string): Slot {
    const slot = this.map.slots.find((other) => other.name === name);
    if (!slot) throw new Error(`Map "${this.map.title}" has no field ${name}`);
    return slot;
  }
}

function withoutFillers(field: Field, typed: string, before: string): string {
  const text = field.plain ? typed.trimEnd() : typed.replace(/[_ ]+$/, '');
  if (field.verbatim) return text;
  const trimmed = text.replace(/^[_\s]+/, '').toUpperCase();
  // Overtyping leaves the end of the old value: 10 typed over ___254 arrives as 10_254, and * over _65535 as *65535.
  const afterGap = field.numeric ? /^([^_ ]+)[_ ]+([^_ ]+)$/.exec(trimmed) : null;
  const [, fresh, rest] = afterGap ?? /^([^*<>]*[*<>])(.+)$/.exec(trimmed) ?? [];
  const isRemnant = rest !== undefined && before.endsWith(rest) && field.parse(trimmed) === undefined;
  return (isRemnant && fresh) || trimmed;
}
