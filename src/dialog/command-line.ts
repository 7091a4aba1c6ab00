import { commandLineMessages } from '../messages/dialog.js';
import { EtpError } from '../messages/message.js';
import { type DirectCommand, NO_PARAMETERS, nameOf, type Parameters } from './command.js';
import { abbreviates } from './model/functions.js';

/** The direct command that a line starts with, and what follows its words. */
export function findCommand(
  line: string,
  commands: DirectCommand[],
): { command: DirectCommand; rest: string } | undefined {
  const typed = line.trim().toUpperCase().split(/\s+/);
  const after = (count: number): string => line.trim().replace(new RegExp(`^(\\S+\\s*){${count}}`), '');
  for (const command of commands) {
    const words = command.words.split(' ');
    if (words.every((word, index) => abbreviates(typed[index] ?? '', word))) {
      return { command, rest: after(words.length) };
    }
  }
  const command = typed.length === 1 ? commands.find(({ alias }) => alias === typed[0]) : undefined;
  return command && { command, rest: '' };
}

export function parseParameters(command: DirectCommand, text: string): Parameters {
  const name = nameOf(command);
  if (text === '' || command.takes === 'text') return { ...NO_PARAMETERS, text };
  if (command.takes === undefined) throw new EtpError(commandLineMessages.noParameters({ command: name }));
  const values = text.split(/\s*[,/]\s*|\s+/);
  if (values.length > 2 || !values.every((value) => /^(\*|\d{1,5}[<>]?)$/.test(value))) {
    throw new EtpError(commandLineMessages.badParameters({ command: name, text }));
  }
  if (command.takes === 'file' && /[*<>]/.test(text)) {
    throw new EtpError(commandLineMessages.noWildcards({ command: name }));
  }
  const [dbid = '', fnr = ''] = values;
  return { dbid, fnr, text };
}

/** The commands that a line which names none may have meant. */
export function candidatesFor(line: string, commands: DirectCommand[]): DirectCommand[] {
  const [first = '', second = ''] = line.trim().toUpperCase().split(/\s+/);
  const starting = commands.filter((command) => nameOf(command).startsWith(first));
  const closer = starting.filter((command) => nameOf(command).split(' ')[1]?.startsWith(second));
  return second !== '' && closer.length > 0 ? closer : starting;
}

export function notACommand(line: string, commands: DirectCommand[]): EtpError {
  const candidates = candidatesFor(line, commands).map(({ words }) => words);
  // What follows may be a data line's password.
  const text = line.trim().replace(/,.*/, ',...');
  return new EtpError(
    candidates.length === 0
      ? commandLineMessages.unknown({ text })
      : commandLineMessages.tooShort({ text, candidates: candidates.join(', ') }),
  );
}
