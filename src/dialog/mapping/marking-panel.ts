import type { ListFields, MarkingMap } from '../../../screens/mapping-lists.js';
import { COLUMNS, type FrameField, type Position } from '../model/display.js';
import type { Form } from '../model/form.js';
import { pagingKeys } from '../model/functions.js';
import type { Panel, View } from '../model/view.js';

const FIRST_ROW = 8;
const FIRST_COLUMN = 4;
const MARK = 'mark';
const PAGE_LINES = 12;

export interface Line<Item> {
  item: Item;
  /** What can be typed for it, the best name first. Together they tell it from every other line. */
  names: string[];
  cells: (string | number)[];
}

const keyOf = ({ names }: Line<unknown>): string => names.join('\0');

/** A page of a list. Marks stay with their lines when the page turns or the list is read again. */
export class MarkingPanel<Item> implements Panel {
  page = 0;
  #lines: Line<Item>[] = [];
  readonly #marks = new Map<string, string>();

  constructor(
    private readonly map: MarkingMap<string>,
    private readonly form: Form<ListFields>,
  ) {}

  get lines(): Line<Item>[] {
    return this.#lines;
  }

  set lines(lines: Line<Item>[]) {
    this.#lines = lines;
    this.page = Math.min(this.page, this.pages - 1);
    const keys = new Set(lines.map(keyOf));
    for (const key of this.#marks.keys()) if (!keys.has(key)) this.#marks.delete(key);
  }

  get pages(): number {
    return Math.max(1, Math.ceil(this.#lines.length / PAGE_LINES));
  }

  get more(): NonNullable<View['more']> {
    return { backward: this.page > 0, forward: this.page < this.pages - 1 };
  }

  get help(): string[] {
    return [...this.map.help, ...this.map.legend];
  }

  /** In the list's order. */
  get marked(): { line: Line<Item>; code: string }[] {
    return this.#lines.map((line) => ({ line, code: this.#marks.get(keyOf(line)) ?? '' })).filter(({ code }) => code);
  }

  mark(line: Line<Item>, code: string): void {
    this.#marks.set(keyOf(line), code);
  }

  lineAt({ row }: Position): Line<Item> | undefined {
    return this.#shown[row - FIRST_ROW];
  }

  /** Gives the name of the line's mark field. */
  turnTo(line: Line<Item>): string {
    const index = Math.max(0, this.#lines.map(keyOf).indexOf(keyOf(line)));
    this.page = Math.floor(index / PAGE_LINES);
    return MARK + (index % PAGE_LINES);
  }

  explain(field: string): string[] {
    return field.startsWith(MARK) || field === 'code' ? this.map.legend : this.form.explain(field);
  }

  accept(changes: Record<string, string>): void {
    this.form.accept(changes);
    for (const [index, line] of this.#shown.entries()) {
      const code = changes[MARK + index]?.replace(/[_\s]/g, '').toUpperCase();
      if (code !== undefined) this.mark(line, code);
    }
  }

  view(): View {
    const rows = this.#shown.flatMap((line, index): FrameField[] => {
      const row = FIRST_ROW + index;
      const mark = this.#marks.get(keyOf(line))?.charAt(0) || '_';
      return [
        { row, column: 2, text: mark, input: { name: MARK + index, filler: '_' } },
        { row, column: FIRST_COLUMN, text: this.#text(line) },
      ];
    });
    const view = this.form.view();
    const keys = this.pages > 1 ? [...view.keys, ...pagingKeys] : view.keys;
    return { ...view, keys, more: this.more, fields: [...view.fields, ...rows] };
  }

  get #shown(): Line<Item>[] {
    return this.#lines.slice(this.page * PAGE_LINES, (this.page + 1) * PAGE_LINES);
  }

  #text({ cells }: Line<Item>): string {
    const starts = [...this.map.headings.matchAll(/(?<=^| {2})\S/g)].map(({ index }) => index);
    const texts = starts.map((start, at) => {
      const width = (starts[at + 1] ?? COLUMNS - FIRST_COLUMN + 2) - start - 1;
      const text = String(cells[at] ?? '');
      return text.length > width ? `${text.slice(0, width - 1)}>` : text.padEnd(width);
    });
    return texts.join(' ').trimEnd();
  }
}
