import { BUFFER_CODES, dblogSnapshot, dblogTrace, dblogWindow } from '../../../screens/dblog.js';
import { dumpLines } from '../../clog/dump.js';
import { BUFFER_NAMES } from '../../clog/layout.js';
import { dblogMessages } from '../../messages/clog.js';
import { inputMessages } from '../../messages/dialog.js';
import { ask, closes } from '../ask.js';
import type { Conversation } from '../conversation.js';
import { COLUMNS, type FrameField } from '../model/display.js';
import { Form, InputError } from '../model/form.js';
import { isPaging, type Paging, pagingKeys } from '../model/functions.js';
import type { Panel } from '../model/view.js';
import { report } from '../reports/report.js';
import { canPage, showText } from '../windows/text.js';
import { bufferLines, controlBlockLines, narrowControlBlockLines, TRACE_HEADINGS, traceLine } from './lines.js';
import type { Entry, Recorder } from './recorder.js';

const FIRST_ROW = 4;
const TRACE_ROWS = 16;
const MARK = 'mark';
const PAGING_KEYS: Partial<Record<string, Paging>> = { '--': 'TOP', '++': 'BOTTOM' };

/** The log as a deck or a printer gets it. */
export function logLines({ mode, entries }: Pick<Recorder, 'mode' | 'entries'>): string[] {
  if (mode === 'snapshot') {
    return entries.flatMap((entry) => [dblogSnapshot.title, ...controlBlockLines(entry), ...bufferLines(entry)]);
  }
  const indented = (entry: Entry): string[] => bufferLines(entry).map((line) => ' '.repeat(13) + line);
  return [
    dblogTrace.title,
    TRACE_HEADINGS,
    ...entries.flatMap((entry) => [`  ${traceLine(entry)}`, ...indented(entry)]),
  ];
}

export function printLog(conversation: Conversation, recorder: Recorder): Promise<void> {
  return report(conversation, { title: 'DBLOG', printer: 'DBLOG' }, [logLines(recorder)]);
}

export async function showLog(conversation: Conversation, recorder: Recorder): Promise<void> {
  const [first] = recorder.entries;
  if (first === undefined) return conversation.say(dblogMessages.empty());
  if (conversation.transcript) return conversation.transcript.lines(logLines(recorder));
  const { screen } = conversation;
  try {
    await (recorder.mode === 'trace' ? showTrace(conversation, recorder) : showSnapshot(conversation, recorder, first));
  } finally {
    conversation.screen = screen;
  }
}

async function showSnapshot(conversation: Conversation, recorder: Recorder, entry: Entry): Promise<void> {
  const form = new Form(dblogSnapshot);
  const lines = controlBlockLines(entry).map((text, index) => placed(FIRST_ROW + index, 2, text));
  const panel: Panel = {
    help: form.help,
    explain: (field) => form.explain(field),
    accept: (changes) => form.accept(changes),
    view: () => ({ ...form.view(), fields: [...form.view().fields, ...lines] }),
  };
  for (let reply = await ask(conversation, panel); !closes(reply); reply = await ask(conversation, panel)) {
    try {
      const code = form.value('buffer');
      form.set({ buffer: '' });
      if (reply.action === 'KEY') await printLog(conversation, recorder);
      else if (code === '') return;
      else await showWindow(conversation, recorder, entry, code);
    } catch (error) {
      conversation.complain(error);
    }
  }
}

async function showTrace(conversation: Conversation, recorder: Recorder): Promise<void> {
  const entries = [...recorder.entries];
  const marks = new Map<Entry, string>();
  let top = 0;
  const page = (): Entry[] => entries.slice(top, top + TRACE_ROWS);
  const form = new Form(dblogTrace, { headings: TRACE_HEADINGS });
  const panel: Panel = {
    help: form.help,
    explain: () => [BUFFER_CODES],
    accept(changes) {
      for (const [index, entry] of page().entries()) {
        const code = changes[MARK + index]?.replace(/[_\s]/g, '').toUpperCase();
        if (code === '') marks.delete(entry);
        else if (code !== undefined) marks.set(entry, code);
      }
    },
    view() {
      const rows = page().flatMap((entry, index): FrameField[] => [
        { ...placed(FIRST_ROW + index, 2, marks.get(entry) ?? '_'), input: { name: MARK + index, filler: '_' } },
        placed(FIRST_ROW + index, 4, traceLine(entry)),
      ]);
      const session = [
        placed(2, 2, `User ${conversation.site.user}`),
        placed(2, 65, `Library ${conversation.library}`),
      ];
      return { ...form.view(), fields: [...session, ...form.view().fields, ...rows] };
    },
  };

  async function openMarked(): Promise<void> {
    for (const [index, entry] of page().entries()) {
      const text = marks.get(entry) ?? 'C';
      if (/^[CFRSVIM]$/.test(text)) continue;
      throw new InputError(
        inputMessages.invalid({ label: 'Mark', text, expects: 'C, F, R, S, V, I or M' }),
        MARK + index,
      );
    }
    for (const [entry, code] of [...marks].sort(([a], [b]) => a.sequence - b.sequence)) {
      marks.delete(entry);
      await showWindow(conversation, recorder, entry, code);
    }
  }

  function turn(direction: Paging): void {
    const last = Math.max(0, entries.length - TRACE_ROWS);
    if (!canPage(conversation, direction, { backward: top > 0, forward: top < last })) return;
    top = { BACKWARD: Math.max(0, top - TRACE_ROWS), FORWARD: top + TRACE_ROWS, TOP: 0, BOTTOM: last }[direction];
  }

  for (;;) {
    const reply = await ask(conversation, panel, { functions: pagingKeys });
    if (closes(reply)) return;
    const key = reply.action === 'KEY' ? reply.label : '';
    const direction = isPaging(reply.action) ? reply.action : PAGING_KEYS[key];
    try {
      if (direction) turn(direction);
      else if (key === 'Print') await printLog(conversation, recorder);
      else if (reply.action === 'KEY') top += page()[reply.cursor.row - FIRST_ROW] ? reply.cursor.row - FIRST_ROW : 0;
      else if (marks.size > 0) await openMarked();
      else turn('FORWARD');
    } catch (error) {
      conversation.complain(error);
    }
  }
}

function placed(row: number, column: number, text: string): FrameField {
  return { row, column, text: text.slice(0, COLUMNS - column + 1) };
}

async function showWindow(conversation: Conversation, recorder: Recorder, entry: Entry, code: string): Promise<void> {
  const name = BUFFER_NAMES.find((one) => one.startsWith(code));
  if (name && !recorder.keeps(name)) return conversation.say(dblogMessages.notKept({ name }));
  const block = entry.type === 'bulk' ? [] : ['ACBX', ...dumpLines(entry.block)];
  const lines = name ? bufferLines(entry, name) : [...narrowControlBlockLines(entry), ...block];
  if (name && lines.length === 0) return conversation.say(dblogMessages.noBuffer({ name, number: entry.sequence }));
  await showText(conversation, dblogWindow, [`No. ${entry.sequence}`, ...lines]);
}
