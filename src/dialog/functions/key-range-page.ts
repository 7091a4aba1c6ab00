import { extendedEditing, keyRanges } from '../../../screens/key-ranges.js';
import { type DistributionKey, type KeyRange, MAX_KEY_RANGES } from '../../etp/definitions.js';
import { parseKeyFormat } from '../../etp/distribution-key.js';
import { ask } from '../ask.js';
import type { Conversation } from '../conversation.js';
import { Form } from '../model/form.js';

const ENDS = ['start', 'end'] as const;
const LINES = Array.from({ length: MAX_KEY_RANGES }, (_, line) => line);

/** How many characters it takes to type any value of a key. */
function typedLength({ format }: DistributionKey): number {
  const { kind = 'text', length = 1 } = parseKeyFormat(format) ?? {};
  return { text: length, binary: 2 * length, integer: length + 1, float: length }[kind];
}

/** The second page of Add and Modify Replicate. */
export class KeyRangePage {
  readonly form: Form;
  readonly key: DistributionKey;
  readonly #conversation: Conversation;

  constructor(conversation: Conversation, title: string, key: DistributionKey, ranges: KeyRange[]) {
    this.#conversation = conversation;
    this.key = key;
    this.form = new Form(keyRanges(title, typedLength(key)), { format: key.format });
    this.#show(ranges);
  }

  /** One for each line, so that a refusal can name its line. */
  get ranges(): KeyRange[] {
    return LINES.map((line) => ({ start: this.form.text(`start${line}`), end: this.form.text(`end${line}`) }));
  }

  /** A value that is longer than its field can only be changed in the extended editing window, or by a deck. */
  #show(ranges: KeyRange[]): void {
    for (const line of LINES) {
      const { start = '', end = '' } = ranges[line] ?? {};
      this.form.set({ [`start${line}`]: start || end, [`end${line}`]: end || start });
    }
    if (this.#conversation.isBatch) return;
    const { slots } = this.form.map;
    this.form.protect(slots.filter(({ name, width }) => this.form.text(name).length > width).map(({ name }) => name));
  }

  /** Opens the window for each marked line, and copies lone values to the other column. */
  async settle(): Promise<void> {
    for (const line of LINES) {
      if (!(`extend${line}` in this.form.map.fields) || this.form.text(`extend${line}`) === '') continue;
      this.form.set({ [`extend${line}`]: '' });
      await this.#editExtended(line);
    }
    this.#show(this.ranges);
  }

  async #editExtended(line: number): Promise<void> {
    const window = new Form(extendedEditing(typedLength(this.key)));
    const slotsOf = (end: string) => window.map.slots.filter(({ name }) => name.startsWith(end));
    for (const end of ENDS) {
      let rest = this.form.text(end + line);
      for (const { name, width } of slotsOf(end)) {
        window.set({ [name]: rest.slice(0, width) });
        rest = rest.slice(width);
      }
    }
    const { action } = await ask(this.#conversation, window);
    if (action === 'CANCEL' || !window.changed) return;
    for (const end of ENDS) {
      const pieces = slotsOf(end).map(({ name, width }) => window.text(name).padEnd(width));
      this.form.set({ [end + line]: pieces.join('').trimEnd() });
    }
  }
}
