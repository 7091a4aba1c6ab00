import { expect, onTestFinished } from 'vitest';
import { runDialog } from '../../src/dialog/controller.js';
import { type Answer, COLUMNS, type Frame, frameText, ROWS } from '../../src/dialog/model/display.js';
import { fieldAt } from '../../src/dialog/model/frame.js';
import { runDeck } from '../../src/frontends/batch/run.js';
import { answerOf, type Editing, edit, startEditing } from '../../src/frontends/terminal/editing.js';
import type { Key } from '../../src/frontends/terminal/keys.js';
import { BY_COUNTRY, define, load, makeMaster, makeReplicate, only, store, transact, update } from './core.js';
import { openTestSite } from './site.js';

const NAMED_KEYS: Record<string, Key> = {
  TAB: { kind: 'move', motion: 'tab' },
  BACKTAB: { kind: 'move', motion: 'backTab' },
  HOME: { kind: 'move', motion: 'home' },
  UP: { kind: 'move', motion: 'up' },
  DOWN: { kind: 'move', motion: 'down' },
  LEFT: { kind: 'move', motion: 'left' },
  RIGHT: { kind: 'move', motion: 'right' },
  ERASE: { kind: 'erase', erasure: 'eraseToEnd' },
};

/** Reads `10{TAB}11{ENTER}`. Any other name in braces is an attention key, and `{TAB*3}` repeats. */
export function keysOf(text: string): Key[] {
  return [...text.matchAll(/\{(\w+)(?:\*(\d+))?\}|[^{]/g)].flatMap(([character, name, times = 1]) => {
    if (name === undefined) return [{ kind: 'character', character }];
    return Array(Number(times)).fill(NAMED_KEYS[name] ?? { kind: 'attention', key: name });
  });
}

/** What every front end relies on. */
function checkFrame({ fields, cursor }: Frame) {
  let end = 0;
  let endsInput = false;
  for (const { row, column, text, input } of fields) {
    const start = (row - 1) * COLUMNS + column - 1;
    const fault =
      (row < 1 || row > ROWS || column < 1 || column + text.length - 1 > COLUMNS ? 'is off the screen' : '') ||
      (start < end + (input || endsInput ? 1 : 0) ? 'overlaps' : '') ||
      (/[\p{C}\p{Mn}\p{Script=Han}\p{Emoji_Presentation}]/u.test(text) ? 'is not plain text' : '');
    if (fault) throw new Error(`The field "${text}" at ${row}, ${column} ${fault}`);
    [end, endsInput] = [start + text.length, input !== undefined];
  }
  if (cursor.row < 1 || cursor.row > ROWS || cursor.column < 1 || cursor.column > COLUMNS)
    throw new Error('Bad cursor');
}

/** Runs the controller behind an emulated 3270, up to its first screen. */
export async function openDialog(site, { signal = undefined } = {}) {
  let editing: Editing;
  let answer: (reply: Answer | undefined) => void;
  let painted: () => void;
  let work = new AbortController();
  const display = {
    device: 'IBM-3279-2',
    exchange(frame: Frame) {
      if (dialog.gone) return Promise.resolve(undefined);
      work = new AbortController();
      dialog.frame = frame;
      editing = startEditing(frame);
      painted();
      return new Promise((resolve) => {
        answer = resolve;
      });
    },
    busy(frame: Frame) {
      checkFrame(frame);
      dialog.onBusy(frameText(frame), () => work.abort());
      return work.signal;
    },
  };
  const turn = async () => {
    const next = new Promise<void>((resolve) => {
      painted = resolve;
    });
    await Promise.race([next, running]);
    checkFrame(dialog.frame);
  };
  const dialog = {
    frame: undefined,
    ended: false,
    gone: false,
    onBusy(_lines: string[], _stop: () => void) {},
    lines: () => frameText(dialog.frame),
    text: () =>
      `${dialog
        .lines()
        .map((line) => line.trimEnd())
        .join('\n')}\n`,
    title: () => dialog.lines()[1].slice(0, 70).trim(),
    /** The title of the topmost window, if one is open. */
    window: () => {
      const tops = dialog.frame.fields.filter(({ text }) => /^\+-+[A-Z].*-\+$/.test(text));
      return tops.at(-1)?.text.replace(/^\+-+|-+\+$/g, '');
    },
    /** The numbers of the messages that show. */
    codes: () => dialog.text().match(/\b(ETP|NAT)\d{4}\b/g) ?? [],
    cursorField: () => fieldAt(dialog.frame, dialog.frame.cursor),
    inputs: () => dialog.frame.fields.filter(({ input }) => input).map(({ input }) => input.name),
    field: (name: string) => dialog.frame.fields.find(({ input }) => input?.name === name),
    async send(reply) {
      if (dialog.ended) throw new Error('The dialog has ended');
      const next = turn();
      answer(reply);
      await next;
      return dialog;
    },
    /** Types keys, as `keysOf` reads them. */
    async type(keys: string | Key[]) {
      for (const key of typeof keys === 'string' ? keysOf(keys) : keys) {
        editing = edit(editing, key);
        if (editing.refusal) throw new Error(`The keyboard refused a key (${editing.refusal}):\n${dialog.text()}`);
        if (key.kind === 'attention') await dialog.send(answerOf(editing, key.key));
      }
      return dialog;
    },
    /** Replaces the contents of fields by name, and presses a key. */
    fill(changes: Record<string, string | number>, key = 'ENTER', cursorField = undefined) {
      expect(dialog.inputs(), dialog.text()).toEqual(expect.arrayContaining(Object.keys(changes)));
      const texts = Object.entries(changes).map(([name, value]) => [name, String(value)]);
      const { row, column } = cursorField ? dialog.field(cursorField) : dialog.frame.cursor;
      return dialog.send({ key, cursor: { row, column }, changes: Object.fromEntries(texts) });
    },
    async command(...lines: string[]) {
      for (const command of lines) await dialog.fill({ command });
      return dialog;
    },
    /** Drops the connection. */
    async leave() {
      dialog.gone = true;
      work.abort();
      answer(undefined);
      await running;
    },
  };
  const running = runDialog({ site, display, printPath: site.printPath, signal }).finally(() => {
    dialog.ended = true;
  });
  onTestFinished(() => dialog.leave().catch(() => {}));
  await turn();
  return dialog;
}

/** Runs a deck in this process. */
export async function batch(site, text: string, { signal = undefined, onWrite = (_text: string) => {} } = {}) {
  let output = '';
  const write = (piece: string) => {
    output += piece;
    onWrite(piece);
  };
  const code = await runDeck({ site, deck: { name: 'deck', text }, printPath: site.printPath, write, signal });
  return { code, output, codes: output.match(/^(ETP|NAT)\d{4}/gm) };
}

const PEOPLE = [
  { AA: '1', AL: 'D', AE: 'ADLER' },
  { AA: '2', AL: 'F', AE: 'BLANC' },
  { AA: '3', AL: 'UK', AE: 'CLARK' },
];

/** Files 10/11 and 10/12 with three records each, and no definitions. */
export async function openPlainSite(options = {}) {
  const site = await openTestSite(options);
  for (const file of ['10/11', '10/12']) {
    await define(site, file);
    await load(site, file, PEOPLE);
  }
  return site;
}

/** Master 10/11 with a full replicate 20/11, a partial one 30/11 and two transactions waiting. 10/12 is no master. */
export async function openBusySite(options = {}) {
  const site = await openTestSite(options);
  await define(site, '10/12');
  await makeMaster(site, '10/11', BY_COUNTRY);
  await transact(
    site,
    PEOPLE.map((record) => store(record)),
  );
  await makeReplicate(site, '20/11');
  await makeReplicate(site, '30/11', '10/11', only('D', 'F'));
  site.time.advance(1000);
  await transact(site, [update(1, { AE: 'ALBERS' })], { user: 'APP', etData: 'ORDER 7' });
  site.time.advance(1000);
  await transact(site, [store({ AA: '4', AL: 'UK', AE: 'DAVIS' })]);
  site.time.advance(1000);
  return site;
}
