import { deckMessages, inputMessages } from '../../messages/dialog.js';
import { EtpError } from '../../messages/message.js';
import { ask, closes, type Reply, successorOf } from '../ask.js';
import { Departure, Withdrawal } from '../command.js';
import type { Conversation } from '../conversation.js';
import type { Choosing } from '../function-screen.js';
import type { Fields } from '../model/fields.js';
import { pagingKeys } from '../model/functions.js';
import { type List, type Page, SelectionPanel } from './selection-panel.js';
import { canPage, pagingOf } from './text.js';

const ITEMS_AT_ONCE = 500;

export type Marks = 'one' | 'many';
export type RangeEnd = 'first' | 'last';

/** Memory holds a page of it at a time. */
export interface Selection<Item> {
  /** Left out where PROCESS took all that meet the criteria. */
  chosen?: Item[];
  pages(): AsyncIterable<Item[]>;
}

export function selectionOf<Item>(chosen: Item[]): Selection<Item> {
  return {
    chosen,
    async *pages() {
      yield chosen;
    },
  };
}

export async function* eachOf<Item, Result>(
  selection: Selection<Item>,
  convert: (item: Item) => Result | Promise<Result>,
): AsyncIterable<Result> {
  for await (const page of selection.pages()) for (const item of page) yield await convert(item);
}

function everyItem<Item>(read: (page: Page<Item>) => Promise<Item[]>): Selection<Item> {
  return {
    async *pages() {
      let page = await read({ limit: ITEMS_AT_ONCE });
      for (; page.length > 0; page = await read({ after: page.at(-1), limit: ITEMS_AT_ONCE })) yield page;
    },
  };
}

export function selectMany<Item, Of extends Fields>(
  conversation: Conversation,
  list: List<Item, Of>,
  choosing: Choosing,
  marks: Marks = 'many',
): Promise<Selection<Item>> {
  return select(conversation, list, { choosing, marks, process: 'all' });
}

/** For one end of a range, PROCESS takes the item at that end, so that the range covers all that are listed. */
export async function selectOne<Item, Of extends Fields>(
  conversation: Conversation,
  list: List<Item, Of>,
  choosing: Choosing,
  end?: RangeEnd,
): Promise<Item> {
  const item = (await select(conversation, list, { choosing, marks: 'one', process: end ?? 'only' })).chosen?.[0];
  if (item === undefined) throw new Withdrawal();
  return item;
}

async function select<Item, Of extends Fields>(
  conversation: Conversation,
  list: List<Item, Of>,
  { choosing, marks, process }: { choosing: Choosing; marks: Marks; process: 'all' | 'only' | RangeEnd },
): Promise<Selection<Item>> {
  const panel = new SelectionPanel(list, { isProtected: conversation.isBatch });
  const { title, box } = list.map;
  await panel.applyFilter();

  const takeAll = async (): Promise<Selection<Item>> => {
    if (panel.items.length === 0) {
      if (process !== 'all') throw new EtpError(inputMessages.noMatch());
      conversation.say(inputMessages.noItems());
      return selectionOf([]);
    }
    if (process === 'all') return everyItem(panel.read);
    if (process === 'only' && panel.items.length > 1) throw new EtpError(inputMessages.oneChoice());
    return selectionOf(await panel.read({ reverse: process === 'last', limit: 1 }));
  };

  const respond = async (reply: Reply): Promise<Selection<Item> | undefined> => {
    const narrowed = panel.filter.changed;
    if (narrowed) await panel.applyFilter();
    if (reply.action === 'PROCESS') return takeAll();
    if (narrowed && panel.items.length === 0) conversation.say(inputMessages.noItems());
    const direction = pagingOf(conversation, reply, box, panel.more);
    if (direction && canPage(conversation, direction, panel.more)) await panel.turn(direction);
    if (direction || narrowed || reply.action !== 'ENTER') return undefined;
    const chosen = panel.chosen(reply.cursor);
    if (chosen.length === 0) throw new EtpError(inputMessages.noChoice());
    if (marks === 'one' && chosen.length > 1) throw new EtpError(inputMessages.oneChoice());
    return selectionOf(chosen);
  };

  if (choosing === 'process') return takeAll();
  if (panel.items.length === 0 && !conversation.isBatch) conversation.say(inputMessages.noItems());
  for (;;) {
    const reply = await ask(conversation, panel, { functions: ['PROCESS', ...pagingKeys] }).catch((error: unknown) => {
      if (error instanceof Departure && conversation.isBatch) conversation.say(deckMessages.unfinished({ title }));
      throw error;
    });
    const isLeft = successorOf(reply) !== undefined && reply.action !== 'CANCEL';
    if (isLeft && conversation.isBatch && panel.items.length > 0) conversation.say(deckMessages.windowLeft({ title }));
    if (closes(reply)) throw new Withdrawal();
    try {
      const selection = await respond(reply);
      if (selection) return selection;
    } catch (error) {
      conversation.complain(error);
    }
  }
}
