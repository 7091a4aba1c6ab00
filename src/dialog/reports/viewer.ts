import { reportScreen } from '../../../screens/windows.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { ask, closes } from '../ask.js';
import type { Conversation } from '../conversation.js';
import { COLUMNS } from '../model/display.js';
import { isPaging, pagingKeys } from '../model/functions.js';
import type { Panel, View } from '../model/view.js';
import { wrap } from '../model/wrap.js';
import { canPage, turned } from '../windows/text.js';
import type { Paragraphs } from './report.js';

const FIRST_ROW = 4;
export const REPORT_ROWS = 16;
export const MOST_REPORT_LINES = 20_000;

export function fitted(line: string): string[] {
  return wrap(line, COLUMNS - 1);
}

export function reportPanel(title: string, lines: string[], more?: View['more']): Panel {
  const keys = more?.backward || more?.forward ? [...reportScreen.keys, ...pagingKeys] : reportScreen.keys;
  const fields = lines.map((text, index) => ({ row: FIRST_ROW + index, column: 2, text }));
  return { help: reportScreen.help, view: () => ({ title, keys, more, fields }) };
}

/** Reads no further than the page that is shown. An empty report shows nothing. */
export async function viewReport(
  conversation: Conversation,
  title: string,
  paragraphs: Paragraphs,
  firstPage = 0,
): Promise<void> {
  const lines: string[] = [];
  const source = (async function* () {
    yield* paragraphs;
  })();
  const readThrough = async (count: number): Promise<void> => {
    while (lines.length <= count) {
      const { done, value } = await source.next();
      if (done) return;
      if (lines.length >= MOST_REPORT_LINES) {
        conversation.say(functionMessages.reportCut({ lines: lines.length }));
        await source.return();
        return;
      }
      if (lines.length % REPORT_ROWS !== 0) lines.push('');
      for (const line of value.flatMap(fitted)) lines.push(line);
    }
  };
  const { screen } = conversation;
  try {
    for (let page = firstPage; ; ) {
      const end = (page + 1) * REPORT_ROWS;
      await readThrough(end);
      if (lines.length === 0) return;
      const more = { backward: page > 0, forward: lines.length > end };
      const panel = reportPanel(title, lines.slice(end - REPORT_ROWS, end), more);
      const reply = await ask(conversation, panel, { functions: pagingKeys });
      if (closes(reply) || (reply.action === 'ENTER' && !more.forward)) return;
      const direction = isPaging(reply.action) ? reply.action : 'FORWARD';
      if (!canPage(conversation, direction, more)) continue;
      if (direction === 'BOTTOM') await readThrough(Number.POSITIVE_INFINITY);
      page = turned(page, direction, Math.ceil(lines.length / REPORT_ROWS));
    }
  } finally {
    conversation.screen = screen;
    await source.return();
  }
}
