import { inputMessages } from '../../messages/dialog.js';
import { ask, closes, type Reply } from '../ask.js';
import type { Conversation } from '../conversation.js';
import type { FrameField, Position } from '../model/display.js';
import { isPaging, type Paging, pagingKeys } from '../model/functions.js';
import type { Box, ScreenMap } from '../model/map.js';
import type { Panel, View } from '../model/view.js';
import { wrap } from '../model/wrap.js';

type WindowMap = ScreenMap & { box: Box };
type More = NonNullable<View['more']>;

export function widthOf({ left, right }: Box): number {
  return right - left - 3;
}

export function linesIn(box: Box, lines: string[]): FrameField[] {
  return lines.map((text, index) => ({ row: box.top + 1 + index, column: box.left + 2, text }));
}

function signPosition({ bottom, left }: Box, direction: 'BACKWARD' | 'FORWARD'): Position {
  return { row: bottom - 1, column: left + (direction === 'BACKWARD' ? 2 : 4) };
}

/** Adds the signs and keys with which a window can be paged. */
export function withPaging(view: View, box: Box, more: More): View {
  const signs = [
    { ...signPosition(box, 'BACKWARD'), text: more.backward ? '-' : '', intensified: true },
    { ...signPosition(box, 'FORWARD'), text: more.forward ? '+' : '', intensified: true },
  ];
  const keys = more.backward || more.forward ? [...view.keys, ...pagingKeys] : view.keys;
  return { ...view, keys, fields: [...view.fields, ...signs] };
}

/** The paging that a reply asks for, by key or with the cursor on a sign. The cursor stays there, for the next page. */
export function pagingOf(conversation: Conversation, reply: Reply, box: Box, more: More): Paging | undefined {
  if (isPaging(reply.action)) return reply.action;
  if (reply.action !== 'ENTER') return undefined;
  const { row, column } = reply.cursor;
  const direction = (['BACKWARD', 'FORWARD'] as const).find((one) => {
    const sign = signPosition(box, one);
    return sign.row === row && sign.column === column && (more.backward || more.forward);
  });
  if (direction) conversation.next.cursor = reply.cursor;
  return direction;
}

/** Whether there is a page in that direction. If not, the user is told. */
export function canPage(conversation: Conversation, direction: Paging, more: More): boolean {
  const isForward = direction === 'FORWARD' || direction === 'BOTTOM';
  if (isForward ? more.forward : more.backward) return true;
  conversation.say(isForward ? inputMessages.lastPage() : inputMessages.firstPage());
  return false;
}

export function turned(page: number, direction: Paging, pages: number): number {
  return { BACKWARD: page - 1, FORWARD: page + 1, TOP: 0, BOTTOM: pages - 1 }[direction];
}

/** Shows paragraphs in a window, and gives whether Enter closed it. A deck gets them printed. */
export async function showText(conversation: Conversation, map: WindowMap, paragraphs: string[]): Promise<boolean> {
  const { title, box, help } = map;
  const lines = paragraphs.flatMap((paragraph) => wrap(paragraph, widthOf(box)));
  if (conversation.transcript) {
    await conversation.transcript.lines(lines);
    return true;
  }
  const height = box.bottom - box.top - 1;
  const rows = lines.length > height ? height - 1 : height;
  const pages = Math.ceil(lines.length / rows);
  // A window does not open itself a second time.
  const isOpen = (name: string): boolean =>
    [title, ...conversation.windows.map((window) => window.view().title)].some((open) => open.toUpperCase() === name);
  const keys = map.keys.filter((name) => !isOpen(name));
  for (let page = 0; ; ) {
    const more = { backward: page > 0, forward: page < pages - 1 };
    const fields = linesIn(box, lines.slice(page * rows, (page + 1) * rows));
    const panel: Panel = { help, view: () => withPaging({ title, box, keys, fields }, box, more) };
    const reply = await ask(conversation, panel, { functions: pagingKeys });
    const direction = pagingOf(conversation, reply, box, more);
    if (direction === undefined) return !closes(reply);
    if (canPage(conversation, direction, more)) page = turned(page, direction, pages);
  }
}
