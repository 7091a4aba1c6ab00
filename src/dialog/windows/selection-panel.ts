import type { FrameField, Position } from '../model/display.js';
import type { Fields } from '../model/fields.js';
import { Form, type Texts } from '../model/form.js';
import { COMMAND_LINE } from '../model/frame.js';
import type { Paging } from '../model/functions.js';
import type { ListMap } from '../model/map.js';
import type { Panel, View } from '../model/view.js';
import { withPaging } from './text.js';

/** Up to `limit` items that follow `after` in the direction of reading, and fewer only at the end. */
export interface Page<Item> {
  after?: Item;
  reverse?: boolean;
  limit: number;
}

export interface List<Item, Of extends Fields> {
  map: ListMap<Of>;
  /** What the filter fields start with. */
  criteria?: Texts<Of>;
  /** Checks the filter fields, and gives the reader of the items that meet them. */
  open(filter: Form<Of>): (page: Page<Item>) => Promise<Item[]>;
  /** Tells items apart, and sorts as they do. */
  key(item: Item): string;
  /** An item's text under each filter field. */
  row(item: Item): Texts<Of>;
}

const MARK = 'mark';

/** One page of a list, and the marks on all of its pages. */
export class SelectionPanel<Item, Of extends Fields> implements Panel {
  readonly filter: Form<Of>;
  read: (page: Page<Item>) => Promise<Item[]> = async () => [];
  items: Item[] = [];
  more = { backward: false, forward: false };
  readonly #list: List<Item, Of>;
  readonly #isProtected: boolean;
  readonly #marks = new Map<string, { item: Item; text: string }>();

  constructor(list: List<Item, Of>, { isProtected }: { isProtected: boolean }) {
    this.#list = list;
    this.#isProtected = isProtected;
    this.filter = new Form(list.map, list.criteria);
    if (isProtected) this.filter.protectAllBut([]);
  }

  get help(): string[] {
    return this.filter.help;
  }

  explain(field: string): string[] {
    return field.startsWith(MARK) ? ['Type any character here to choose this line.'] : this.filter.explain(field);
  }

  async applyFilter(): Promise<void> {
    this.read = this.#list.open(this.filter);
    await this.turn('TOP');
    this.filter.changed = false;
    this.#marks.clear();
  }

  async turn(direction: Paging): Promise<void> {
    const { rows } = this.#list.map;
    const reverse = direction === 'BACKWARD' || direction === 'BOTTOM';
    const after = { BACKWARD: this.items[0], FORWARD: this.items.at(-1), TOP: undefined, BOTTOM: undefined }[direction];
    // One item more than fits tells whether there is another page.
    const found = await this.read({ after, reverse, limit: rows + 1 });
    const goesOn = found.length > rows;
    if (reverse && !goesOn) return this.turn('TOP');
    if (direction === 'FORWARD' && found.length === 0) return this.turn('BOTTOM');
    this.items = reverse ? found.slice(0, rows).reverse() : found.slice(0, rows);
    const cameFrom = after !== undefined;
    this.more = reverse ? { backward: goesOn, forward: cameFrom } : { backward: cameFrom, forward: goesOn };
  }

  /** Marks go before the cursor. */
  chosen(cursor: Position): Item[] {
    const marked = [...this.#marks].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, { item }]) => item);
    const pointed = this.items[cursor.row - this.#list.map.firstRow];
    return marked.length > 0 || pointed === undefined ? marked : [pointed];
  }

  accept(changes: Record<string, string>): void {
    this.filter.accept(changes);
    for (const [index, item] of this.items.entries()) {
      const text = changes[MARK + index]?.slice(0, 1);
      if (text === undefined) continue;
      if (/[^_\s]/.test(text)) this.#marks.set(this.#list.key(item), { item, text });
      else this.#marks.delete(this.#list.key(item));
    }
  }

  view(): View {
    const { box, firstRow } = this.#list.map;
    const view = this.filter.view();
    const fields = [...view.fields, ...this.items.flatMap((item, index) => this.#line(item, index))];
    const cursor = this.items.length > 0 ? { row: firstRow, column: box.left + 2 } : COMMAND_LINE;
    return withPaging({ ...view, fields, cursor }, box, this.more);
  }

  #line(item: Item, index: number): FrameField[] {
    const { box, firstRow, slots } = this.#list.map;
    const row = firstRow + index;
    const texts: Texts<Fields> = this.#list.row(item);
    const mark = { row, column: box.left + 2, text: this.#marks.get(this.#list.key(item))?.text ?? '_' };
    return [
      this.#isProtected ? mark : { ...mark, input: { name: MARK + index, filler: '_' } },
      ...slots
        .filter(({ name }) => texts[name] !== undefined)
        .map(({ name, column, width, field }) => {
          const text = String(texts[name]).slice(0, width);
          return { row, column, text: field.numeric ? text.padStart(width) : text };
        }),
    ];
  }
}

/** Reads from items that are all in memory, in their order. */
export function pagesOf<Item>(items: Item[], key: (item: Item) => string): (page: Page<Item>) => Promise<Item[]> {
  return async ({ after, reverse, limit }) => {
    const ordered = reverse ? items.toReversed() : items;
    const start = after === undefined ? 0 : ordered.findIndex((item) => key(item) === key(after)) + 1;
    return ordered.slice(start, start + limit);
  };
}
