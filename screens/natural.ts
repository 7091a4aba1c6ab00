import { type Field, output, text, yesNo } from '../src/dialog/model/fields.js';
import { commonKeys } from '../src/dialog/model/functions.js';
import { map } from '../src/dialog/model/map.js';

export const naturalCommand = map({
  title: 'Execute a NATURAL command',
  titleColumn: 29,
  help: ["Runs a system command, or a program in the home's programs folder, and then returns to this screen."],
  top: 8,
  layout: `
 Enter a NATURAL system command or the name of a NATURAL program
 located in a steplib and press Enter for execution


 Command .... _________________________________________________________________`,
  fields: {
    line: text(
      {
        label: 'Command',
        help: "A program's name, followed by its parameters. LIST shows the programs and the system commands.",
      },
      { verbatim: true },
    ),
  },
});

/** Where a deck starts: Natural's prompt, outside the utility. */
export const nextPrompt = map({
  title: 'NEXT',
  help: ['MENU starts the utility, and FIN ends the session.'],
  top: 3,
  layout: `
 NEXT`,
  fields: {},
});

/** One Y/N field for each direct command, in two columns. */
export function allowedCommands(commands: string[]) {
  const cells = commands.map((command) => ` ${`${command} `.padEnd(26, '.')} _      `);
  const lines = cells.map((cell, index) => (index % 2 === 0 ? `\n${cell}` : cell));
  const help = 'With N, the command is refused, and menus and the * window leave it out.';
  const fields: Record<string, Field> = {
    user: output(),
    ...Object.fromEntries(commands.map((label) => [label, yesNo({ label, help })])),
  };
  return map({
    title: 'Functional security',
    help: ['Sets the direct commands that a user may run, on every terminal and in a deck. SAVE and EXIT store them.'],
    keys: [...commonKeys, 'SAVE'],
    top: 4,
    layout: `
 Direct commands allowed (Y/N) for user ________
${lines.join('')}`,
    fields,
  });
}
