import type { TaskControls, TaskEnd } from '../../etp/tasks/control.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { messageLines } from '../../messages/message.js';
import type { Conversation } from '../conversation.js';
import { fitted, MOST_REPORT_LINES, REPORT_ROWS, reportPanel, viewReport } from './viewer.js';

const RUNNING = 'The task is running.';

/** Shows a task's output while it runs, and afterwards as a report. A deck gets each line printed as it comes. */
export async function watchTask(
  conversation: Conversation,
  title: string,
  run: (controls: TaskControls, write: (lines: string[]) => void) => Promise<TaskEnd>,
): Promise<void> {
  const { transcript, screen } = conversation;
  const kept: string[] = [];
  const write = (lines: string[]): void => {
    if (transcript) return void transcript.lines(lines);
    kept.push(...lines.flatMap(fitted));
    if (kept.length > MOST_REPORT_LINES) kept.splice(0, MOST_REPORT_LINES / 2);
    conversation.screen = reportPanel(title, kept.slice(-REPORT_ROWS));
    conversation.progress(RUNNING, { always: true });
  };
  const signal = conversation.busy(RUNNING);
  try {
    const { severity } = await run({ signal, onMessage: (message) => write(messageLines(message)) }, write);
    // WADUSER3 may have kept the task's own messages from view.
    if (severity !== 'info') {
      conversation.say(severity === 'error' ? functionMessages.taskFailed() : functionMessages.taskWarned());
    }
  } finally {
    conversation.screen = screen;
  }
  while (kept.at(-1) === '') kept.pop();
  // The user has watched it scroll by, and wants to see how it ended.
  await viewReport(conversation, title, [kept], Math.max(0, Math.ceil(kept.length / REPORT_ROWS) - 1));
}
