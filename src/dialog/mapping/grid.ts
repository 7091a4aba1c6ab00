import { GRID_ROWS } from '../../../screens/mapping.js';
import type { Conversation } from '../conversation.js';
import type { Fields } from '../model/fields.js';
import { Form } from '../model/form.js';
import type { Paging } from '../model/functions.js';
import type { ScreenMap } from '../model/map.js';
import type { Panel, View } from '../model/view.js';
import { canPage, turned } from '../windows/text.js';

type Line = Record<string, string | number | undefined>;

/** Lines to fill in, on as many pages as they need. Lines count from 0 through all pages. */
export class Grid implements Panel {
  changed = false;
  readonly #pages: Form[] = [];
  #shown = 0;

  constructor(
    private readonly conversation: Conversation,
    private readonly map: ScreenMap,
    private readonly subject: string,
    lines: Line[],
  ) {
    for (const [line, cells] of lines.entries()) {
      for (const [cell, text] of Object.entries(cells)) this.#formOf(line).set({ [nameOf(line, cell)]: text });
    }
  }

  get help(): string[] {
    return this.map.help;
  }

  explain(field: string): string[] {
    return this.#page(this.#shown).explain(field);
  }

  accept(changes: Record<string, string>): void {
    const form = this.#page(this.#shown);
    form.changed = false;
    form.accept(changes);
    this.changed ||= form.changed;
  }

  view(): View {
    const view = this.#page(this.#shown).view();
    return { ...view, more: { backward: this.#shown > 0, forward: this.#shown < this.#pages.length - 1 } };
  }

  async page(direction: Paging): Promise<void> {
    if (!canPage(this.conversation, direction, { backward: this.#shown > 0, forward: true })) return;
    this.#shown = turned(this.#shown, direction, this.#pages.length);
  }

  /** The lines that have something in this cell. */
  filled(cell: string): number[] {
    const all = Array.from({ length: this.#pages.length * GRID_ROWS }, (_, line) => line);
    return all.filter((line) => this.text(line, cell) !== '');
  }

  /** Whole, also where it is longer than its field. */
  text(line: number, cell: string): string {
    return this.#formOf(line).text(nameOf(line, cell)).trim();
  }

  value(line: number, cell: string): unknown {
    try {
      return this.#formOf(line).value(nameOf(line, cell));
    } catch (error) {
      this.turnTo(line, cell);
      throw error;
    }
  }

  /** Gives the name of the cell's field on that page. */
  turnTo(line: number, cell: string): string {
    this.#shown = Math.floor(line / GRID_ROWS);
    return nameOf(line, cell);
  }

  #formOf(line: number): Form {
    return this.#page(Math.floor(line / GRID_ROWS));
  }

  #page(index: number): Form {
    this.#pages[index] ??= new Form<Fields>(this.map, { subject: this.subject });
    return this.#pages[index];
  }
}

function nameOf(line: number, cell: string): string {
  return cell + (line % GRID_ROWS);
}
