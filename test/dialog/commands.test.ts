import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { findCommand } from '../../src/dialog/command-line.js';
import { directCommands } from '../../src/dialog/commands.js';
import { functionOfText } from '../../src/dialog/model/functions.js';
import { openBusySite, openDialog } from '../support/dialog.js';

const site = await openBusySite({ keep: true });
afterAll(site.remove);

const MASTERS = 'Master file definitions';
const REPLICATES = 'Replicate file definitions';
const LOGS = 'Log files';

/** The full name, the minimum, the screen, and the window that wildcards open. */
const COMMANDS = [
  ['ADD MASTER', 'A MA', 'Add master file definition'],
  ['ADD REPLICATE', 'A R', 'Add replicate file definition'],
  ['CHANGE ADMINISTRATION', 'CHA A', 'Change administration file'],
  ['CHECK DEFINITIONS', 'CHE D', 'Check definitions for performance problems'],
  ['CLEANUP LOGFILE', 'CL L', 'Clean up log file'],
  ['CONTROL TASKS', 'CO TA', 'Control execution of asynchronous tasks'],
  ['DELETE MASTER', 'DE MA', 'Delete master file definition', MASTERS],
  ['DELETE REPLICATE', 'DE R', 'Delete replicate file definition', REPLICATES],
  ['DELETE TRANSACTIONS', 'DE TR', 'Delete transactions', LOGS],
  ['DISPLAY ERROR', 'DI E', 'Display error log for replicate file', REPLICATES],
  ['DISPLAY MASTER', 'DI MA', 'Display master file definition', MASTERS],
  ['DISPLAY REPLICATE', 'DI R', 'Display replicate file definition', REPLICATES],
  ['DISPLAY TRANSACTIONS', 'DI TR', 'Display transactions', LOGS],
  ['MAINTAIN MASTER', 'MA MA', 'Master File Definition Maintenance'],
  ['MAINTAIN REPLICATE', 'MA R', 'Replicate File Definition Maintenance'],
  ['MODIFY CONFIRMATION', 'MO C', 'Modify confirmation file time stamp', REPLICATES],
  ['MODIFY MASTER', 'MO MA', 'Modify master file definition', MASTERS],
  ['MODIFY REPLICATE', 'MO R', 'Modify replicate file definition', REPLICATES],
  ['MODIFY SYSPROF', 'MO S', 'Modify system profile'],
  ['MODIFY USERPROF', 'MO U', 'Modify user profile'],
  ['NATURAL', 'N', 'Execute a NATURAL command'],
  ['REPLICATE TRANSACTIONS', 'REP TR', 'Replicate transactions'],
  ['RESET ERROR', 'RES E', 'Reset error state for replicate file', REPLICATES],
  ['RESET IN-USE', 'RES I', 'Reset in-use field for replicate file', REPLICATES],
  ['SPECIAL', 'SP', 'Special Functions'],
  ['XREF TRANSACTIONS', 'X TR', 'X-Ref transaction state', LOGS],
];

const nameFound = (line) => findCommand(line, directCommands)?.command.words.toUpperCase();

test('the table has the 26 commands', () => {
  expect(directCommands.map(({ words }) => words.toUpperCase())).toEqual(COMMANDS.map(([name]) => name));
  expect(COMMANDS).toHaveLength(26);
});

describe.each(COMMANDS.map(([name, minimum, title, window]) => ({ name, minimum, title, window })))(
  '$name',
  ({ name, minimum, title, window }) => {
    test(`is reached by ${minimum} from another screen, and has help for each field`, async () => {
      const dialog = await (await openDialog(site)).command('CHE D', minimum.toLowerCase());
      expect([dialog.title(), dialog.codes()]).toEqual([title, []]);
      const helps = new Set();
      const names = dialog.inputs();
      for (const field of names) {
        await dialog.fill({}, 'PF1', field);
        expect(dialog.window()).toBe('Help');
        helps.add(dialog.lines().slice(3, 8).join());
        await dialog.type('{ENTER}');
        expect(dialog.cursorField()).toBe(field);
      }
      expect(helps.size).toBe(names.length);
    });

    test('is understood at every length down to the minimum, and at none below', () => {
      const [first, second = ''] = name.split(' ');
      const [leastFirst, leastSecond = ''] = minimum.split(' ');
      for (let one = 1; one <= first.length; one++) {
        for (let two = second === '' ? 0 : 1; two <= second.length; two++) {
          const line = `${first.slice(0, one)}  ${second.slice(0, two).toLowerCase()}`;
          expect(nameFound(line) === name, line).toBe(one >= leastFirst.length && two >= leastSecond.length);
        }
      }
      expect(functionOfText(minimum)).toBeUndefined();
    });

    if (name === 'NATURAL') return;
    test(window ? 'opens its window for wildcards' : 'refuses wildcards', async () => {
      const dialog = await (await openDialog(site)).command(`${minimum} * 1>`);
      if (window) expect([dialog.title(), dialog.window()]).toEqual([title, window]);
      else expect([dialog.title(), dialog.codes()]).toEqual(['Menu', [expect.stringMatching(/ETP062[24]/)]]);
    });
  },
);

test.each(['A MA 10 12', 'A MA 10/12', 'a ma 10, 12'])('%s puts its parameters into the fields', async (line) => {
  const dialog = await (await openDialog(site)).command(line);
  expect([dialog.field('dbid').text, dialog.field('fnr').text]).toEqual(['____10', '____12']);
});

test.each([
  ['DE', 'DElete MAster, DElete Replicate, DElete TRansactions.'],
  ['CH', 'CHAnge Administration, CHEck Definitions.'],
  ['DI M', 'of: DIsplay MAster.'],
  ['RE E', 'of: RESet Error.'],
  ['FROB', "'FROB' is not a command."],
  ['DI MA 10 11 12', "takes a DBID and a file number, not '10 11 12'"],
  ['DI MA TEN', "not 'TEN'"],
])('%s is answered with "%s"', async (line, answer) => {
  const dialog = await (await openDialog(site)).command(line);
  expect(dialog.text().replace(/\s+/g, ' ')).toContain(answer);
  expect([dialog.title(), dialog.cursorField(), dialog.frame.alarm]).toEqual(['Menu', 'command', true]);
});

test.each([
  ['MM', 'Master File Definition Maintenance'],
  ['MR', 'Replicate File Definition Maintenance'],
  ['CL', 'Clean up log file'],
])('%s works on every screen', async (line, title) => {
  expect((await (await openDialog(site)).command('X TR', line)).title()).toBe(title);
});

test('the page on the utility has the table of commands', () => {
  const parameters = { file: 'DBID FNR', wildcardFile: 'DBID FNR, wildcards', text: 'a command' };
  const rows = directCommands.map(
    ({ words, takes, purpose }) => `| \`${words}\` | ${parameters[takes] ?? 'none'} | ${purpose} |`,
  );
  const page = readFileSync(new URL('../../docs/utility.md', import.meta.url), 'utf8');
  expect(page.replace(/ +/g, ' ')).toContain(rows.join('\n'));
});
