import { dblogMenu } from '../../../screens/dblog.js';
import { BUFFER_NAMES } from '../../clog/layout.js';
import type { Range } from '../../clog/prilog/parameters.js';
import { Tap } from '../../clog/tap.js';
import { dblogMessages } from '../../messages/clog.js';
import { EtpError } from '../../messages/message.js';
import { ask, closes } from '../ask.js';
import type { Conversation } from '../conversation.js';
import { Form, InputError } from '../model/form.js';
import { type Criteria, EVERYTHING, Recorder } from './recorder.js';
import { logLines, printLog, showLog } from './views.js';

type Menu = Form<typeof dblogMenu.fields>;
type Keyword = (conversation: Conversation, recorder: Recorder) => void | Promise<void>;

const MOST_RESPONSE = 9999;

const KEYWORDS = new Map<string, Keyword>([
  ['', (conversation, recorder) => (recorder.isOn || recorder.isUnseen ? toggle : begin)(conversation, recorder)],
  ['ON', begin],
  ['CONT', resume],
  ['OFF', stop],
  ['SHOW', end],
  ['MENU', showMenu],
  ['?', showMenu],
  ['*', showMenu],
]);

/** The system command TEST DBLOG. */
export async function testDblog(conversation: Conversation, words: string[]): Promise<void> {
  conversation.requireAllowed('NATURAL');
  const [utility, ...rest] = words.map((word) => word.toUpperCase());
  const keyword = utility === 'DBLOG' ? KEYWORDS.get(rest.join(' ')) : undefined;
  if (keyword === undefined) throw new EtpError(dblogMessages.usage());
  await keyword(conversation, conversation.dblog ?? attach(conversation));
}

function attach(conversation: Conversation): Recorder {
  const { site, transcript } = conversation;
  const recorder = new Recorder(site.clock, (entry) => {
    conversation.say(dblogMessages.snapshotTaken({ command: entry.command, response: entry.response }));
    if (transcript === undefined) return;
    // The response may end the deck, so it is printed at once.
    recorder.isUnseen = false;
    void transcript.lines(logLines(recorder));
  });
  conversation.site = new Tap(recorder, { job: 'NATURAL', node: site.process.host, login: site.user }).site(site);
  conversation.dblog = recorder;
  return recorder;
}

/** While nothing has been logged, it goes on logging. */
function toggle(conversation: Conversation, recorder: Recorder): void | Promise<void> {
  if (recorder.entries.length > 0 || recorder.mode === 'snapshot') return end(conversation, recorder);
  conversation.say(dblogMessages.started());
}

function begin(conversation: Conversation, recorder: Recorder, criteria = EVERYTHING): void {
  recorder.begin('trace', criteria);
  conversation.say(dblogMessages.started());
}

function resume(conversation: Conversation, recorder: Recorder): void {
  if (recorder.mode === 'snapshot' || recorder.entries.length === 0) recorder.begin(recorder.mode);
  recorder.isOn = true;
  conversation.say(recorder.mode === 'trace' ? dblogMessages.started() : dblogMessages.snapshotStarted());
}

function stop(conversation: Conversation, recorder: Recorder): void {
  recorder.isOn = false;
  conversation.say(dblogMessages.ended());
}

export function end(conversation: Conversation, recorder: Recorder): Promise<void> {
  recorder.isOn = false;
  recorder.isUnseen = false;
  return showLog(conversation, recorder);
}

async function showMenu(conversation: Conversation, recorder: Recorder): Promise<void> {
  const { screen } = conversation;
  const form: Menu = new Form(dblogMenu, { ...recorder.menuTexts, code: '' });
  try {
    for (let reply = await ask(conversation, form); !closes(reply); reply = await ask(conversation, form)) {
      if (reply.action === 'KEY') form.set({ code: reply.label.charAt(0) });
      try {
        return await perform(conversation, recorder, form);
      } catch (error) {
        conversation.complain(error);
      }
    }
  } finally {
    conversation.screen = screen;
  }
}

async function perform(conversation: Conversation, recorder: Recorder, form: Menu): Promise<void> {
  const code = form.value('code');
  if (code === '.') return;
  if (code === 'E') return end(conversation, recorder);
  if (code === 'W') {
    return recorder.entries.length > 0 ? printLog(conversation, recorder) : conversation.say(dblogMessages.empty());
  }
  const criteria = criteriaIn(form);
  // In a deck an empty value keeps what its field shows, so an old criterion could never be cleared.
  if (!conversation.isBatch) {
    recorder.menuTexts = Object.fromEntries(dblogMenu.slots.map(({ name }) => [name, form.text(name as 'code')]));
  }
  if (code === 'B') return begin(conversation, recorder, criteria);
  recorder.begin('snapshot', criteria);
  conversation.say(dblogMessages.snapshotStarted());
}

function criteriaIn(form: Menu): Criteria {
  const values = form.values();
  const range = (low: number | null, high: number | null, field: string): Range[] => {
    if (low === null) return high === null ? [] : [[0, high]];
    if ((high ?? MOST_RESPONSE) < low) throw new InputError(dblogMessages.emptyRange(), field);
    return [[low, high ?? low]];
  };
  const responses = [
    ...range(values.low, values.high, 'high'),
    ...range(values.otherLow, values.otherHigh, 'otherHigh'),
  ];
  return {
    command: values.commandCode || undefined,
    skip: values.skip ?? undefined,
    program: values.program || undefined,
    dbid: values.dbid ?? undefined,
    fnr: values.fnr ?? undefined,
    line: values.line ?? undefined,
    responses: responses.length > 0 ? responses : undefined,
    buffers: BUFFER_NAMES.filter((name) => values[name]),
  };
}
