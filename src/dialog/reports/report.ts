import { functionMessages } from '../../messages/dialog-functions.js';
import type { Conversation } from '../conversation.js';
import { printReport } from './printer.js';
import { viewReport } from './viewer.js';

/** Paragraphs of lines. They are made as they are read, so a report can be longer than memory. */
export type Paragraphs = Iterable<string[]> | AsyncIterable<string[]>;

/** Sends a report to a printer if one is named, and otherwise to the deck's output or the terminal. */
export async function report(
  conversation: Conversation,
  { title, printer = '' }: { title: string; printer?: string },
  paragraphs: Paragraphs,
): Promise<void> {
  const { transcript, printPath, site } = conversation;
  if (printer === '' && transcript === undefined) return viewReport(conversation, title, paragraphs);
  const signal = conversation.busy('The report is being written.');
  async function* untilStopped(): AsyncIterable<string[]> {
    for await (const lines of paragraphs) {
      if (signal.aborted) return conversation.say(functionMessages.interrupted());
      yield lines;
    }
  }
  if (printer === '') {
    for await (const lines of untilStopped()) await transcript?.lines([...lines, '']);
    return;
  }
  const path = await printReport({ printPath, printer, title, timeMs: site.clock() }, untilStopped());
  conversation.say(functionMessages.printed({ path }));
}
