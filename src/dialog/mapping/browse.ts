import type { ListFields, MarkingMap } from '../../../screens/mapping-lists.js';
import { sameName } from '../../mapping/model.js';
import { inputMessages } from '../../messages/dialog.js';
import { mappingScreenMessages } from '../../messages/mapping-screens.js';
import { ask, closes } from '../ask.js';
import { Withdrawal } from '../command.js';
import type { Conversation } from '../conversation.js';
import type { Position } from '../model/display.js';
import { Form, InputError } from '../model/form.js';
import { isPaging, pagingKeys } from '../model/functions.js';
import { table } from '../reports/layout.js';
import { canPage, turned } from '../windows/text.js';
import { blaming } from './fill-in.js';
import { type Line, MarkingPanel } from './marking-panel.js';

interface Listing<Code extends string, Item> {
  map: MarkingMap<Code>;
  /** Where the map has fields of its own. */
  form?: Form<ListFields>;
  /** The line under the title. */
  subject(): string;
  /** Ends the sentence "There are no ...". */
  things: string;
  /** Runs again after each action. If it fails, the list closes. */
  load(): Promise<Line<Item>[]>;
  actions: Record<NoInfer<Code>, (item: NoInfer<Item>) => unknown>;
  /** Runs when all the marks of one Enter have been acted on. */
  afterMarks?(): Promise<void>;
  /** Closes the list. */
  isDone?(): boolean;
}

/** Shows a list, and acts on the lines that are marked or named, until it is left. A deck gets it printed. */
export async function browse<Code extends string, Item>(
  conversation: Conversation,
  listing: Listing<Code, Item>,
): Promise<void> {
  const { map, form = new Form(map), load } = listing;
  const panel = new MarkingPanel<Item>(map, form);
  panel.lines = await load();
  if (panel.lines.length === 0) conversation.say(mappingScreenMessages.emptyList(listing));
  else {
    const rows = panel.lines.map(({ cells }) => cells);
    await conversation.transcript?.lines([listing.subject(), ...table(map.headings.split(/ {2,}/), rows), '']);
  }

  function codeOf(text: string, field: () => string): Code {
    const code = map.codes.find((one) => one === text);
    if (code !== undefined) return code;
    const about = { label: 'Code', text, expects: map.codes.join(', ').replace(/, (.)$/, ' or $1') };
    throw new InputError(text === '' ? inputMessages.missing(about) : inputMessages.invalid(about), field());
  }

  async function act(line: Line<Item>, code: Code, field: () => string): Promise<void> {
    try {
      await blaming(field, () => listing.actions[code](line.item));
    } catch (error) {
      if (!(error instanceof Withdrawal)) throw error;
    }
  }

  async function actOnNamed(name: string): Promise<void> {
    if (form.text('code') === '') conversation.next.cursor = panel.turnTo(lineNamed(panel.lines, name, true));
    else {
      const code = codeOf(form.text('code'), () => 'code');
      await act(lineNamed(panel.lines, name, false), code, () => 'name');
    }
    form.set({ code: '', name: '' });
  }

  async function enter(cursor: Position): Promise<void> {
    for (const { line, code } of panel.marked) codeOf(code, () => panel.turnTo(line));
    const name = form.text('name').trim();
    if (name !== '' || form.text('code') !== '') await actOnNamed(name);
    else if (panel.marked.length === 0) {
      const line = panel.lineAt(cursor);
      if (line === undefined) return conversation.say(inputMessages.noChoice());
      await act(line, map.codes[0] as Code, () => panel.turnTo(line));
    }
    for (let [next] = panel.marked; next && !listing.isDone?.(); [next] = panel.marked) {
      const { line, code } = next;
      // A mark that fails stays, with those after it.
      await act(line, code as Code, () => panel.turnTo(line));
      panel.mark(line, '');
      if (panel.marked.length > 0) panel.lines = await load();
    }
    await listing.afterMarks?.();
  }

  const { screen } = conversation;
  try {
    for (;;) {
      form.set({ subject: listing.subject() });
      const reply = await ask(conversation, panel, { functions: pagingKeys });
      if (closes(reply)) return;
      if (isPaging(reply.action)) {
        if (canPage(conversation, reply.action, panel.more)) panel.page = turned(panel.page, reply.action, panel.pages);
        continue;
      }
      if (reply.action === 'ENTER') await enter(reply.cursor).catch((error) => conversation.complain(error));
      if (listing.isDone?.()) return;
      panel.lines = await load();
    }
  } finally {
    conversation.screen = screen;
  }
}

/** To turn to a line, the start of its name is enough. */
function lineNamed<Item>(lines: Line<Item>[], name: string, isTurning: boolean): Line<Item> {
  if (name === '') throw new InputError(inputMessages.missing({ label: 'Name', expects: 'that of a line' }), 'name');
  const tests: ((names: string[]) => boolean)[] = [
    ([first]) => first === name,
    ([first]) => sameName(first, name),
    (names) => names.some((one) => sameName(one, name)),
    ([first]) => isTurning && sameName(first?.slice(0, name.length), name),
  ];
  const found = tests.map((test) => lines.filter(({ names }) => test(names))).find((some) => some.length > 0) ?? [];
  const [line, another] = found;
  if (line === undefined) throw new InputError(mappingScreenMessages.noSuchLine({ name }), 'name');
  if (another === undefined || isTurning) return line;
  const list = found.map(({ names }) => names.find((one) => !sameName(one, name)) ?? name).join(', ');
  throw new InputError(mappingScreenMessages.severalLines({ name, list }), 'name');
}
