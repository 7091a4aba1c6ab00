import { formatFileId } from '../../adabas/file-id.js';
import { commandLineMessages } from '../../messages/dialog.js';
import { functionMessages } from '../../messages/dialog-functions.js';
import { EtpError } from '../../messages/message.js';
import type { Successor } from '../command.js';
import type { Conversation } from '../conversation.js';
import { testDblog } from '../dblog/dblog.js';
import { sysmap } from '../mapping/menu.js';
import { labelled, table } from '../reports/layout.js';
import { report } from '../reports/report.js';
import { showTech } from '../windows/tech.js';
import { runProgram } from './program.js';
import { maintainSecurity } from './security.js';

/** One that gives no successor returns to where it was entered. */
type Run = (conversation: Conversation, parameters: string[]) => Promise<Successor | undefined>;

interface SystemCommand {
  usage: string;
  purpose: string;
  run: Run;
}

const UTILITY_LIBRARY = 'SYSETP';

function staying(work: (conversation: Conversation, parameters: string[]) => Promise<void>): Run {
  return async (conversation, parameters) => void (await work(conversation, parameters));
}

const systemCommands: SystemCommand[] = [
  { usage: 'EXECUTE program ...', purpose: 'Run a program, even one named like a command', run: staying(execute) },
  { usage: 'FIN', purpose: 'End the session', run: async () => ({ to: 'end' }) },
  { usage: 'LIST', purpose: 'List the programs and the system commands', run: staying(list) },
  { usage: 'LOGON library', purpose: 'Change the library', run: staying(logOn) },
  { usage: 'MENU', purpose: "Go to the utility's main menu", run: menu },
  { usage: 'SYSETP', purpose: 'Log on to SYSETP, and go to its main menu', run: startUtility },
  { usage: 'SYSMAP mapping', purpose: 'Map DDMs to SQL tables', run: staying(sysmap) },
  { usage: 'SYSPROF', purpose: 'Show the administration file and the databases', run: staying(showFiles) },
  { usage: 'SYSSEC user', purpose: 'Set the direct commands that a user may run', run: security },
  { usage: 'TECH', purpose: 'Show technical information', run: staying(showTech) },
  { usage: 'TEST DBLOG', purpose: "Log this session's database calls; ? gives a menu", run: staying(testDblog) },
];

/** Runs a system command, or else the program of that name. */
export function runNaturalLine(conversation: Conversation, line: string): Promise<Successor | undefined> {
  const words = line.trim().split(/\s+/);
  const [name = '', ...parameters] = words;
  const command = systemCommands.find(({ usage }) => usage.split(' ')[0] === name.toUpperCase());
  return command ? command.run(conversation, parameters) : staying(execute)(conversation, words);
}

export function requireUtilityLibrary({ library }: Conversation): void {
  if (library !== UTILITY_LIBRARY) throw new EtpError(commandLineMessages.otherLibrary({ library }));
}

function nameIn(parameters: string[], missing: { command: string; thing: string }): string {
  const name = parameters.join(' ').toUpperCase();
  if (/^[^\s,]{1,8}$/.test(name)) return name;
  throw new EtpError(commandLineMessages.needsName(missing));
}

async function execute(conversation: Conversation, [typed, ...parameters]: string[]): Promise<void> {
  conversation.requireAllowed('NATURAL');
  if (typed === undefined) throw new EtpError(commandLineMessages.needsName({ command: 'EXECUTE', thing: 'program' }));
  await runProgram(conversation, typed, parameters);
}

async function list(conversation: Conversation): Promise<void> {
  conversation.requireAllowed('NATURAL');
  const programs = await conversation.site.programs.list();
  await report(conversation, { title: 'Programs and system commands' }, [
    ['Programs', `  ${programs.join('  ') || 'none'}`],
    table(
      ['System commands', ''],
      systemCommands.map(({ usage, purpose }) => [`  ${usage}`, purpose]),
    ),
  ]);
}

async function logOn(conversation: Conversation, parameters: string[]): Promise<void> {
  conversation.library = nameIn(parameters, { command: 'LOGON', thing: 'library' });
  conversation.say(functionMessages.loggedOn({ library: conversation.library }));
}

async function menu(conversation: Conversation): Promise<Successor> {
  requireUtilityLibrary(conversation);
  return { to: 'main' };
}

async function startUtility(conversation: Conversation): Promise<Successor> {
  conversation.library = UTILITY_LIBRARY;
  return { to: 'main' };
}

async function showFiles(conversation: Conversation): Promise<void> {
  const { site } = conversation;
  const facts = {
    'Administration file (LFILE 200)': formatFileId(site.admin),
    Databases: (await site.dbids()).join(', '),
  };
  await report(conversation, { title: 'System files' }, [labelled(facts)]);
}

async function security(conversation: Conversation, parameters: string[]): Promise<Successor | undefined> {
  const successor = await maintainSecurity(conversation, nameIn(parameters, { command: 'SYSSEC', thing: 'user' }));
  return successor.to === 'back' ? undefined : successor;
}
