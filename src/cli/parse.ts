import { readFileSync } from 'node:fs';
import yargs, { type Argv } from 'yargs';
import { commandMessages } from '../messages/command-line.js';
import { EtpError } from '../messages/message.js';
import { shippedPath } from '../text/shipped.js';
import { shownUrl } from '../text/shown-url.js';
import { addClogOptions } from './clog/options.js';
import { EXIT, usageError } from './command.js';
import { commands } from './commands.js';
import { printLines } from './output.js';
import { addCommands, command, type Job, PARSING, textOption, toFileId } from './syntax.js';

const SUGGESTION = "There is no such command. Did you mean '%s'?";

const completion = command({
  usage: 'completion',
  summary: 'Print a script for tab completion in bash or zsh',
  examples: { 'etp completion >> ~/.bashrc': 'Complete commands and options in every new shell' },
  load: async () => async () => void yargs().scriptName('etp').showCompletionScript(),
});

/** Nothing runs or is printed until the job does. Help and wrong usage are jobs too. */
export async function parseCommandLine(words: string[]): Promise<Job> {
  let chosen: Job | undefined;
  let text = '';
  const parser = addCommands(globalParser(), [...commands, completion], (job) => {
    chosen = job;
    // yargs would now lay out the command's help in case it fails, which takes longer than opening a home.
    (parser as Argv & Internals).getInternalMethods().getUsageInstance().cacheHelpMessage = () => {};
  });
  parser.fail((reason, error) => {
    // yargs catches what this throws for a check, and comes here again with it.
    throw error instanceof EtpError && error.code === commandMessages.usage.code
      ? error
      : wrongUsage(parser, missingGroup(words) ?? reason ?? error.message);
  });
  const job = (run: Job['run']): Job => ({ run, failureStatus: EXIT.failure });
  try {
    const options = await parser.parseAsync(asMeant(words), {}, (_error, _options, output) => {
      text = output;
    });
    if (words.includes('--get-yargs-completions')) return job(() => printLines(completions(text, words.at(-1))));
    if (text !== '') return job(() => printLines([text]));
    return chosen ?? job(async () => (await import('./utility.js')).runUtility(options));
  } catch (error) {
    return job(() => Promise.reject(error));
  }
}

/** yargs offers the options for an empty word too, but a shell lists files only where it is offered nothing. */
function completions(offered: string, typed = ''): string[] {
  return offered.split('\n').filter((line) => typed.startsWith('-') || !line.startsWith('-'));
}

function asMeant(words: string[]): string[] {
  // yargs takes `etp help` and `etp file help`, but would read `etp help file` as a mistyped command.
  if (words[0] === 'help') return [...words.slice(1), '--help'];
  // On a terminal, `etp map` alone opens its screens, as `etp` does.
  const isBare = words.length === 1 && words[0] === 'map';
  return isBare && process.stdin.isTTY && process.stdout.isTTY ? ['map', 'edit'] : words;
}

function globalParser() {
  const { version } = JSON.parse(readFileSync(shippedPath('package.json'), 'utf8')) as { version: string };
  const parser = yargs()
    .scriptName('etp')
    .detectLocale(false)
    .updateStrings({ 'Did you mean %s?': SUGGESTION })
    .parserConfiguration(PARSING)
    .usage('Entire Transaction Propagator\n\nWithout a command, etp opens the maintenance utility.')
    .wrap(Math.min(process.stdout.columns || 100, 100))
    .strict()
    .recommendCommands()
    .version(version)
    .alias('help', 'h');
  return addClogOptions(parser)
    .middleware((given) => refuseRepeats(parser, given), true)
    .option('home', {
      ...textOption('The folder that holds the installation'),
      defaultDescription: '$ETP_HOME or .etp',
    })
    .option('admin', { ...textOption('The administration file'), coerce: toFileId, defaultDescription: '1/200' })
    .check(({ home }) => home !== '' || '--home needs the name of a folder');
}

/** What yargs has at run time, and its type declarations lack. */
interface Internals {
  getOptions(): { array: string[]; key: Record<string, boolean> };
  getInternalMethods(): { getContext(): { commands: string[] }; getUsageInstance(): { cacheHelpMessage(): void } };
}

/** yargs makes an array of any option that is repeated, also where the command expects one value. */
function refuseRepeats(parser: Argv, given: Record<string, unknown>): void {
  const { array, key } = (parser as Argv & Internals).getOptions();
  const repeated = Object.keys(key).find((name) => Array.isArray(given[name]) && !array.includes(name));
  if (repeated !== undefined) throw wrongUsage(parser, `--${repeated} is given more than once`);
}

/** yargs compares a word with one level of commands only, and so for `etp load` would suggest `clog`. */
function missingGroup([first]: string[]): string | undefined {
  if (commands.some(({ name }) => name === first)) return undefined;
  const groups = commands.filter(({ members }) => members?.some(({ name }) => name === first));
  if (groups.length === 0) return undefined;
  return SUGGESTION.replace('%s', groups.map(({ name }) => `${name} ${first}`).join("' or '"));
}

/** yargs repeats what it does not understand, which may be a password or a URL with one. */
function withoutSecrets(reason: string, [first]: string[]): string {
  if (first === 'user' && /^Unknown (argument|command)/.test(reason)) {
    return 'There is an unknown argument. A password is never one: it is asked for, or read from standard input';
  }
  return reason.replace(/[a-z]+:\/\/.*[^'\s]/is, (url) => shownUrl(url));
}

function wrongUsage(parser: Argv<unknown>, reason: string): Error {
  const entered = (parser as Argv & Internals).getInternalMethods().getContext().commands;
  const sentence = withoutSecrets(reason, entered)
    .replace(/\s*\n\s*/g, ' ')
    .replace('non-option arguments', 'arguments');
  return usageError(entered.join(' '), /[.?]$/.test(sentence) ? sentence : `${sentence}.`);
}
